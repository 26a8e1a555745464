/* Interpolates straight from the vertex records, so a primitive's setup does not grow with its attributes. */
#include "interpolate.h"

#include "scoria/ir/math.h"

#define PRIMITIVE_FIELD(field) offsetof(struct kernel_primitive, field)

struct point {
    struct ir_value *x, *y;
};

static struct point offset_point(const struct kernel_pixels *pixels, struct ir_value *x, struct ir_value *y)
{
    return (struct point){ir_fadd(pixels->b, pixels->float_x, x), ir_fadd(pixels->b, pixels->float_y, y)};
}

static struct point sample_point(const struct kernel_pixels *pixels, struct ir_value *sample)
{
    return offset_point(pixels, kernel_sample_offset(pixels->b, sample, 0), kernel_sample_offset(pixels->b, sample, 1));
}

/* The centre if all samples are covered (or none, in a helper), else the first that is. */
static struct point centroid(const struct kernel_interpolator *interpolator)
{
    const struct kernel_pixels *pixels = interpolator->pixels;
    struct ir_builder *b = pixels->b;
    struct ir_value *coverage = pixels->coverage;
    struct ir_value *partial = ir_ult_imm(b, ir_isub(b, coverage, ir_u32(b, 1)), KERNEL_PIXEL_COVERAGE - 1);
    /* Two bits for each coverage: the number of its lowest set bit. */
    struct point first = sample_point(pixels, ir_ushr(b, ir_u32(b, 0x12131210), ir_ishl_imm(b, coverage, 1)));

    return (struct point){ir_select(b, partial, first.x, pixels->float_x),
                          ir_select(b, partial, first.y, pixels->float_y)};
}

static struct point find_point(const struct kernel_interpolator *interpolator, enum spirv_position position,
                               struct ir_value *const at[2])
{
    const struct kernel_pixels *pixels = interpolator->pixels;
    struct point centre = {pixels->float_x, pixels->float_y};

    if (position == SPIRV_AT_OFFSET)
        return offset_point(pixels, at[0], at[1]);
    if (interpolator->samples == 1)
        return centre;
    if (position == SPIRV_AT_SAMPLE)
        return sample_point(pixels, at[0]);
    if (interpolator->sample && (position != SPIRV_AT_CENTRE || interpolator->all_at_sample))
        return sample_point(pixels, interpolator->sample);
    return position == SPIRV_AT_CENTROID ? centroid(interpolator) : centre;
}

static struct ir_value *vertex_slice(const struct kernel_pixels *pixels, size_t vertex_field, uint32_t word)
{
    return kernel_load_slice(pixels, KERNEL_RUN_FIELD(pixels, records), kernel_primitive_word(pixels, vertex_field),
                             word);
}

static struct ir_value *vertex_weight(const struct kernel_pixels *pixels, uint32_t vertex, struct point point,
                                      bool perspective)
{
    struct ir_builder *b = pixels->b;
    size_t plane = vertex == 1 ? PRIMITIVE_FIELD(weights[0].over_w) : PRIMITIVE_FIELD(weights[1].over_w);
    struct ir_value *w;

    if (perspective)
        w = ir_fdiv(b, ir_f32(b, 1), kernel_plane_at(pixels, PRIMITIVE_FIELD(inverse_w), point.x, point.y));
    else
        w = kernel_primitive_word(pixels, vertex == 1 ? PRIMITIVE_FIELD(weights[0].w) : PRIMITIVE_FIELD(weights[1].w));
    return ir_fmul(b, kernel_plane_at(pixels, plane, point.x, point.y), w);
}

/* Going by differences from the first vertex gives a constant attribute back exactly. */
static struct ir_value *word_at(const struct kernel_interpolator *interpolator, uint32_t word, struct point point)
{
    const struct kernel_pixels *pixels = interpolator->pixels;
    struct ir_builder *b = pixels->b;
    struct ir_value *first = vertex_slice(pixels, PRIMITIVE_FIELD(vertices), word);
    struct ir_value *value = kernel_spread(pixels, first, word);

    for (uint32_t vertex = 1; vertex < 3; vertex++) {
        struct ir_value *other = vertex_slice(pixels, PRIMITIVE_FIELD(vertices) + vertex * sizeof(uint32_t), word);
        struct ir_value *weight = vertex_weight(pixels, vertex, point, word < interpolator->record->smooth_end);

        value = ir_ffma(b, kernel_spread(pixels, ir_fsub(b, other, first), word), weight, value);
    }
    return value;
}

static struct ir_value *interpolate_word(const struct kernel_interpolator *interpolator, uint32_t word,
                                         const struct spirv_io *io)
{
    const struct kernel_pixels *pixels = interpolator->pixels;

    if (word >= interpolator->record->linear_end)
        return kernel_spread(pixels, vertex_slice(pixels, PRIMITIVE_FIELD(provoking), word), word);
    return word_at(interpolator, word, find_point(interpolator, io->position, io->at));
}

/* How much of a pixel's width lies between two parallel borders, given by the margins at `word`. */
static struct ir_value *share_between(const struct kernel_interpolator *interpolator, uint32_t word)
{
    struct ir_builder *b = interpolator->pixels->b;
    struct point centre = {interpolator->pixels->float_x, interpolator->pixels->float_y};
    struct ir_value *inside[2];

    for (uint32_t i = 0; i < 2; i++)
        inside[i] = ir_fsaturate(b, ir_fadd_imm(b, word_at(interpolator, word + i, centre), 0.5));
    return ir_fsaturate(b, ir_fadd_imm(b, ir_fadd(b, inside[0], inside[1]), -1));
}

struct ir_value *kernel_line_coverage(const struct kernel_interpolator *interpolator)
{
    uint32_t margins = interpolator->record->size_bytes / sizeof(uint32_t);
    struct ir_value *across = share_between(interpolator, margins);

    return ir_fmul(interpolator->pixels->b, across, share_between(interpolator, margins + 2));
}

static struct ir_value *frag_coord(const struct kernel_interpolator *interpolator, uint32_t component)
{
    const struct kernel_pixels *pixels = interpolator->pixels;
    struct ir_builder *b = pixels->b;
    struct point point = find_point(interpolator, SPIRV_AT_OWN_SAMPLE, NULL);

    if (component >= 2)
        return kernel_plane_at(pixels, component == 2 ? PRIMITIVE_FIELD(depth) : PRIMITIVE_FIELD(inverse_w), point.x,
                               point.y);

    struct ir_value *origin = component ? KERNEL_RUN_FIELD(pixels, y) : KERNEL_RUN_FIELD(pixels, x);

    return ir_fadd(b, component ? point.y : point.x, ir_fadd_imm(b, ir_i2f(b, origin, 32), 0.5));
}

struct ir_value *kernel_interpolate(const struct kernel_interpolator *interpolator, const struct spirv_io *io)
{
    const struct kernel_pixels *pixels = interpolator->pixels;
    struct ir_builder *b = pixels->b;
    int32_t word = kernel_record_find(interpolator->record, io->built_in, io->word);

    if (word >= KERNEL_POSITION_WORDS)
        return interpolate_word(interpolator, (uint32_t)word, io);
    switch (io->built_in) {
    case SpvBuiltInFragCoord:
        return frag_coord(interpolator, io->word);
    case SpvBuiltInFrontFacing:
        return ir_ixor(b, kernel_primitive_word(pixels, PRIMITIVE_FIELD(back_facing)), ir_u32(b, 1));
    case SpvBuiltInPrimitiveId:
        return kernel_primitive_word(pixels, PRIMITIVE_FIELD(id));
    case SpvBuiltInSampleId:
        return interpolator->sample ? interpolator->sample : ir_u32(b, 0);
    case SpvBuiltInSamplePosition:
        return interpolator->sample ? ir_fadd_imm(b, kernel_sample_offset(b, interpolator->sample, io->word), 0.5)
                                    : ir_f32(b, 0.5F);
    case SpvBuiltInSampleMask:
        return io->word ? ir_u32(b, 0) : interpolator->coverage;
    default:
        return ir_u32(b, 0);
    }
}
