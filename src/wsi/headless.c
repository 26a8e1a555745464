/* VK_EXT_headless_surface: a window of any size that shows nothing. */
#include "vk/object.h"
#include "window.h"

static VkResult describe(const struct window *window, struct window_facts *facts)
{
    *facts = (struct window_facts){
        .extent = {WINDOW_ANY_SIZE, WINDOW_ANY_SIZE},
        .composite_alpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR |
                           VK_COMPOSITE_ALPHA_POST_MULTIPLIED_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
        .can_present = true,
    };
    return VK_SUCCESS;
}

static const VkFormat formats[] = {
    VK_FORMAT_B8G8R8A8_SRGB,
    VK_FORMAT_B8G8R8A8_UNORM,
    VK_FORMAT_R8G8B8A8_SRGB,
    VK_FORMAT_R8G8B8A8_UNORM,
};

static const struct window_system headless = {
    .name = "headless",
    .formats = formats,
    .format_count = ARRAY_LENGTH(formats),
    .presenter_bytes = sizeof(struct presenter),
    .describe = describe,
};

VKAPI_ATTR VkResult VKAPI_CALL scoria_CreateHeadlessSurfaceEXT(VkInstance instance,
                                                               const VkHeadlessSurfaceCreateInfoEXT *info,
                                                               const VkAllocationCallbacks *callbacks,
                                                               VkSurfaceKHR *surface)
{
    return surface_create(instance, callbacks, (struct window){.system = &headless}, surface);
}
