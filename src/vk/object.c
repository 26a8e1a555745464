/* Host memory, and the names and private data of objects.
 *
 * Few objects ever get either, so both live apart from the object, in extras that one lock guards. The extras of a
 * descriptor set are also linked to those of its pool, which can then drop them without visiting its sets. */
#include "object.h"

#include <pthread.h>
#include <stdlib.h>

#include "device.h"

struct private_datum {
    uint64_t slot_id, data;
};

struct object_extras {
    char *name;
    struct private_datum *data;
    size_t data_count;
    struct object_extras *first_child, *next_sibling;
    struct object_extras **link; /* what points here in the owner's list; NULL without an owner */
};

static pthread_mutex_t extras_lock = PTHREAD_MUTEX_INITIALIZER;

void *host_alloc_aligned(const VkAllocationCallbacks *callbacks, size_t size_bytes, size_t alignment_bytes,
                         VkSystemAllocationScope scope)
{
    void *memory;

    size_bytes = MAX(size_bytes, 1);
    if (callbacks)
        return callbacks->pfnAllocation(callbacks->pUserData, size_bytes, alignment_bytes, scope);
    if (alignment_bytes <= _Alignof(max_align_t))
        return malloc(size_bytes);
    return posix_memalign(&memory, alignment_bytes, size_bytes) == 0 ? memory : NULL;
}

void *host_alloc(const VkAllocationCallbacks *callbacks, size_t size_bytes, VkSystemAllocationScope scope)
{
    return host_alloc_aligned(callbacks, size_bytes, HOST_ALIGNMENT_BYTES, scope);
}

void *host_calloc(const VkAllocationCallbacks *callbacks, size_t size_bytes, VkSystemAllocationScope scope)
{
    void *memory = host_alloc(callbacks, size_bytes, scope);

    return memory ? memset(memory, 0, size_bytes) : NULL;
}

void host_free(const VkAllocationCallbacks *callbacks, void *memory)
{
    if (!callbacks)
        free(memory);
    else if (memory)
        callbacks->pfnFree(callbacks->pUserData, memory);
}

void *object_create(struct device *device, const VkAllocationCallbacks *callbacks, size_t size_bytes, VkObjectType type)
{
    struct object *object =
        host_calloc(device_callbacks(device, callbacks), size_bytes, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!object) {
        device_out_of_memory(device, "a new object");
        return NULL;
    }
    object_init(object, type);
    return object;
}

void object_destroy(struct device *device, const VkAllocationCallbacks *callbacks, void *object)
{
    if (!object)
        return;
    object_finish(object);
    host_free(device_callbacks(device, callbacks), object);
}

static size_t offset_in_handle_bytes(VkObjectType type)
{
    switch (type) {
    case VK_OBJECT_TYPE_INSTANCE:
    case VK_OBJECT_TYPE_PHYSICAL_DEVICE:
    case VK_OBJECT_TYPE_DEVICE:
    case VK_OBJECT_TYPE_QUEUE:
    case VK_OBJECT_TYPE_COMMAND_BUFFER:
        return offsetof(struct dispatchable_object, object);
    default:
        return 0;
    }
}

/* What belongs to the instance may come with the loader's handle, and what the driver never makes with a layer's. */
static bool belongs_to_device(VkObjectType type)
{
    return (type >= VK_OBJECT_TYPE_DEVICE && type <= VK_OBJECT_TYPE_COMMAND_POOL) ||
           type == VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE || type == VK_OBJECT_TYPE_PRIVATE_DATA_SLOT ||
           type == VK_OBJECT_TYPE_SWAPCHAIN_KHR;
}

struct object *object_from_handle(VkObjectType type, uint64_t handle)
{
    return handle && belongs_to_device(type) ? (struct object *)(uintptr_t)(handle + offset_in_handle_bytes(type))
                                             : NULL;
}

uint64_t object_to_handle(const struct object *object)
{
    return (uintptr_t)object - offset_in_handle_bytes(object->type);
}

static void free_extras(struct object_extras *extras)
{
    free(extras->name);
    free(extras->data);
    free(extras);
}

static void free_children(struct object_extras *extras)
{
    while (extras->first_child) {
        struct object_extras *child = extras->first_child;

        extras->first_child = child->next_sibling;
        free_extras(child);
    }
}

void object_drop_extras(struct object *object)
{
    pthread_mutex_lock(&extras_lock);

    struct object_extras *extras = atomic_exchange(&object->extras, NULL);

    if (extras->link)
        *extras->link = extras->next_sibling;
    if (extras->next_sibling)
        extras->next_sibling->link = extras->link;
    free_children(extras);
    free_extras(extras);
    pthread_mutex_unlock(&extras_lock);
}

void object_drop_extras_of_children(struct object *owner)
{
    pthread_mutex_lock(&extras_lock);
    free_children(owner->extras);
    pthread_mutex_unlock(&extras_lock);
}

static struct object_extras *own_extras(struct object *object)
{
    if (!object->extras)
        object->extras = calloc(1, sizeof(struct object_extras));
    return object->extras;
}

/* NULL when memory runs out. */
static struct object_extras *need_extras(struct object *object)
{
    if (object->extras || object->type != VK_OBJECT_TYPE_DESCRIPTOR_SET)
        return own_extras(object);

    struct object_extras *owner = own_extras(descriptor_set_owner(object));
    struct object_extras *extras = owner ? own_extras(object) : NULL;

    if (!extras)
        return NULL;
    extras->next_sibling = owner->first_child;
    if (extras->next_sibling)
        extras->next_sibling->link = &extras->next_sibling;
    extras->link = &owner->first_child;
    owner->first_child = extras;
    return extras;
}

const char *object_name(const struct object *object)
{
    const struct object_extras *extras = atomic_load(&object->extras);

    return extras ? extras->name : NULL;
}

bool object_set_name(struct object *object, const char *name)
{
    bool has_name = name && *name;
    char *copy = has_name ? strdup(name) : NULL;

    if (has_name && !copy)
        return false;
    pthread_mutex_lock(&extras_lock);

    struct object_extras *extras = need_extras(object);

    free(extras ? extras->name : copy);
    if (extras)
        extras->name = copy;
    pthread_mutex_unlock(&extras_lock);
    return extras != NULL;
}

static struct private_datum *find_datum(const struct object_extras *extras, uint64_t slot_id)
{
    for (size_t i = 0; extras && i < extras->data_count; i++) {
        if (extras->data[i].slot_id == slot_id)
            return &extras->data[i];
    }
    return NULL;
}

static struct private_datum *add_datum(struct object_extras *extras)
{
    struct private_datum *data = realloc(extras->data, (extras->data_count + 1) * sizeof(*data));

    if (!data)
        return NULL;
    extras->data = data;
    return &data[extras->data_count++];
}

bool object_set_private_data(struct object *object, uint64_t slot_id, uint64_t data)
{
    pthread_mutex_lock(&extras_lock);

    struct object_extras *extras = need_extras(object);
    struct private_datum *datum = find_datum(extras, slot_id);

    if (extras && !datum)
        datum = add_datum(extras);
    if (datum)
        *datum = (struct private_datum){slot_id, data};
    pthread_mutex_unlock(&extras_lock);
    return datum != NULL;
}

uint64_t object_private_data(const struct object *object, uint64_t slot_id)
{
    pthread_mutex_lock(&extras_lock);

    const struct private_datum *datum = find_datum(atomic_load(&object->extras), slot_id);
    uint64_t data = datum ? datum->data : 0;

    pthread_mutex_unlock(&extras_lock);
    return data;
}
