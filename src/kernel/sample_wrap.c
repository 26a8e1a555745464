/* Turns a coordinate into texel indices and a weight, under an address mode.
 *
 * The general way wraps each index, as the specification does. The common cases wrap the coordinate instead, which
 * is shorter and is shared by both levels of a trilinear sample. */
#include "sample.h"

#include "scoria/ir/math.h"

struct extent {
    struct ir_value *size, *last; /* floats */
    struct ir_value *last_index;
};

static struct extent extent_of(struct ir_builder *b, struct ir_value *size_texels)
{
    struct ir_value *size = ir_i2f(b, size_texels, 32);

    return (struct extent){size, ir_fadd_imm(b, size, -1), ir_iadd_imm(b, size_texels, UINT32_MAX)};
}

/* Negative values, NaN and all that is too large become the last index. */
static struct ir_value *to_index(struct ir_builder *b, struct ir_value *x, const struct extent *extent)
{
    return ir_umin(b, ir_f2i(b, x, 32), extent->last_index);
}

/* A position whose floor is the first texel, and whose fraction is the weight of the second. */
static struct ir_value *position_of(const struct sampling *s, struct ir_value *coordinate, const struct extent *extent)
{
    struct ir_builder *b = s->b;
    struct ir_value *scale = s->key.unnormalised ? ir_f32(b, 1) : extent->size;

    if (!sample_is_linear(s))
        return ir_fmul(b, coordinate, scale);

    struct ir_value *position = ir_ffma(b, coordinate, scale, ir_f32(b, -0.5F));

    /* A reduction counts a texel in full however small its weight, and so does a gather, so noise must give none. */
    if (s->key.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE || s->op->operation == SPIRV_IMAGE_GATHER)
        position = ir_fmul_imm(b, ir_fround(b, ir_fmul_imm(b, position, 1U << KERNEL_SUB_TEXEL_BITS)),
                               1.0 / (1U << KERNEL_SUB_TEXEL_BITS));
    if (s->nearest_lanes)
        position = ir_select(b, s->nearest_lanes, ir_ffloor(b, ir_fmul(b, coordinate, scale)), position);
    return position;
}

/* The same times SAMPLE_FIXED_ONE, for a packed filter. */
static struct ir_value *fixed_position_of(const struct sampling *s, struct ir_value *coordinate,
                                          const struct extent *extent)
{
    struct ir_builder *b = s->b;

    if (s->nearest_lanes || s->key.unnormalised)
        return ir_fmul_imm(b, position_of(s, coordinate, extent), SAMPLE_FIXED_ONE);
    return ir_ffma(b, ir_fmul_imm(b, coordinate, SAMPLE_FIXED_ONE), extent->size, ir_f32(b, SAMPLE_FIXED_ONE / -2.0F));
}

/* The first index, not yet within the level, and the weight. */
static struct sample_span split_fixed(struct ir_builder *b, struct ir_value *position)
{
    struct ir_value *fixed = ir_f2i_round(b, position, 32);

    return (struct sample_span){{ir_ushr_imm(b, fixed, SAMPLE_FIXED_BITS)}, .weight = sample_packed_weight(b, fixed)};
}

static struct sample_span repeat_coordinate(const struct sampling *s, struct ir_value *coordinate,
                                            const struct extent *extent)
{
    struct ir_builder *b = s->b;
    struct ir_value *fraction = ir_fsub(b, coordinate, ir_ffloor(b, coordinate));
    struct sample_span span;

    if (!sample_is_linear(s))
        return (struct sample_span){.index = {to_index(b, position_of(s, fraction, extent), extent)}};
    if (s->packed) {
        span = split_fixed(b, fixed_position_of(s, fraction, extent));
    } else {
        struct ir_value *position = position_of(s, ir_fmax(b, fraction, ir_f32(b, 0)), extent);
        struct ir_value *floor = ir_ffloor(b, position);

        span = (struct sample_span){{ir_f2i(b, floor, 32)}, .weight = ir_fsub(b, position, floor)};
    }
    span.index[0] = ir_umin(b, span.index[0], extent->last_index);
    span.apart = ir_ieq(b, span.index[0], extent->last_index);
    span.index[1] = ir_select(b, span.apart, ir_u32(b, 0), ir_iadd_imm(b, span.index[0], 1));
    return span;
}

/* At the last texel the weight is 0, so what follows it in memory does not matter. */
static struct sample_span clamp_coordinate(const struct sampling *s, struct ir_value *coordinate,
                                           const struct extent *extent)
{
    struct ir_builder *b = s->b;
    struct ir_value *zero = ir_f32(b, 0);
    struct sample_span span;

    if (s->packed) {
        struct ir_value *last = ir_fmul_imm(b, extent->last, SAMPLE_FIXED_ONE);

        span = split_fixed(b, ir_fclamp(b, fixed_position_of(s, coordinate, extent), zero, last));
    } else {
        struct ir_value *position = ir_fclamp(b, position_of(s, coordinate, extent), zero, extent->last);

        span = (struct sample_span){{ir_f2i(b, position, 32)}, .weight = ir_fsub(b, position, ir_ffloor(b, position))};
    }
    span.index[1] = ir_umin(b, ir_iadd_imm(b, span.index[0], 1), extent->last_index);
    return span;
}

/* Of whole numbers. The half keeps the rounded quotient away from a whole number. */
static struct ir_value *modulo(struct ir_builder *b, struct ir_value *x, struct ir_value *period)
{
    struct ir_value *turns = ir_ffloor(b, ir_fmul(b, ir_fadd_imm(b, x, 0.5), ir_fdiv(b, ir_f32(b, 1), period)));

    return ir_ffma(b, ir_fneg(b, turns), period, x);
}

/* "Wrapping Operation", on a whole number held as a float. */
static struct ir_value *wrap_index(struct ir_builder *b, VkSamplerAddressMode mode, struct ir_value *i,
                                   const struct extent *extent)
{
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return to_index(b, modulo(b, i, extent->size), extent);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        i = modulo(b, i, ir_fadd(b, extent->size, extent->size));
        return to_index(b, ir_fmin(b, i, ir_fsub(b, ir_fadd(b, extent->size, extent->last), i)), extent);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return to_index(b, ir_fmax(b, i, ir_fsub(b, ir_f32(b, -1), i)), extent);
    default:
        return to_index(b, ir_fmax(b, i, ir_f32(b, 0)), extent);
    }
}

static struct sample_span wrap_indices(const struct sampling *s, VkSamplerAddressMode mode, struct ir_value *coordinate,
                                       struct ir_value *offset, const struct extent *extent)
{
    struct ir_builder *b = s->b;
    struct ir_value *position = position_of(s, coordinate, extent), *i = ir_ffloor(b, position);
    struct sample_span span = {.weight = ir_fmax(b, ir_fsub(b, position, i), ir_f32(b, 0))};

    /* Just below a whole number, the float's fraction can round to 1. */
    if (s->packed) {
        struct ir_value *fixed = ir_f2i(b, ir_fmul_imm(b, span.weight, SAMPLE_FIXED_ONE), 32);

        span.weight = sample_packed_weight(b, ir_umin_imm(b, fixed, SAMPLE_FIXED_ONE - 1));
    }
    if (offset)
        i = ir_fadd(b, i, ir_i2f(b, offset, 32));
    for (uint32_t n = 0; n < 2; n++) {
        span.index[n] = wrap_index(b, mode, i, extent);
        if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            span.outside[n] = ir_ult(b, extent->last_index, ir_f2i(b, i, 32));
        i = ir_fadd_imm(b, i, 1);
    }
    span.apart = ir_ine(b, span.index[1], ir_iadd_imm(b, span.index[0], 1));
    return span;
}

/* What wrap_indices gives where both texels are within the level, and elsewhere just some safe indices. */
static struct sample_span assume_inside(const struct sampling *s, struct ir_value *coordinate, struct ir_value *offset,
                                        const struct extent *extent)
{
    struct ir_builder *b = s->b;
    struct ir_value *position = position_of(s, coordinate, extent), *i = ir_ffloor(b, position);
    struct ir_value *first = to_index(b, offset ? ir_fadd(b, i, ir_i2f(b, offset, 32)) : i, extent);

    return (struct sample_span){
        .index = {first, ir_umin(b, ir_iadd_imm(b, first, 1), extent->last_index)},
        .weight = ir_fsub(b, position, i),
        .leaves = ir_ieq(b, first, extent->last_index),
    };
}

struct sample_span sample_wrap(const struct sampling *s, VkSamplerAddressMode mode, uint32_t axis,
                               struct ir_value *coordinate, struct ir_value *size_texels)
{
    struct ir_builder *b = s->b;
    struct extent extent = extent_of(b, size_texels);
    struct ir_value *offset = s->op->dim == SpvDimCube ? NULL : s->op->offset[axis];

    if (s->reach == SAMPLE_INSIDE && mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
        return assume_inside(s, coordinate, offset, &extent);
    if (offset || s->op->operation == SPIRV_IMAGE_GATHER)
        return wrap_indices(s, mode, coordinate, offset, &extent);
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)
        return clamp_coordinate(s, coordinate, &extent);
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && !s->key.unnormalised)
        return repeat_coordinate(s, coordinate, &extent);

    /* A linear filter is symmetric. A nearest one is not, on the line between two texels. */
    bool symmetric = s->key.mag_linear && s->key.min_linear && !s->key.unnormalised;

    if (symmetric && mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        coordinate = ir_ffma(b, ir_fround(b, ir_fmul_imm(b, coordinate, 0.5)), ir_f32(b, -2), coordinate);
    else if (!symmetric || mode != VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
        return wrap_indices(s, mode, coordinate, NULL, &extent);
    return clamp_coordinate(s, ir_fabs(b, coordinate), &extent);
}

struct ir_value *sample_leaves_level(const struct sampling *s, struct ir_value *coordinate,
                                     struct ir_value *size_texels)
{
    struct ir_builder *b = s->b;
    struct extent extent = extent_of(b, size_texels);
    struct ir_value *position = position_of(s, coordinate, &extent);

    return ir_ior(b, ir_flt(b, position, ir_f32(b, 0)), ir_fle(b, extent.last, position));
}
