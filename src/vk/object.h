/* What every Vulkan object has: a type, a handle, and on request a name and private data. */
#pragma once

#include <stdatomic.h>
#include <vulkan/vk_icd.h>

#include "entry_points.h"
#include "scoria/base/log.h"

struct device;

/* The first member of every object, named `base`. */
struct object {
    VkObjectType type;
    struct object_extras *_Atomic extras; /* NULL until the application attaches something */
};

/* Takes the place of struct object where the loader keeps its dispatch table in the first word. */
struct dispatchable_object {
    VK_LOADER_DATA loader;
    struct object object;
};

/* Defines name_from_handle and name_to_handle for `struct name`. A handle is the object's address. */
#define DEFINE_HANDLE_CASTS(name, Handle) \
    static inline struct name *name##_from_handle(Handle handle) \
    { \
        return (struct name *)(uintptr_t)handle; \
    } \
    static inline Handle name##_to_handle(const struct name *object) \
    { \
        return (Handle)(uintptr_t)object; \
    }

/* ---- Host memory. NULL callbacks mean malloc. */

#define HOST_ALIGNMENT_BYTES 16

void *host_alloc(const VkAllocationCallbacks *callbacks, size_t size_bytes, VkSystemAllocationScope scope);
void *host_calloc(const VkAllocationCallbacks *callbacks, size_t size_bytes, VkSystemAllocationScope scope);
void *host_alloc_aligned(const VkAllocationCallbacks *callbacks, size_t size_bytes, size_t alignment_bytes,
                         VkSystemAllocationScope scope);
void host_free(const VkAllocationCallbacks *callbacks, void *memory);

/* ---- Lifetime. */

/* Zeroed memory that starts with a struct object, from `callbacks` or else the device's. On NULL the error has been
 * reported, and the caller returns VK_ERROR_OUT_OF_HOST_MEMORY. */
void *object_create(struct device *device, const VkAllocationCallbacks *callbacks, size_t size_bytes,
                    VkObjectType type);

/* Accepts NULL. */
void object_destroy(struct device *device, const VkAllocationCallbacks *callbacks, void *object);

/* For objects whose memory comes from elsewhere. */
static inline void object_init(struct object *object, VkObjectType type)
{
    object->type = type;
    atomic_init(&object->extras, NULL);
}

static inline void dispatchable_object_init(struct dispatchable_object *base, VkObjectType type)
{
    base->loader.loaderMagic = ICD_LOADER_MAGIC;
    object_init(&base->object, type);
}

void object_drop_extras(struct object *object);
void object_drop_extras_of_children(struct object *owner);

static inline bool object_has_extras(const struct object *object)
{
    return atomic_load_explicit(&object->extras, memory_order_relaxed) != NULL;
}

static inline void object_finish(struct object *object)
{
    if (UNLIKELY(object_has_extras(object)))
        object_drop_extras(object);
}

/* Finishes every set of a descriptor pool without touching any of them. object_finish of the pool does that too. */
static inline void object_finish_children(struct object *owner)
{
    if (UNLIKELY(object_has_extras(owner)))
        object_drop_extras_of_children(owner);
}

/* The pool of a descriptor set. Asked only when the set first gets a name or private data. */
struct object *descriptor_set_owner(struct object *set);

/* ---- Names and private data. */

/* NULL for a null handle, and for any type but a device and the objects that it makes. */
struct object *object_from_handle(VkObjectType type, uint64_t handle);
uint64_t object_to_handle(const struct object *object);

/* The application's name for the object, or NULL. */
const char *object_name(const struct object *object);

/* These return false when memory runs out. */
bool object_set_name(struct object *object, const char *name);
bool object_set_private_data(struct object *object, uint64_t slot_id, uint64_t data);

uint64_t object_private_data(const struct object *object, uint64_t slot_id);

/* ---- Structure chains. */

/* The first structure of the type in a pNext chain, or NULL. */
static inline void *chain_find(const void *chain, VkStructureType type)
{
    for (const VkBaseInStructure *link = chain; link; link = link->pNext) {
        if (link->sType == type)
            return (void *)link;
    }
    return NULL;
}

/* CHAIN_FIND(info->pNext, MEMORY_ALLOCATE_FLAGS_INFO) */
#define CHAIN_FIND(chain, type) chain_find(chain, VK_STRUCTURE_TYPE_##type)

/* ---- Enumeration. */

/* Vulkan's two-call idiom, for `available` elements that need no sType. */
static inline VkResult enumerate(const void *elements, uint32_t available, size_t element_bytes, uint32_t *count,
                                 void *out)
{
    *count = out ? MIN(*count, available) : available;
    if (out && *count)
        memcpy(out, elements, *count * element_bytes);
    return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}
