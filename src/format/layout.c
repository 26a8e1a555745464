/* Lays an image out in memory. */
#include "scoria/format/layout.h"

#define ROW_ALIGNMENT_BYTES 16
#define MIN_PADDED_STRIDE_BYTES (8 * CACHE_LINE_BYTES)

/* Sizes stop growing here, far above what an image may have and far below where sums of them would wrap. */
#define SATURATED_BYTES (UINT64_C(1) << 56)

static uint64_t multiply_saturating(uint64_t size_bytes, uint64_t count)
{
    uint64_t product;

    return __builtin_mul_overflow(size_bytes, count, &product) ? SATURATED_BYTES : MIN(product, SATURATED_BYTES);
}

/* Steps of an odd number of cache lines visit every set of a cache before they come back to one. Steps of a power of
 * two, which most images would have, crowd a tile's rows into a few sets. */
static uint64_t stride(uint64_t size_bytes, uint64_t count, bool padded)
{
    if (!padded || count == 1 || size_bytes < MIN_PADDED_STRIDE_BYTES)
        return align_up(size_bytes, ROW_ALIGNMENT_BYTES);
    return (divide_up(size_bytes, CACHE_LINE_BYTES) | 1) * CACHE_LINE_BYTES;
}

static uint32_t slices_of(const struct format_shape *shape, uint32_t level)
{
    return shape->extent.depth > 1 ? format_minify(shape->extent.depth, level) : shape->layer_count;
}

/* Returns where the level ends. */
static uint64_t place_level(struct format_level *placed, const struct format_shape *shape, const struct format *plane,
                            uint32_t level, uint64_t offset_bytes, bool padded)
{
    uint32_t granule = shape->renderable ? 2 : 1;
    uint64_t columns = align_up(format_blocks(plane, format_minify(shape->extent.width, level)), granule);
    uint64_t rows = align_up(format_blocks(plane, format_minify(shape->extent.height, level)), granule);
    uint64_t slices = slices_of(shape, level);
    uint64_t row_bytes = stride(columns * plane->block_bytes, rows, padded);
    uint64_t slice_bytes = stride(multiply_saturating(row_bytes, rows), slices, padded);
    uint64_t sample_bytes = stride(multiply_saturating(slice_bytes, slices), shape->samples, padded);

    *placed = (struct format_level){(uint32_t)offset_bytes, (uint32_t)row_bytes, (uint32_t)slice_bytes,
                                    (uint32_t)sample_bytes};
    return align_up(offset_bytes + multiply_saturating(sample_bytes, shape->samples), FORMAT_IMAGE_ALIGNMENT_BYTES);
}

static uint32_t plane_index(const struct format *format, VkImageAspectFlagBits aspect)
{
    return aspect == VK_IMAGE_ASPECT_STENCIL_BIT && format->stencil_plane != VK_FORMAT_UNDEFINED;
}

static bool place_planes(struct format_layout *layout, bool padded)
{
    const struct format_shape *shape = &layout->shape;

    layout->size_bytes = 0;
    FOR_EACH_BIT (bit, shape->format->aspects) {
        VkImageAspectFlagBits aspect = 1U << bit;
        const struct format *plane = format_plane(shape->format, aspect);
        struct format_level *levels = layout->planes[plane_index(shape->format, aspect)];

        for (uint32_t level = 0; level < shape->level_count; level++)
            layout->size_bytes = place_level(&levels[level], shape, plane, level, layout->size_bytes, padded);
    }
    return layout->size_bytes <= FORMAT_MAX_IMAGE_BYTES;
}

bool format_layout_init(struct format_layout *layout, const struct format_shape *shape)
{
    *layout = (struct format_layout){.shape = *shape};
    if (!shape->format || !shape->extent.width || !shape->extent.height || !shape->extent.depth ||
        !shape->layer_count || !shape->samples || !shape->level_count || shape->level_count > FORMAT_MAX_LEVELS)
        return false;
    if (place_planes(layout, shape->optimal))
        return true;
    /* An image that fits only without padding goes without. It must not ask for less than a smaller, padded one. */
    if (!shape->optimal || !place_planes(layout, false))
        return false;
    layout->size_bytes = FORMAT_MAX_IMAGE_BYTES;
    return true;
}

const struct format_level *format_layout_levels(const struct format_layout *layout, VkImageAspectFlagBits aspect)
{
    return layout->planes[plane_index(layout->shape.format, aspect)];
}

struct format_surface format_layout_surface(const struct format_layout *layout, uint8_t *base,
                                            VkImageAspectFlagBits aspect, uint32_t level)
{
    const struct format_shape *shape = &layout->shape;

    if (!base || level >= shape->level_count || !(shape->format->aspects & aspect))
        return (struct format_surface){0};

    const struct format_level *placed = &format_layout_levels(layout, aspect)[level];

    return (struct format_surface){
        .base = base + placed->offset_bytes,
        .format = format_plane(shape->format, aspect),
        .width_texels = format_minify(shape->extent.width, level),
        .height_texels = format_minify(shape->extent.height, level),
        .slices = slices_of(shape, level),
        .samples = shape->samples,
        .row_bytes = placed->row_bytes,
        .slice_bytes = placed->slice_bytes,
        .sample_bytes = placed->sample_bytes,
    };
}

struct format_surface format_surface_slices(struct format_surface surface, uint32_t first, uint32_t count)
{
    if (first >= surface.slices || !count)
        return (struct format_surface){0};
    surface.base += (size_t)first * surface.slice_bytes;
    surface.slices = MIN(count, surface.slices - first);
    return surface;
}

struct format_surface format_surface_crop(struct format_surface surface, VkRect2D rect)
{
    /* A negative corner wraps to one beyond any surface. */
    uint32_t x = (uint32_t)rect.offset.x, y = (uint32_t)rect.offset.y;

    if (x >= surface.width_texels || y >= surface.height_texels || !rect.extent.width || !rect.extent.height)
        return (struct format_surface){0};

    uint32_t block_texels = surface.format->block_texels;

    surface.base += (size_t)(y / block_texels) * surface.row_bytes;
    surface.base += (size_t)(x / block_texels) * surface.format->block_bytes;
    surface.width_texels = MIN(rect.extent.width, surface.width_texels - x);
    surface.height_texels = MIN(rect.extent.height, surface.height_texels - y);
    return surface;
}
