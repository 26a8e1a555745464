/* Image views, as shaders and render passes see them. */
#pragma once

#include "object.h"
#include "scoria/kernel/descriptor.h"

struct image_view {
    struct object base;
    /* The same for sampled, storage and input attachment use. A view of depth and stencil describes its depth. */
    struct kernel_image descriptor;
    VkImageAspectFlags surface_aspects; /* those of its format; none if the view is empty */
    struct format_surface surfaces[2];  /* colour or depth, then stencil */
    struct kernel_levels levels;
};

DEFINE_HANDLE_CASTS(image_view, VkImageView)

/* The view's layers of its first level, or NULL if it has none of the aspect. The aspects that the view was created
 * with do not matter, as they don't for an attachment. */
static inline const struct format_surface *image_view_surface(const struct image_view *view,
                                                              VkImageAspectFlagBits aspect)
{
    return view->surface_aspects & aspect ? &view->surfaces[aspect == VK_IMAGE_ASPECT_STENCIL_BIT] : NULL;
}
