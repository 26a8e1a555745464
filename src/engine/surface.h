/* Work on a rectangle of one slice of a surface, on the calling thread. Render passes do it a tile at a time. */
#pragma once

#include "scoria/format/format.h"
#include "scoria/kernel/routine.h"

/* The bytes of one texel. */
struct engine_texel {
    _Alignas(16) uint8_t bytes[32];
};

/* Depth is float32[0] and stencil is uint32[0]. */
struct engine_texel engine_pack_texel(struct kernel_thread *thread, const struct format *format,
                                      const VkClearColorValue *value);

/* Fills every sample. */
void engine_fill_rect(const struct format_surface *surface, uint32_t slice, VkRect2D rect,
                      const struct engine_texel *texel);

/* The rectangle is at the same place in both surfaces. */
void engine_resolve_rect(struct kernel_thread *thread, const struct format_surface *source,
                         const struct format_surface *destination, uint32_t slice, VkRect2D rect,
                         VkResolveModeFlagBits mode);
