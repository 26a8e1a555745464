/* Descriptor set layouts. Creation and the support query go by the same measurement. */
#include "descriptor_layout.h"

#include <stdlib.h>

#include "sampler.h"
#include "scoria/base/map.h"

static bool is_dynamic(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

/* Of info->pBindings[index]; 0 if its type, or one that it may mutate to, is not supported. */
static uint32_t stride_bytes_of(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    VkDescriptorType type = info->pBindings[index].descriptorType;

    if (type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
        return descriptor_size_bytes(type);

    const VkMutableDescriptorTypeCreateInfoEXT *lists =
        CHAIN_FIND(info->pNext, MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
    uint32_t stride_bytes = 0;

    for (uint32_t i = 0; lists && index < lists->mutableDescriptorTypeListCount &&
                         i < lists->pMutableDescriptorTypeLists[index].descriptorTypeCount;
         i++) {
        VkDescriptorType choice = lists->pMutableDescriptorTypeLists[index].pDescriptorTypes[i];

        if (is_dynamic(choice) || pool_kind_of(choice) >= POOL_INLINE_BYTES)
            return 0;
        stride_bytes = MAX(stride_bytes, descriptor_size_bytes(choice));
    }
    return stride_bytes ? stride_bytes : descriptor_size_bytes(type);
}

static bool is_variable(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        CHAIN_FIND(info->pNext, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);

    return flags && index < flags->bindingCount &&
           (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
}

static const VkSampler *immutable_samplers_of(const VkDescriptorSetLayoutBinding *binding)
{
    bool takes_samplers = binding->descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                          binding->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;

    return takes_samplers && binding->descriptorCount ? binding->pImmutableSamplers : NULL;
}

struct measurement {
    const char *objection; /* NULL if the layout is supported */
    uint64_t immutable_sampler_count;
    uint32_t max_variable_count;
};

static struct measurement measure(const VkDescriptorSetLayoutCreateInfo *info)
{
    struct measurement result = {0};
    const VkDescriptorSetLayoutBinding *variable = NULL;
    uint64_t descriptors = 0, inline_bytes = 0;

    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        bool is_inline = binding->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;

        if (!stride_bytes_of(info, i) && binding->descriptorCount)
            return (struct measurement){.objection = "a descriptor type that is not supported there"};
        if (is_inline && binding->descriptorCount > DESCRIPTOR_MAX_INLINE_BLOCK_BYTES)
            return (struct measurement){.objection = "an inline uniform block above maxInlineUniformBlockSize"};
        descriptors += is_inline ? 0 : binding->descriptorCount;
        inline_bytes += is_inline ? binding->descriptorCount : 0;
        result.immutable_sampler_count += immutable_samplers_of(binding) ? binding->descriptorCount : 0;
        variable = is_variable(info, i) ? binding : variable;
    }
    if (descriptors > DESCRIPTOR_MAX_PER_SET || info->bindingCount > DESCRIPTOR_MAX_PER_SET)
        return (struct measurement){.objection = "more descriptors than maxPerSetDescriptors"};
    if (inline_bytes > DESCRIPTOR_MAX_PER_SET)
        return (struct measurement){.objection = "far more inline uniform data than maxInlineUniformTotalSize"};

    if (variable && variable->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        result.max_variable_count = (uint32_t)MIN(DESCRIPTOR_MAX_INLINE_BLOCK_BYTES,
                                                  DESCRIPTOR_MAX_PER_SET - inline_bytes + variable->descriptorCount);
    else if (variable)
        result.max_variable_count = (uint32_t)(DESCRIPTOR_MAX_PER_SET - descriptors + variable->descriptorCount);
    return result;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDescriptorSetLayoutSupport(VkDevice device,
                                                                const VkDescriptorSetLayoutCreateInfo *info,
                                                                VkDescriptorSetLayoutSupport *support)
{
    VkDescriptorSetVariableDescriptorCountLayoutSupport *variable =
        CHAIN_FIND(support->pNext, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT);
    struct measurement measured = measure(info);

    support->supported = !measured.objection;
    if (variable)
        variable->maxVariableDescriptorCount = measured.max_variable_count;
}

static int compare_numbers(const void *a, const void *b)
{
    uint32_t left = ((const struct kernel_binding *)a)->binding, right = ((const struct kernel_binding *)b)->binding;

    return (left > right) - (left < right);
}

uint32_t descriptor_layout_search(const struct descriptor_layout *layout, uint32_t number)
{
    struct kernel_binding key = {.binding = number};
    const struct kernel_binding *found =
        bsearch(&key, layout->bindings, layout->binding_count, sizeof(key), compare_numbers);

    return found ? (uint32_t)(found - layout->bindings) : layout->binding_count;
}

static void describe_bindings(struct descriptor_layout *layout, const VkDescriptorSetLayoutCreateInfo *info)
{
    uint32_t highest = 0;

    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *given = &info->pBindings[i];
        uint32_t stride_bytes = stride_bytes_of(info, i);

        layout->bindings[i] = (struct kernel_binding){
            .binding = given->binding,
            .type = given->descriptorType,
            .count = given->descriptorCount,
            .stride_bytes = MAX(stride_bytes, 1),
            .sampler_offset_bytes =
                stride_bytes == sizeof(struct kernel_combined) ? offsetof(struct kernel_combined, sampler) : 0,
        };
        if (given->binding >= highest) {
            highest = given->binding;
            layout->last_is_variable = is_variable(info, i);
        }
    }
    qsort(layout->bindings, layout->binding_count, sizeof(layout->bindings[0]), compare_numbers);
}

void descriptor_binding_add_cost(const struct kernel_binding *binding, uint32_t count, struct pool_counts *cost)
{
    cost->of[pool_kind_of(binding->type)] += count;
    cost->of[POOL_INLINE_BLOCKS] += binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK && count;
}

static void place_bindings(struct descriptor_layout *layout)
{
    layout->cost.of[POOL_SETS] = 1;
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        struct kernel_binding *binding = &layout->bindings[i];

        binding->offset_bytes = layout->max_size_bytes;
        layout->max_size_bytes = descriptor_binding_end_bytes(binding, binding->count);
        if (is_dynamic(binding->type)) {
            binding->dynamic_index = layout->dynamic_offset_count;
            layout->dynamic_offset_count += binding->count;
        }
        if (!layout->last_is_variable || i + 1 < layout->binding_count) {
            layout->size_bytes = layout->max_size_bytes;
            descriptor_binding_add_cost(binding, binding->count, &layout->cost);
        }
    }
    layout->hash = hash_bytes(layout->bindings, layout->binding_count * sizeof(layout->bindings[0]));
}

/* They are copied, so that the application may destroy its samplers. */
static void keep_samplers(struct descriptor_layout *layout, const VkDescriptorSetLayoutCreateInfo *info,
                          struct kernel_sampler *room)
{
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *given = &info->pBindings[i];
        const VkSampler *handles = immutable_samplers_of(given);
        uint32_t index = descriptor_layout_find(layout, given->binding);

        /* The counts differ only if two bindings share a number, which is invalid. */
        if (!handles || layout->bindings[index].count != given->descriptorCount ||
            layout->bindings[index].type != given->descriptorType)
            continue;
        layout->immutable_samplers[index] = room;
        layout->has_immutable_samplers = true;
        for (uint32_t element = 0; element < given->descriptorCount; element++, room++) {
            if (handles[element])
                *room = sampler_from_handle(handles[element])->descriptor;
        }
    }
}

static uint32_t count_plain_bindings(const struct descriptor_layout *layout)
{
    uint32_t count = 0;

    while (count < layout->binding_count && layout->bindings[count].binding == count && layout->bindings[count].count &&
           !layout->immutable_samplers[count])
        count++;
    return count;
}

/* The device's allocator serves it, since the handle's may be gone before the last reference is. */
static struct descriptor_layout *create_layout(struct device *device, const VkDescriptorSetLayoutCreateInfo *info,
                                               uint64_t sampler_count)
{
    size_t count = info->bindingCount;
    size_t pointers_at =
        align_up(sizeof(struct descriptor_layout) + count * sizeof(struct kernel_binding), sizeof(void *));
    size_t samplers_at = pointers_at + count * sizeof(void *);
    uint8_t *memory = host_calloc(device->callbacks, samplers_at + sampler_count * sizeof(struct kernel_sampler),
                                  VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    struct descriptor_layout *layout = (struct descriptor_layout *)memory;

    if (!layout)
        return NULL;
    atomic_init(&layout->references, 1);
    layout->callbacks = device->callbacks;
    layout->binding_count = info->bindingCount;
    layout->immutable_samplers = (const struct kernel_sampler **)(memory + pointers_at);
    describe_bindings(layout, info);
    place_bindings(layout);
    keep_samplers(layout, info, (struct kernel_sampler *)(memory + samplers_at));
    layout->plain_binding_count = count_plain_bindings(layout);
    layout->fixed_binding_count = MIN(layout->plain_binding_count, layout->binding_count - layout->last_is_variable);
    return layout;
}

struct descriptor_layout *descriptor_layout_retain(struct descriptor_layout *layout)
{
    if (layout)
        atomic_fetch_add_explicit(&layout->references, 1, memory_order_relaxed);
    return layout;
}

void descriptor_layout_release(struct descriptor_layout *layout)
{
    if (layout && atomic_fetch_sub_explicit(&layout->references, 1, memory_order_acq_rel) == 1)
        host_free(layout->callbacks, layout);
}

void descriptor_layout_write_samplers(const struct descriptor_layout *layout, uint8_t *descriptors, uint32_t size_bytes)
{
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        const struct kernel_binding *binding = &layout->bindings[i];
        struct kernel_combined *elements = (struct kernel_combined *)(descriptors + binding->offset_bytes);

        if (!layout->immutable_samplers[i])
            continue;
        for (uint32_t element = 0;
             element < binding->count && descriptor_binding_end_bytes(binding, element + 1) <= size_bytes; element++)
            elements[element].sampler = layout->immutable_samplers[i][element];
    }
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateDescriptorSetLayout(VkDevice device_handle,
                                                                const VkDescriptorSetLayoutCreateInfo *info,
                                                                const VkAllocationCallbacks *callbacks,
                                                                VkDescriptorSetLayout *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct measurement measured = measure(info);

    if (measured.objection)
        return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY, "a descriptor set layout has %s.",
                            measured.objection);

    struct descriptor_set_layout *object =
        object_create(device, callbacks, sizeof(*object), VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT);

    if (!object)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    object->layout = create_layout(device, info, measured.immutable_sampler_count);
    if (!object->layout) {
        object_destroy(device, callbacks, object);
        return device_out_of_memory(device, "a descriptor set layout");
    }
    *handle = descriptor_set_layout_to_handle(object);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout handle,
                                                             const VkAllocationCallbacks *callbacks)
{
    struct descriptor_set_layout *object = descriptor_set_layout_from_handle(handle);

    if (object)
        descriptor_layout_release(object->layout);
    object_destroy(device_from_handle(device), callbacks, object);
}
