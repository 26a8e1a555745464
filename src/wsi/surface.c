/* Surfaces, and what can be asked about them, on any window system. */
#include "vk/image.h"
#include "vk/instance.h"
#include "window.h"

/* One to draw into while the other waits its turn in the queue. */
#define MIN_IMAGE_COUNT 2

VkResult surface_create(VkInstance instance_handle, const VkAllocationCallbacks *callbacks, struct window window,
                        VkSurfaceKHR *surface)
{
    struct instance *instance = instance_from_handle(instance_handle);
    struct window *copy =
        host_alloc(instance_callbacks(instance, callbacks), sizeof(*copy), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);

    if (!copy)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *copy = window;
    *surface = (VkSurfaceKHR)(uintptr_t)copy;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL scoria_DestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface,
                                                    const VkAllocationCallbacks *callbacks)
{
    if (surface != VK_NULL_HANDLE)
        host_free(instance_callbacks(instance_from_handle(instance), callbacks), window_from_surface(surface));
}

static VkResult describe(VkSurfaceKHR surface, struct window_facts *facts)
{
    const struct window *window = window_from_surface(surface);

    *facts = (struct window_facts){0};
    return window->system->describe(window, facts);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physical, uint32_t family,
                                                                         VkSurfaceKHR surface, VkBool32 *supported)
{
    struct window_facts facts;
    VkResult result = describe(surface, &facts);

    *supported = facts.can_present;
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physical,
                                                                              VkSurfaceKHR surface,
                                                                              VkSurfaceCapabilitiesKHR *capabilities)
{
    struct window_facts facts;
    VkResult result = describe(surface, &facts);
    bool is_any_size = facts.extent.width == WINDOW_ANY_SIZE;

    *capabilities = (VkSurfaceCapabilitiesKHR){
        .minImageCount = MIN_IMAGE_COUNT,
        .currentExtent = facts.extent,
        .minImageExtent = is_any_size ? (VkExtent2D){1, 1} : facts.extent,
        .maxImageExtent = is_any_size ? (VkExtent2D){IMAGE_MAX_2D_TEXELS, IMAGE_MAX_2D_TEXELS} : facts.extent,
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = facts.composite_alpha,
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceSurfaceCapabilities2KHR(
    VkPhysicalDevice physical, const VkPhysicalDeviceSurfaceInfo2KHR *info, VkSurfaceCapabilities2KHR *capabilities)
{
    VkSurfaceProtectedCapabilitiesKHR *protection = CHAIN_FIND(capabilities->pNext, SURFACE_PROTECTED_CAPABILITIES_KHR);

    if (protection)
        protection->supportsProtected = VK_FALSE;
    return scoria_GetPhysicalDeviceSurfaceCapabilitiesKHR(physical, info->surface, &capabilities->surfaceCapabilities);
}

/* The two-call idiom for both forms of the query, whose elements are `stride_bytes` apart. */
static VkResult list_formats(VkSurfaceKHR surface, uint32_t *count, VkSurfaceFormatKHR *first, size_t stride_bytes)
{
    const struct window_system *system = window_from_surface(surface)->system;

    *count = first ? MIN(*count, system->format_count) : system->format_count;
    for (uint32_t i = 0; first && i < *count; i++) {
        *(VkSurfaceFormatKHR *)((char *)first + i * stride_bytes) =
            (VkSurfaceFormatKHR){system->formats[i], VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    }
    return *count < system->format_count ? VK_INCOMPLETE : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physical,
                                                                         VkSurfaceKHR surface, uint32_t *count,
                                                                         VkSurfaceFormatKHR *formats)
{
    return list_formats(surface, count, formats, sizeof(*formats));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice physical,
                                                                          const VkPhysicalDeviceSurfaceInfo2KHR *info,
                                                                          uint32_t *count, VkSurfaceFormat2KHR *formats)
{
    return list_formats(info->surface, count, formats ? &formats->surfaceFormat : NULL, sizeof(*formats));
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice physical,
                                                                              VkSurfaceKHR surface, uint32_t *count,
                                                                              VkPresentModeKHR *modes)
{
    static const VkPresentModeKHR all[] = {
        VK_PRESENT_MODE_IMMEDIATE_KHR,
        VK_PRESENT_MODE_MAILBOX_KHR,
        VK_PRESENT_MODE_FIFO_KHR,
        VK_PRESENT_MODE_FIFO_RELAXED_KHR,
    };

    return enumerate(all, ARRAY_LENGTH(all), sizeof(all[0]), count, modes);
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice physical,
                                                                            VkSurfaceKHR surface, uint32_t *count,
                                                                            VkRect2D *rectangles)
{
    struct window_facts facts;

    /* This query may not report a lost surface, which has no rectangle. */
    bool exists = describe(surface, &facts) == VK_SUCCESS;

    return enumerate(&(VkRect2D){.extent = facts.extent}, exists, sizeof(VkRect2D), count, rectangles);
}

VKAPI_ATTR VkResult VKAPI_CALL
scoria_GetDeviceGroupPresentCapabilitiesKHR(VkDevice device, VkDeviceGroupPresentCapabilitiesKHR *capabilities)
{
    memset(capabilities->presentMask, 0, sizeof(capabilities->presentMask));
    capabilities->presentMask[0] = 1;
    capabilities->modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL scoria_GetDeviceGroupSurfacePresentModesKHR(VkDevice device, VkSurfaceKHR surface,
                                                                           VkDeviceGroupPresentModeFlagsKHR *modes)
{
    *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}
