/* Blits: a loop round the sampling code that shaders use, specialised on the two formats and the filter. */
#include "scoria/engine/transfer.h"

#include "band.h"
#include "scoria/format/layout.h"
#include "scoria/kernel/image.h"
#include "scoria/kernel/view.h"
#include "surface.h"
#include "walk.h"

/* What a texel costs, in bytes copied. */
#define HALVING_COST_BYTES 32
#define SAMPLING_COST_BYTES 128

struct blit_key {
    uint32_t image, sampler;
    uint16_t destination; /* format_index */
    uint16_t is_volume;
};

/* Texel i of the destination is sampled at origin + (i + 1/2) * step, in texels of the source. */
struct mapping {
    float origin, step;
};

/* What the routine reads, for one band. */
struct blit_source {
    struct kernel_image image;
    struct kernel_sampler sampler;
    struct mapping across, down;
    uint32_t first_row;
    float depth;
};

static struct ir_value *source_coordinate(struct ir_builder *b, struct ir_value *mapping, struct ir_value *index)
{
    struct ir_value *origin = IR_FIELD(b, mapping, struct mapping, origin);
    struct ir_value *step = IR_FIELD(b, mapping, struct mapping, step);

    return ir_fadd(b, ir_fmul(b, ir_fadd_imm(b, ir_i2f(b, index, 32), 0.5), step), origin);
}

/* (thread, struct blit_source, the band of the destination as a struct format_surface) */
static void build_blit(struct ir_builder *b, const void *key_bytes)
{
    const struct blit_key *key = key_bytes;
    const struct format *format = format_at((uint8_t)key->destination);
    struct ir_value *source = ir_argument(b, 1);
    struct kernel_image_source descriptors = {
        .thread = ir_argument(b, 0), .keys_known = true, .image_key = key->image, .sampler_key = key->sampler};
    struct spirv_image_op op = {
        .operation = SPIRV_IMAGE_SAMPLE, .dim = key->is_volume ? SpvDim3D : SpvDim2D, .texel_bits = 32};
    struct ir_value *rgba[4];

    descriptors.image = ir_iadd_imm(b, source, offsetof(struct blit_source, image));
    descriptors.sampler = ir_iadd_imm(b, source, offsetof(struct blit_source, sampler));

    const struct engine_walk walk = engine_walk_begin(b, ir_argument(b, 2));
    struct ir_value *row = ir_iadd(b, walk.y, IR_FIELD(b, source, struct blit_source, first_row));

    op.lod = ir_f32(b, 0);
    op.coordinates[0] = source_coordinate(b, ir_iadd_imm(b, source, offsetof(struct blit_source, across)), walk.x);
    op.coordinates[1] = source_coordinate(b, ir_iadd_imm(b, source, offsetof(struct blit_source, down)), row);
    if (key->is_volume)
        op.coordinates[2] = IR_FIELD(b, source, struct blit_source, depth);
    kernel_emit_image_op(b, &descriptors, &op, rgba);

    const struct kernel_texel texel = kernel_texel_pack(b, format, rgba);

    engine_walk_end(b, &walk, format, &texel);
}

static struct mapping mapping_of(struct engine_blit_axis axis)
{
    double step = (double)axis.source_length / (double)axis.destination_length;

    return (struct mapping){(float)((double)axis.source_start - (double)axis.destination_start * step), (float)step};
}

static float depth_of(const struct engine_blit *blit, uint32_t slice)
{
    const struct mapping mapping = mapping_of(blit->axes[2]);

    return ((float)slice + 0.5F) * mapping.step + mapping.origin;
}

static struct format_surface nearest_slice(const struct engine_blit *blit, uint32_t slice)
{
    float depth = depth_of(blit, slice);

    return format_surface_slices(blit->source, (uint32_t)CLAMP(depth, 0, (float)(blit->source.slices - 1)), 1);
}

static bool mixes_slices(const struct engine_blit *blit)
{
    return blit->linear && blit->volume && blit->source.slices > 1;
}

static struct kernel_sampler describe_sampler(bool linear)
{
    const VkSamplerCreateInfo info = {
        .magFilter = linear ? VK_FILTER_LINEAR : VK_FILTER_NEAREST,
        .minFilter = linear ? VK_FILTER_LINEAR : VK_FILTER_NEAREST,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .unnormalizedCoordinates = VK_TRUE,
    };

    return kernel_describe_sampler(&info);
}

static void sample_band(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    static const struct kernel_routine_kind kind = {"blit", sizeof(struct blit_key), build_blit};
    const struct engine_blit *blit = context;
    bool is_volume = mixes_slices(blit);
    const struct format_surface from = is_volume ? blit->source : nearest_slice(blit, band.slice);
    const struct format_surface to =
        format_surface_crop(format_surface_slices(blit->destination, band.slice, 1), engine_band_rect(band));
    const struct kernel_view view = {
        .type = is_volume ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D, .levels = &from, .level_count = 1};
    struct kernel_levels levels;
    const struct blit_source source = {
        .image = kernel_describe_view(&view, &levels),
        .sampler = describe_sampler(blit->linear),
        .across = mapping_of(blit->axes[0]),
        .down = mapping_of(blit->axes[1]),
        .first_row = band.first_row,
        .depth = depth_of(blit, band.slice),
    };
    const struct blit_key key = {source.image.key, source.sampler.key, format_index(to.format), is_volume};

    kernel_run(thread, kernel_routine(thread, &kind, &key), &source, &to, NULL);
}

static bool axis_halves(struct engine_blit_axis axis, uint32_t source_texels, uint32_t destination_texels)
{
    const struct mapping mapping = mapping_of(axis);

    return mapping.origin == 0 && mapping.step == 2 && source_texels / 2 >= destination_texels;
}

/* Most blits make a mip level from the one above, where every weight is a quarter. */
static bool halves(const struct engine_blit *blit)
{
    const struct format_surface *from = &blit->source, *to = &blit->destination;

    return blit->linear && !mixes_slices(blit) && from->format == to->format &&
           axis_halves(blit->axes[0], from->width_texels, to->width_texels) &&
           axis_halves(blit->axes[1], from->height_texels, to->height_texels);
}

static void halve_band(const void *context, struct kernel_thread *thread, struct engine_band band)
{
    const struct engine_blit *blit = context;
    const struct format_surface from = nearest_slice(blit, band.slice);
    const struct format_surface to = format_surface_slices(blit->destination, band.slice, 1);

    engine_halve_rect(thread, &from, &to, engine_band_rect(band));
}

void engine_run_blit(struct engine *engine, const struct engine_command *command)
{
    const struct engine_blit *blit = (const struct engine_blit *)command;
    const struct format_surface *to = &blit->destination;
    bool is_halving = halves(blit);
    const struct engine_banded_job job = {
        .run = is_halving ? halve_band : sample_band,
        .context = blit,
        .rows = to->height_texels,
        .slices = to->slices,
        .row_cost_bytes = (uint64_t)to->width_texels * (is_halving ? HALVING_COST_BYTES : SAMPLING_COST_BYTES),
    };

    engine_run_bands(engine, &job);
}
