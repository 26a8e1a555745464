/* Buffer views. One that reaches past its buffer is cut short. */
#include "buffer_view.h"

#include "buffer.h"
#include "device.h"
#include "scoria/kernel/view.h"

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateBufferView(VkDevice device_handle, const VkBufferViewCreateInfo *info,
                                                       const VkAllocationCallbacks *callbacks, VkBufferView *handle)
{
    struct device *device = device_from_handle(device_handle);
    const struct format *format = format_of(info->format);
    struct buffer_range range = buffer_shader_range(buffer_from_handle(info->buffer), info->offset, info->range);

    if (!format)
        return device_error(device, NULL, VK_ERROR_FORMAT_NOT_SUPPORTED, "a buffer view cannot have the format %d.",
                            info->format);

    struct buffer_view *view = object_create(device, callbacks, sizeof(*view), VK_OBJECT_TYPE_BUFFER_VIEW);

    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    view->descriptor = kernel_describe_texel_buffer(format, range.bytes, (uint32_t)range.size_bytes);
    *handle = buffer_view_to_handle(view);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroyBufferView(VkDevice device, VkBufferView handle,
                                                    const VkAllocationCallbacks *callbacks)
{
    object_destroy(device_from_handle(device), callbacks, buffer_view_from_handle(handle));
}
