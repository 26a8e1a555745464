/* Work on a rectangle of one slice of a surface, on the calling thread. Render passes do it a tile at a time.
 *
 * What lies outside a surface is left out. */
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

/* Repeats a pattern, of the size of some texel, along each of `rows` runs of bytes. */
void engine_fill_rows(uint8_t *base, size_t width_bytes, uint32_t rows, size_t row_bytes, const void *pattern,
                      uint32_t pattern_bytes);

/* Fills every sample. */
void engine_fill_rect(const struct format_surface *surface, uint32_t slice, VkRect2D rect,
                      const struct engine_texel *texel);

/* The rectangle is at the same place in both surfaces. */
void engine_resolve_rect(struct kernel_thread *thread, const struct format_surface *source,
                         const struct format_surface *destination, uint32_t slice, VkRect2D rect,
                         VkResolveModeFlagBits mode);

/* Gives each texel of a rectangle of the destination the mean of the 2 x 2 at twice its place in the source. Both
 * surfaces have the same format and one slice. */
void engine_halve_rect(struct kernel_thread *thread, const struct format_surface *source,
                       const struct format_surface *destination, VkRect2D rect);
