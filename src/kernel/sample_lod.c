/* The scale factors, the level of detail and the anisotropy of a sample.
 *
 * Scale factors stay squared, since halving a logarithm is cheaper than a square root. */
#include "sample.h"

#include "scoria/ir/math.h"

/* A footprint that is round but for rounding takes one sample, not two. */
#define ANISOTROPY_SLACK (1.0 / 64)

/* Lane 1 of a quad gets the difference along x, and lane 2 that along y. */
static struct ir_value *quad_differences(struct ir_builder *b, struct ir_value *x)
{
    return ir_fsub(b, x, ir_quad_swizzle(b, x, 0, 0, 0, 0));
}

static struct ir_value *quad_broadcast(struct ir_builder *b, struct ir_value *x, uint32_t lane)
{
    return ir_quad_swizzle(b, x, lane, lane, lane, lane);
}

void sample_quad_gradients(struct ir_builder *b, const struct spirv_image_op *op, struct ir_value *ddx[3],
                           struct ir_value *ddy[3])
{
    for (uint32_t axis = 0; axis < sample_gradient_axes(op); axis++) {
        struct ir_value *differences = quad_differences(b, op->coordinates[axis]);

        ddx[axis] = quad_broadcast(b, differences, 1);
        ddy[axis] = quad_broadcast(b, differences, 2);
    }
}

/* In texels of the first level. */
static struct ir_value *length_squared(const struct sampling *s, struct ir_value *const gradient[3])
{
    struct ir_builder *b = s->b;
    struct image_level first = image_level(s->image, NULL);
    struct ir_value *on_face[3] = {0}, *sum = NULL;

    if (s->op->dim == SpvDimCube) {
        sample_cube_gradient(b, s->op->coordinates, gradient, on_face);
        gradient = on_face;
    }
    for (uint32_t axis = 0; axis < s->axes; axis++) {
        struct ir_value *texels = ir_fmul(b, gradient[axis], ir_i2f(b, first.size_texels[axis], 32));

        sum = sum ? ir_ffma(b, texels, texels, sum) : ir_fmul(b, texels, texels);
    }
    return sum;
}

/* Along x, then along y. */
struct footprint {
    struct ir_value *gradients[2][3];
    struct ir_value *scale_squared[2];
};

static struct footprint footprint_of(const struct sampling *s)
{
    const struct spirv_image_op *op = s->op;
    struct footprint footprint = {0};
    bool implicit = sample_is_implicit(op);

    for (uint32_t axis = 0; axis < 3; axis++) {
        footprint.gradients[0][axis] = op->ddx[axis];
        footprint.gradients[1][axis] = op->ddy[axis];
    }
    if (implicit)
        sample_quad_gradients(s->b, op, footprint.gradients[0], footprint.gradients[1]);
    if (!implicit || op->dim == SpvDimCube) {
        for (uint32_t i = 0; i < 2; i++)
            footprint.scale_squared[i] = length_squared(s, footprint.gradients[i]);
        return footprint;
    }

    /* The same bits, with both directions worked out side by side in the lanes of the quad. */
    struct ir_value *differences[3] = {0};

    for (uint32_t axis = 0; axis < s->axes; axis++)
        differences[axis] = quad_differences(s->b, op->coordinates[axis]);
    for (uint32_t i = 0; i < 2; i++)
        footprint.scale_squared[i] = quad_broadcast(s->b, length_squared(s, differences), 1 + i);
    return footprint;
}

/* bias + log2(x) / 2, in steps. Within 0.0005 levels, and exact for powers of two: a float's bits are its logarithm but
 * for a bulge in each octave. Every texel load waits for this, so the two terms are worked out side by side. */
static struct ir_value *steps_of(struct ir_builder *b, struct ir_value *x, struct ir_value *bias)
{
#define OCTAVE (SAMPLE_LEVEL_STEPS / 2.0F)
    static const float bulge[] = {0.42285717F * OCTAVE * 0x1p-23F, -0.582065F * OCTAVE * 0x1p-46F,
                                  0.15920783F * OCTAVE * 0x1p-69F};
    struct ir_value *start = ir_ffma(b, bias, ir_f32(b, SAMPLE_LEVEL_STEPS), ir_f32(b, -127 * OCTAVE));
    struct ir_value *rough = ir_ffma(b, ir_i2f(b, x, 32), ir_f32(b, OCTAVE * 0x1p-23F), start);
    struct ir_value *mantissa = ir_i2f(b, ir_iand_imm(b, x, (1U << 23) - 1), 32);
#undef OCTAVE

    return ir_ffma(b, ir_fpolynomial(b, bulge, ARRAY_LENGTH(bulge), mantissa), mantissa, rough);
}

/* Returns the square of the scale factor that chooses the level. */
static struct ir_value *scale_squared(const struct sampling *s, struct sample_lod *lod)
{
    struct ir_builder *b = s->b;
    struct footprint footprint = footprint_of(s);
    struct ir_value *x = footprint.scale_squared[0], *y = footprint.scale_squared[1];
    /* The sign of a NaN may differ between tiers, and must not reach the logarithm. */
    struct ir_value *major = ir_fmax(b, ir_fmax(b, x, y), ir_f32(b, 0));

    if (!s->key.anisotropic)
        return major;

    /* Samples less than a texel apart add nothing, so the minor axis counts as at least one. */
    struct ir_value *one = ir_f32(b, 1);
    struct ir_value *limit = ir_fclamp(b, SAMPLER_FIELD(s, max_anisotropy), one, ir_f32(b, KERNEL_MAX_ANISOTROPY));
    struct ir_value *ratio = ir_fsqrt(b, ir_fdiv(b, major, ir_fmax(b, ir_fmin(b, x, y), one)));

    ratio = ir_fclamp(b, ratio, one, limit);
    lod->sample_count = ir_fceil(b, ir_fadd_imm(b, ratio, -ANISOTROPY_SLACK));
    for (uint32_t axis = 0; axis < sample_gradient_axes(s->op); axis++)
        lod->major_axis[axis] =
            ir_select(b, ir_flt(b, y, x), footprint.gradients[0][axis], footprint.gradients[1][axis]);
    return ir_fdiv(b, major, ir_fmul(b, ratio, ratio));
}

struct sample_lod sample_lod(const struct sampling *s)
{
    struct ir_builder *b = s->b;
    const struct spirv_image_op *op = s->op;
    struct ir_value *bias = SAMPLER_FIELD(s, lod_bias), *zero = ir_f32(b, 0);
    struct ir_value *low = SAMPLER_FIELD(s, min_lod), *high = SAMPLER_FIELD(s, max_lod);
    struct sample_lod lod = {0};

    if (op->bias)
        bias = ir_fadd(b, bias, op->bias);
    bias = ir_fclamp(b, bias, ir_f32(b, -KERNEL_MAX_LOD_BIAS), ir_f32(b, KERNEL_MAX_LOD_BIAS));

    struct ir_value *steps = op->lod ? ir_fmul_imm(b, ir_fadd(b, op->lod, bias), SAMPLE_LEVEL_STEPS)
                                     : steps_of(b, scale_squared(s, &lod), bias);

    lod.unclamped = ir_fmul_imm(b, steps, 1.0 / SAMPLE_LEVEL_STEPS);
    if (op->min_lod)
        low = ir_fmax(b, op->min_lod, low);
    lod.magnified = ir_fle(b, ir_fclamp(b, lod.unclamped, low, high), zero);

    /* Clamping the bounds to the view, which is mostly scalar work, leaves one clamp for the lanes. */
    struct ir_value *first = s->image->key.has_min_lod ? IMAGE_FIELD(s->image, min_lod) : zero;
    struct ir_value *last = ir_fadd_imm(b, ir_i2f(b, IMAGE_FIELD(s->image, level_count), 32), -1);

    low = ir_fmul_imm(b, ir_fclamp(b, low, first, last), SAMPLE_LEVEL_STEPS);
    high = ir_fmul_imm(b, ir_fclamp(b, high, first, last), SAMPLE_LEVEL_STEPS);
    lod.steps = ir_fclamp(b, steps, low, high);
    return lod;
}
