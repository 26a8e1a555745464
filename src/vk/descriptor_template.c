/* Plans and applies descriptor update templates. */
#include "descriptor_template.h"

#include "descriptor_pool.h"
#include "pipeline_layout.h"

/* Programs mostly give each binding an entry of its own, with the data of all in one array. That needs one step. */
static bool try_to_extend(struct template_step *step, const struct template_step *next)
{
    size_t distance_bytes = next->source_offset_bytes - step->source_offset_bytes;
    size_t stride_bytes = step->run.count == 1 ? distance_bytes : step->source_stride_bytes;

    if (next->type != step->type || next->run.stride_bytes != step->run.stride_bytes ||
        next->run.keeps_sampler != step->run.keeps_sampler ||
        next->run.offset_bytes != descriptor_run_end_bytes(step->run))
        return false;
    if (next->source_offset_bytes < step->source_offset_bytes || distance_bytes != step->run.count * stride_bytes ||
        (next->run.count > 1 && next->source_stride_bytes != stride_bytes))
        return false;
    step->run.count += next->run.count;
    step->source_stride_bytes = stride_bytes;
    return true;
}

/* Returns the number of steps, and stores them if `steps` is given. */
static uint32_t plan(const VkDescriptorUpdateTemplateCreateInfo *info, const struct descriptor_layout *layout,
                     struct template_step *steps)
{
    struct template_step last = {0};
    uint32_t count = 0;

    for (uint32_t i = 0; layout && i < info->descriptorUpdateEntryCount; i++) {
        const VkDescriptorUpdateTemplateEntry *entry = &info->pDescriptorUpdateEntries[i];
        struct descriptor_cursor cursor = descriptor_cursor_at(layout, entry->dstBinding, entry->dstArrayElement);
        size_t stride_bytes = entry->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : entry->stride;

        for (uint32_t done = 0; done < entry->descriptorCount;) {
            const struct template_step step = {descriptor_cursor_run(&cursor, entry->descriptorCount - done),
                                               entry->descriptorType, entry->offset + done * stride_bytes,
                                               stride_bytes};

            if (!step.run.count)
                break;
            if (!count || !try_to_extend(&last, &step)) {
                last = step;
                count++;
            }
            if (steps)
                steps[count - 1] = last;
            done += step.run.count;
            cursor.element += step.run.count;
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
    update->lone_step_end_bytes = update->step_count == 1 ? descriptor_run_end_bytes(update->steps[0].run) : UINT32_MAX;
    *handle = descriptor_template_to_handle(update);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate handle,
                                                                  const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, descriptor_template_from_handle(handle));
}

static ALWAYS_INLINE void apply_step(uint8_t *descriptors, struct descriptor_run run, const struct template_step *step,
                                     const uint8_t *data)
{
    descriptor_write_run(descriptors, run, step->type, data + step->source_offset_bytes, step->source_stride_bytes);
}

static __attribute__((noinline)) void apply_steps(uint8_t *descriptors, uint32_t size_bytes,
                                                  const struct descriptor_template *update, const void *data)
{
    for (const struct template_step *step = update->steps, *end = step + update->step_count; step < end; step++)
        apply_step(descriptors, descriptor_run_within(step->run, size_bytes), step, data);
}

/* Saving registers for the loop would take as long as a short step does. */
static ALWAYS_INLINE void apply(uint8_t *descriptors, uint32_t size_bytes, const struct descriptor_template *update,
                                const void *data)
{
    if (LIKELY(update->lone_step_end_bytes <= size_bytes))
        apply_step(descriptors, update->steps[0].run, &update->steps[0], data);
    else
        apply_steps(descriptors, size_bytes, update, data);
}

void descriptor_template_apply(uint8_t *descriptors, uint32_t size_bytes, const struct descriptor_template *update,
                               const void *data)
{
    apply(descriptors, size_bytes, update, data);
}

VKAPI_ATTR void VKAPI_CALL scoria_UpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet set_handle,
                                                                  VkDescriptorUpdateTemplate handle, const void *data)
{
    struct descriptor_set *set = descriptor_set_from_handle(set_handle);

    apply(set->descriptors, set->size_bytes, descriptor_template_from_handle(handle), data);
}
