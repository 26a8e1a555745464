/* Image views, as shaders and render passes see them. */
#pragma once

#include "object.h"
#include "scoria/kernel/descriptor.h"

struct image_view {
    struct object base;
    /* The same for sampled, storage and input attachment use. A view of depth and stencil describes its depth. */
    struct kernel_image descriptor;
    const struct format *format;
    VkImageAspectFlags aspects;        /* as the application gave them */
    struct format_surface surfaces[2]; /* colour or depth, then stencil */
    struct kernel_levels levels;
};

DEFINE_HANDLE_CASTS(image_view, VkImageView)

/* The view's layers of its first level; no surface if its format lacks the aspect. The view's own aspects do not
 * matter, as they don't for an attachment. */
static inline struct format_surface image_view_surface(const struct image_view *view, VkImageAspectFlagBits aspect)
{
    if (!(view->format->aspects & aspect))
        return (struct format_surface){0};
    return view->surfaces[aspect == VK_IMAGE_ASPECT_STENCIL_BIT];
}
