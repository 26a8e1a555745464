/* Pipeline layouts. */
#include "pipeline_layout.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreatePipelineLayout(VkDevice device_handle,
                                                           const VkPipelineLayoutCreateInfo *info,
                                                           const VkAllocationCallbacks *callbacks,
                                                           VkPipelineLayout *handle)
{
    struct device *device = device_from_handle(device_handle);

    if (info->setLayoutCount > KERNEL_MAX_SETS)
        return device_error(device, NULL, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                            "a pipeline layout has %u sets, and maxBoundDescriptorSets is %u.", info->setLayoutCount,
                            KERNEL_MAX_SETS);

    struct pipeline_layout *layout = object_create(device, callbacks, sizeof(*layout), VK_OBJECT_TYPE_PIPELINE_LAYOUT);

    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    layout->set_count = info->setLayoutCount;
    for (uint32_t i = 0; i < info->setLayoutCount; i++) {
        if (!info->pSetLayouts[i])
            continue;
        layout->layouts[i] = descriptor_layout_retain(descriptor_layout_of(info->pSetLayouts[i]));
        layout->sets[i] = (struct kernel_set_layout){layout->layouts[i]->bindings, layout->layouts[i]->binding_count};
    }
    *handle = pipeline_layout_to_handle(layout);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyPipelineLayout(VkDevice device, VkPipelineLayout handle,
                                                        const VkAllocationCallbacks *callbacks)
{
    struct pipeline_layout *layout = pipeline_layout_from_handle(handle);

    for (uint32_t i = 0; layout && i < layout->set_count; i++)
        descriptor_layout_release(layout->layouts[i]);
    object_destroy(device_from_handle(device), callbacks, layout);
}
