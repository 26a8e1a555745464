/* VK_EXT_descriptor_buffer. Descriptors in a buffer are laid out as in a set, so shaders see no difference.
 *
 * A buffer is bound by its raw address and has no size, so reads are bounded by the layout alone. */
#include "command_buffer.h"
#include "descriptor_write.h"
#include "pipeline_layout.h"
#include "scoria/kernel/view.h"

VKAPI_ATTR void VKAPI_CALL scoria_GetDescriptorSetLayoutSizeEXT(VkDevice device, VkDescriptorSetLayout handle,
                                                                VkDeviceSize *size_bytes)
{
    *size_bytes = descriptor_layout_of(handle)->max_size_bytes;
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDescriptorSetLayoutBindingOffsetEXT(VkDevice device, VkDescriptorSetLayout handle,
                                                                         uint32_t binding, VkDeviceSize *offset_bytes)
{
    const struct descriptor_layout *layout = descriptor_layout_of(handle);
    uint32_t index = descriptor_layout_find(layout, binding);

    *offset_bytes = index < layout->binding_count ? layout->bindings[index].offset_bytes : 0;
}

static uint8_t *bytes_at(VkDeviceAddress address)
{
    return (uint8_t *)(uintptr_t)address;
}

/* A range of addresses stands in for a buffer, and for a view of it. */
static void write_from_address(uint8_t *out, struct descriptor_run run, VkDescriptorType type,
                               const VkDescriptorAddressInfoEXT *given)
{
    if (!given || !given->address)
        return;

    struct buffer buffer = {.bytes = bytes_at(given->address), .size_bytes = given->range};

    if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) {
        VkDescriptorBufferInfo info = {buffer_to_handle(&buffer), 0, VK_WHOLE_SIZE};

        descriptor_write_run(out, run, type, (const uint8_t *)&info, 0);
    } else if (format_of(given->format)) {
        uint32_t size_bytes = (uint32_t)buffer_shader_range(&buffer, 0, VK_WHOLE_SIZE).size_bytes;
        struct buffer_view view = {
            .descriptor = kernel_describe_texel_buffer(format_of(given->format), buffer.bytes, size_bytes)};
        VkBufferView handle = buffer_view_to_handle(&view);

        descriptor_write_run(out, run, type, (const uint8_t *)&handle, 0);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *info,
                                                   size_t size_bytes, void *out)
{
    struct kernel_combined descriptor = {0};
    struct descriptor_run run = {.stride_bytes = sizeof(descriptor), .count = 1};
    VkDescriptorImageInfo sampler = {0};

    /* The members of `data` that share a case have one type. */
    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        sampler.sampler = *info->data.pSampler;
        descriptor_write_run((uint8_t *)&descriptor, run, info->type, (const uint8_t *)&sampler, 0);
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        if (info->data.pSampledImage)
            descriptor_write_run((uint8_t *)&descriptor, run, info->type, (const uint8_t *)info->data.pSampledImage, 0);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        write_from_address((uint8_t *)&descriptor, run, info->type, info->data.pUniformBuffer);
        break;
    default:
        break;
    }
    memcpy(out, &descriptor, MIN(size_bytes, sizeof(descriptor)));
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindDescriptorBuffersEXT(VkCommandBuffer handle, uint32_t count,
                                                              const VkDescriptorBufferBindingInfoEXT *infos)
{
    struct descriptor_state *state = &command_buffer_from_handle(handle)->descriptors;

    for (uint32_t i = 0; i < DESCRIPTOR_MAX_BUFFER_BINDINGS; i++)
        state->buffers[i] = i < count ? bytes_at(infos[i].address) : NULL;
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer handle,
                                                                   VkPipelineBindPoint bind_point,
                                                                   VkPipelineLayout pipeline_layout, uint32_t first,
                                                                   uint32_t count, const uint32_t *buffer_indices,
                                                                   const VkDeviceSize *offsets_bytes)
{
    struct descriptor_state *state = &command_buffer_from_handle(handle)->descriptors;

    for (uint32_t i = 0; i < count; i++) {
        const struct descriptor_layout *layout = pipeline_layout_set(pipeline_layout, first + i);
        const uint8_t *buffer =
            buffer_indices[i] < DESCRIPTOR_MAX_BUFFER_BINDINGS ? state->buffers[buffer_indices[i]] : NULL;
        struct kernel_set bound = {0};

        if (layout && buffer)
            bound = (struct kernel_set){.descriptors = buffer + offsets_bytes[i], .size_bytes = layout->max_size_bytes};
        descriptor_state_bind(state, bind_point, first + i, bound);
    }
}

VKAPI_ATTR void VKAPI_CALL scoria_CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer handle,
                                                                             VkPipelineBindPoint bind_point,
                                                                             VkPipelineLayout pipeline_layout,
                                                                             uint32_t set)
{
    struct command_buffer *cmd = command_buffer_from_handle(handle);
    const struct descriptor_layout *layout = pipeline_layout_set(pipeline_layout, set);
    uint8_t *descriptors = layout ? command_buffer_alloc(cmd, layout->size_bytes) : NULL;

    if (!descriptors)
        return;
    memset(descriptors, 0, layout->size_bytes);
    descriptor_layout_write_samplers(layout, descriptors, layout->size_bytes);
    descriptor_state_bind(&cmd->descriptors, bind_point, set,
                          (struct kernel_set){.descriptors = descriptors, .size_bytes = layout->size_bytes});
}

/* The device lacks descriptorBufferCaptureReplay, so no object has any data to capture. */
#define NO_CAPTURE_DATA(Object) \
    VKAPI_ATTR VkResult VKAPI_CALL scoria_Get##Object##OpaqueCaptureDescriptorDataEXT( \
        VkDevice device, const Vk##Object##CaptureDescriptorDataInfoEXT *info, void *data) \
    { \
        return VK_SUCCESS; \
    }

NO_CAPTURE_DATA(Buffer)
NO_CAPTURE_DATA(Image)
NO_CAPTURE_DATA(ImageView)
NO_CAPTURE_DATA(Sampler)
