/* Sampling from the top: which levels, how many samples, and what is left of the sampler's state for this view. */
#include "sample.h"

#include "scoria/ir/math.h"

static bool can_filter(const struct format *format)
{
    return !format_is_integer(format) && kernel_texel_value_bits(format) == 32;
}

static union sampler_key effective_key(const struct image_access *image)
{
    const struct spirv_image_op *op = image->op;
    union sampler_key key = {.bits = image->source->sampler_key};

    if (op->dim == SpvDimCube)
        key.unnormalised = false;
    if (!can_filter(image->plain))
        key.mag_linear = key.min_linear = key.mip_linear = key.anisotropic = false;
    if (op->lod || key.unnormalised)
        key.anisotropic = false;
    key.first_level_only =
        !image->key.mipmapped || key.unnormalised || (key.first_level_only && !image->key.has_min_lod);
    if (op->operation == SPIRV_IMAGE_GATHER) {
        key.mag_linear = key.min_linear = true;
        key.reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    }
    return key;
}

static struct ir_value *nearest_layer(struct ir_builder *b, struct ir_value *layer, struct ir_value *count)
{
    /* What is too large to convert becomes 2^31. */
    struct ir_value *rounded = ir_f2i_round(b, ir_fmax(b, layer, ir_f32(b, 0)), 32);

    return ir_umin(b, rounded, ir_iadd_imm(b, count, UINT32_MAX));
}

static struct sample_point point_at(const struct sampling *s, struct ir_value *const coordinates[3])
{
    struct ir_builder *b = s->b;
    const struct spirv_image_op *op = s->op;
    struct sample_point point = {.at = {coordinates[0], coordinates[1], coordinates[2]}};

    if (op->dim == SpvDimCube) {
        sample_cube_project(b, coordinates, &point);
        if (op->arrayed)
            point.slice = ir_imul_imm(b, nearest_layer(b, op->coordinates[3], sample_cube_count(s->image)), 6);
    } else if (op->arrayed && s->axes < 3) {
        point.slice = nearest_layer(b, op->coordinates[s->axes], IMAGE_FIELD(s->image, slices));
    }
    return point;
}

static struct ir_value *nearest_level(struct ir_builder *b, const struct sample_lod *lod)
{
    struct ir_value *lowered = ir_ffma(b, lod->steps, ir_f32(b, 1.0F / SAMPLE_LEVEL_STEPS), ir_f32(b, -0.5F));

    return ir_f2i(b, ir_fceil(b, lowered), 32);
}

/* The two levels share their code in a loop. That halves the time to compile it, and a shader of several samples stays
 * within the processor's cache of decoded instructions. */
static struct sample_colour filter_two_levels(const struct sampling *s, const struct sample_point *point,
                                              const struct sample_lod *lod)
{
    struct ir_builder *b = s->b;
    /* Rounding spares the second level where a mapping is 1:1 but for noise. */
    struct ir_value *fixed = ir_f2i_round(b, lod->steps, 32);
    struct ir_value *fraction = ir_iand_imm(b, fixed, SAMPLE_LEVEL_STEPS - 1);
    struct ir_value *weight =
        s->packed ? sample_packed_weight(b, ir_imul_imm(b, fraction, SAMPLE_FIXED_ONE / SAMPLE_LEVEL_STEPS))
                  : ir_fmul_imm(b, ir_i2f(b, fraction, 32), 1.0 / SAMPLE_LEVEL_STEPS);
    struct ir_value *needs_one = ir_ieq_imm(b, ir_ballot(b, ir_ine_imm(b, fraction, 0)), 0);
    /* Rounding up, unlike adding 1, stays within the view in the lanes that are off. */
    struct ir_var *rounding = ir_var_create(b, 32);

    ir_var_store(b, rounding, ir_u32(b, 0));

    struct ir_block *done = ir_block_begin(b);

    ir_loop_begin(b);

    struct ir_value *added = ir_var_load(b, rounding);
    struct sample_colour colour = sample_filter(s, point, ir_ushr_imm(b, ir_iadd(b, fixed, added), KERNEL_MIPMAP_BITS));
    struct sample_colour_var result = sample_var_like(b, colour);

    ir_if(b, ir_ine_imm(b, added, 0));
    sample_var_store(b, result, sample_mix(s, sample_var_load(b, result), colour, weight));
    ir_break(b, done);
    ir_endif(b);
    sample_var_store(b, result, colour);
    ir_break_if(b, done, needs_one);
    ir_var_store(b, rounding, ir_u32(b, SAMPLE_LEVEL_STEPS - 1));
    ir_loop_end(b);
    ir_block_end(b);
    return sample_var_load(b, result);
}

static struct sample_colour filter_levels(const struct sampling *s, struct ir_value *const coordinates[3],
                                          const struct sample_lod *lod)
{
    struct sample_point point = point_at(s, coordinates);

    if (s->key.first_level_only)
        return sample_filter(s, &point, NULL);
    return s->key.mip_linear ? filter_two_levels(s, &point, lod) : sample_filter(s, &point, nearest_level(s->b, lod));
}

/* Gives scaled floats. */
static struct sample_colour sample_levels(struct sampling s, struct ir_value *const coordinates[3],
                                          const struct sample_lod *lod)
{
    s.packed = sample_can_pack(&s);

    struct sample_colour colour = filter_levels(&s, coordinates, lod);

    if (s.packed)
        return sample_unpack(&s, colour);
    if (sample_is_unscaled(&s))
        kernel_texel_scale(s.b, s.image->plain, colour.channels);
    return colour;
}

/* Takes samples at even steps along the footprint's major axis. A running mean keeps a flat colour exact. */
static struct sample_colour sample_anisotropic(const struct sampling *s, const struct sample_lod *lod)
{
    struct ir_builder *b = s->b;
    struct ir_value *step = ir_fdiv(b, ir_f32(b, 1), lod->sample_count);
    struct ir_value *single = ir_feq(b, lod->sample_count, ir_f32(b, 1));
    struct ir_var *taken = ir_var_create(b, 32);
    struct ir_value *coordinates[3] = {0};

    ir_var_store(b, taken, ir_f32(b, 0));

    struct ir_block *done = ir_block_begin(b);

    ir_loop_begin(b);

    struct ir_value *count = ir_fadd_imm(b, ir_var_load(b, taken), 1);
    struct ir_value *along = ir_ffma(b, ir_fadd_imm(b, count, -0.5), step, ir_f32(b, -0.5F));

    for (uint32_t axis = 0; axis < sample_gradient_axes(s->op); axis++) {
        struct ir_value *centre = s->op->coordinates[axis];

        coordinates[axis] = ir_select(b, single, centre, ir_ffma(b, lod->major_axis[axis], along, centre));
    }

    struct sample_colour colour = sample_levels(*s, coordinates, lod);
    struct sample_colour_var mean = sample_var_like(b, colour);
    struct ir_value *earlier_weight = ir_fdiv(b, ir_fadd_imm(b, count, -1), count);
    struct sample_colour mixed = sample_mix(s, colour, sample_var_load(b, mean), earlier_weight);

    sample_var_store(b, mean, mixed);
    ir_var_store(b, taken, count);
    ir_break_if(b, done, ir_fle(b, lod->sample_count, count));
    ir_loop_end(b);
    ir_block_end(b);
    return sample_var_load(b, mean);
}

static void sample(struct sampling *s, struct ir_value *results[4])
{
    struct ir_builder *b = s->b;
    bool filters_differ = s->key.mag_linear != s->key.min_linear;
    struct sample_lod lod = {0};

    if (filters_differ || s->key.anisotropic || !s->key.first_level_only)
        lod = sample_lod(s);
    if (filters_differ)
        s->nearest_lanes = s->key.min_linear ? lod.magnified : ir_inot(b, lod.magnified);

    struct sample_colour colour =
        s->key.anisotropic ? sample_anisotropic(s, &lod) : sample_levels(*s, s->op->coordinates, &lod);

    for (uint32_t c = 0; c < 4; c++)
        results[c] = image_component(s->image, colour.channels, c);
}

static void gather(const struct sampling *s, struct ir_value *results[4])
{
    struct ir_builder *b = s->b;
    struct sample_point point = point_at(s, s->op->coordinates);
    struct sample_colour texels = sample_filter(s, &point, NULL);
    struct ir_value *allowed = ir_bool(b, true);

    if (s->image->key.has_min_lod)
        allowed = ir_flt(b, IMAGE_FIELD(s->image, min_lod), ir_f32(b, 1));
    for (uint32_t i = 0; i < 4; i++)
        results[i] = ir_select(b, allowed, texels.channels[i], ir_const(b, ir_bits(texels.channels[i]), 0));
}

static void query_lod(const struct sampling *s, struct ir_value *results[4])
{
    const union sampler_key given = {.bits = s->image->source->sampler_key};
    struct sample_lod lod = sample_lod(s);

    results[0] = given.mip_linear ? ir_fmul_imm(s->b, lod.steps, 1.0 / SAMPLE_LEVEL_STEPS)
                                  : ir_i2f(s->b, nearest_level(s->b, &lod), 32);
    results[1] = lod.unclamped;
}

void sample_emit(struct image_access *image, struct ir_value *results[4])
{
    const struct spirv_image_op *op = image->op;
    struct sampling s = {.b = image->b, .image = image, .op = op, .key = effective_key(image), .axes = image_axes(op)};

    if (op->reference && can_filter(image->plain) && image->plain->channels[0].size_bits)
        s.reference = image->plain->number == FORMAT_UNORM ? ir_fsaturate(s.b, op->reference) : op->reference;
    if (op->operation == SPIRV_IMAGE_QUERY_LOD)
        query_lod(&s, results);
    else if (op->operation == SPIRV_IMAGE_SAMPLE)
        sample(&s, results);
    else if (s.axes == 2)
        gather(&s, results);
}
