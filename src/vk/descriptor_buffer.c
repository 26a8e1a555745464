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

static struct kernel_buffer describe_addresses(const VkDescriptorAddressInfoEXT *given)
{
    if (UNLIKELY(!given || !given->address))
        return (struct kernel_buffer){0};
    return (struct kernel_buffer){bytes_at(given->address), (uint32_t)MIN(given->range, BUFFER_MAX_SHADER_RANGE_BYTES)};
}

static __attribute__((noinline)) void describe_texels(struct kernel_image *out, const VkDescriptorAddressInfoEXT *given)
{
    struct kernel_buffer range = describe_addresses(given);

    *out = kernel_describe_texel_buffer(range.base ? format_of(given->format) : NULL, range.base, range.size_bytes);
}

/* `out` has room for a descriptor of the type. The members of `data` that share a case have one type. */
static ALWAYS_INLINE void describe(void *out, const VkDescriptorGetInfoEXT *info)
{
    const VkDescriptorImageInfo *image = info->data.pSampledImage;

    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        descriptor_write_combined(out, VK_NULL_HANDLE, *info->data.pSampler);
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        descriptor_write_combined(out, image ? image->imageView : VK_NULL_HANDLE,
                                  image ? image->sampler : VK_NULL_HANDLE);
        break;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        descriptor_write_image(out, image ? image->imageView : VK_NULL_HANDLE);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        describe_texels(out, info->data.pUniformTexelBuffer);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        *(struct kernel_buffer *)out = describe_addresses(info->data.pUniformBuffer);
        break;
    default:
        break;
    }
}

static __attribute__((noinline)) void describe_through_copy(void *out, size_t size_bytes,
                                                            const VkDescriptorGetInfoEXT *info)
{
    struct kernel_combined descriptor = {0};

    describe(&descriptor, info);
    memcpy(out, &descriptor, MIN(size_bytes, sizeof(descriptor)));
}

/* The application's memory need not be aligned, and it may give a wrong size. */
VKAPI_ATTR void VKAPI_CALL scoria_GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *info,
                                                   size_t size_bytes, void *out)
{
    if (LIKELY((uintptr_t)out % _Alignof(struct kernel_combined) == 0 &&
               size_bytes == descriptor_size_bytes(info->type)))
        describe(out, info);
    else
        describe_through_copy(out, size_bytes, info);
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
