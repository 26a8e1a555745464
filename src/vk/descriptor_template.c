/* Descriptor update templates: entries are cut into runs once, so that an update looks nothing up. */
#include "descriptor_pool.h"
#include "descriptor_write.h"
#include "pipeline_layout.h"

struct template_step {
    struct descriptor_run run;
    VkDescriptorType type;
    size_t source_offset_bytes, source_stride_bytes;
};

struct descriptor_template {
    struct object base;
    VkPipelineBindPoint bind_point;
    uint32_t step_count;
    struct template_step steps[];
};

DEFINE_HANDLE_CASTS(descriptor_template, VkDescriptorUpdateTemplate)

/* Returns the number of steps, and stores them if `steps` is given. */
static uint32_t plan(const VkDescriptorUpdateTemplateCreateInfo *info, const struct descriptor_layout *layout,
                     struct template_step *steps)
{
    uint32_t count = 0;

    for (uint32_t i = 0; layout && i < info->descriptorUpdateEntryCount; i++) {
        const VkDescriptorUpdateTemplateEntry *entry = &info->pDescriptorUpdateEntries[i];
        struct descriptor_cursor cursor = descriptor_cursor_at(layout, entry->dstBinding, entry->dstArrayElement);
        size_t stride_bytes = entry->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : entry->stride;

        for (uint32_t done = 0; done < entry->descriptorCount; count++) {
            struct descriptor_run run = descriptor_cursor_run(&cursor, entry->descriptorCount - done);

            if (!run.count)
                break;
            if (steps)
                steps[count] = (struct template_step){run, entry->descriptorType, entry->offset + done * stride_bytes,
                                                      stride_bytes};
            done += run.count;
            cursor.element += run.count;
        }
    }
    return count;
}

static const struct descriptor_layout *layout_of(const VkDescriptorUpdateTemplateCreateInfo *info)
{
    if (info->templateType == VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET)
        return descriptor_layout_of(info->descriptorSetLayout);
    return pipeline_layout_set(info->pipelineLayout, info->set);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateDescriptorUpdateTemplate(VkDevice device,
                                                                     const VkDescriptorUpdateTemplateCreateInfo *info,
                                                                     const VkAllocationCallbacks *callbacks,
                                                                     VkDescriptorUpdateTemplate *handle)
{
    const struct descriptor_layout *layout = layout_of(info);
    size_t size_bytes = sizeof(struct descriptor_template) + plan(info, layout, NULL) * sizeof(struct template_step);
    struct descriptor_template *update =
        object_create(device_from_handle(device), callbacks, size_bytes, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE);

    if (!update)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    update->bind_point = info->pipelineBindPoint;
    update->step_count = plan(info, layout, update->steps);
    *handle = descriptor_template_to_handle(update);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate handle,
                                                                  const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, descriptor_template_from_handle(handle));
}

VkPipelineBindPoint descriptor_template_bind_point(VkDescriptorUpdateTemplate handle)
{
    return descriptor_template_from_handle(handle)->bind_point;
}

void descriptor_write_template(uint8_t *descriptors, uint32_t size_bytes, VkDescriptorUpdateTemplate handle,
                               const void *data)
{
    const struct descriptor_template *update = descriptor_template_from_handle(handle);

    for (const struct template_step *step = update->steps, *end = step + update->step_count; step < end; step++)
        descriptor_write_run(descriptors, descriptor_run_within(step->run, size_bytes), step->type,
                             (const uint8_t *)data + step->source_offset_bytes, step->source_stride_bytes);
}

VKAPI_ATTR void VKAPI_CALL scoria_UpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet set_handle,
                                                                  VkDescriptorUpdateTemplate handle, const void *data)
{
    struct descriptor_set *set = descriptor_set_from_handle(set_handle);

    descriptor_write_template(set->descriptors, set->size_bytes, handle, data);
}
