/* Reads the texels around a point in one level, and mixes them.
 *
 * Gathering texels costs more than all the arithmetic, so neighbours along x come in one load, but for the rare times
 * that they are apart in some lane. */
#include "sample.h"

#include "scoria/ir/math.h"

/* Texel n has index[n >> axis & 1] along each axis. */
struct footprint {
    struct sample_span spans[3];
    struct sample_colour texels[8];
};

/* ---- Colours. */

struct sample_colour_var sample_var_like(struct ir_builder *b, struct sample_colour model)
{
    struct sample_colour_var var = {0};

    for (uint32_t c = 0; c < 4; c++) {
        if (model.channels[c])
            var.channels[c] = ir_var_create(b, ir_bits(model.channels[c]));
    }
    return var;
}

struct sample_colour_var sample_var_create(struct ir_builder *b, struct sample_colour initial)
{
    struct sample_colour_var var = sample_var_like(b, initial);

    sample_var_store(b, var, initial);
    return var;
}

void sample_var_store(struct ir_builder *b, struct sample_colour_var var, struct sample_colour colour)
{
    for (uint32_t c = 0; c < 4; c++) {
        if (var.channels[c] && colour.channels[c])
            ir_var_store(b, var.channels[c], colour.channels[c]);
    }
}

struct sample_colour sample_var_load(struct ir_builder *b, struct sample_colour_var var)
{
    struct sample_colour colour = {0};

    for (uint32_t c = 0; c < 4; c++) {
        if (var.channels[c])
            colour.channels[c] = ir_var_load(b, var.channels[c]);
    }
    return colour;
}

static struct ir_value *mix_channel(const struct sampling *s, struct ir_value *x, struct ir_value *y,
                                    struct ir_value *weight)
{
    struct ir_builder *b = s->b;
    enum format_number number = s->image->plain->number;
    struct ir_value *mixed;

    if (s->packed)
        return sample_packed_mix(b, x, y, weight);
    if (s->key.reduction == VK_SAMPLER_REDUCTION_MODE_MIN)
        mixed = ir_fmin(b, x, y);
    else if (s->key.reduction == VK_SAMPLER_REDUCTION_MODE_MAX)
        mixed = ir_fmax(b, x, y);
    else if (s->reference || (number != FORMAT_SFLOAT && number != FORMAT_UFLOAT))
        return ir_flerp(b, x, y, weight);
    else
        mixed = ir_flerp(b, x, y, weight); /* either may be infinite or NaN */
    return ir_select(b, ir_feq(b, weight, ir_f32(b, 0)), x, mixed);
}

struct sample_colour sample_mix(const struct sampling *s, struct sample_colour first, struct sample_colour second,
                                struct ir_value *weight)
{
    for (uint32_t c = 0; c < 4; c++) {
        if (first.channels[c] && second.channels[c])
            first.channels[c] = mix_channel(s, first.channels[c], second.channels[c], weight);
    }
    return first;
}

/* ---- One texel. */

static VkSamplerAddressMode address_mode(const struct sampling *s, uint32_t axis)
{
    return sample_is_seamless(s) ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : sampler_key_address_mode(s->key, axis);
}

static bool has_border(const struct sampling *s)
{
    for (uint32_t axis = 0; axis < s->axes; axis++) {
        if (address_mode(s, axis) == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            return true;
    }
    return false;
}

bool sample_is_unscaled(const struct sampling *s)
{
    return !has_border(s) && !s->reference && s->op->operation != SPIRV_IMAGE_GATHER;
}

/* One channel of the border colour, brought into the range of the format. */
static struct ir_value *border_channel(const struct sampling *s, uint32_t channel)
{
    struct ir_builder *b = s->b;
    const struct format *format = s->image->plain;
    uint32_t size_bits = format->channels[channel].size_bits;
    uint32_t largest = UINT32_MAX >> (32 - MIN(size_bits, 32U));
    struct ir_value *value = SAMPLER_FIELD(s, border[channel]);

    switch (format->number) {
    case FORMAT_UNORM:
    case FORMAT_SRGB:
        return ir_fsaturate(b, value);
    case FORMAT_SNORM:
        return ir_fclamp(b, value, ir_f32(b, -1), ir_f32(b, 1));
    case FORMAT_UFLOAT:
    case FORMAT_SHARED_EXPONENT:
        return ir_fmax(b, value, ir_f32(b, 0));
    case FORMAT_UINT:
        return size_bits == 64 ? ir_zext(b, value, 64) : ir_umin_imm(b, value, largest);
    case FORMAT_SINT:
        if (size_bits == 64)
            return ir_sext(b, value, 64);
        return ir_imax(b, ir_imin(b, value, ir_u32(b, largest / 2)), ir_u32(b, ~(largest / 2)));
    default:
        return size_bits == 64 ? ir_f2f(b, value, 64) : value;
    }
}

static struct ir_value *compare_depth(const struct sampling *s, struct ir_value *depth)
{
    struct ir_builder *b = s->b;
    struct ir_value *const passes[] = {
        [VK_COMPARE_OP_NEVER] = ir_bool(b, false),
        [VK_COMPARE_OP_LESS] = ir_flt(b, s->reference, depth),
        [VK_COMPARE_OP_EQUAL] = ir_feq(b, s->reference, depth),
        [VK_COMPARE_OP_LESS_OR_EQUAL] = ir_fle(b, s->reference, depth),
        [VK_COMPARE_OP_GREATER] = ir_flt(b, depth, s->reference),
        [VK_COMPARE_OP_NOT_EQUAL] = ir_fne(b, s->reference, depth),
        [VK_COMPARE_OP_GREATER_OR_EQUAL] = ir_fle(b, depth, s->reference),
        [VK_COMPARE_OP_ALWAYS] = ir_bool(b, true),
    };

    return ir_select(b, passes[s->key.compare], ir_f32(b, 1), ir_f32(b, 0));
}

/* "Texel Input Operations", up to the conversion to RGBA. `is_border` may be NULL. */
static struct sample_colour convert(const struct sampling *s, const struct kernel_texel *texel,
                                    struct ir_value *is_border)
{
    struct sample_colour colour;

    if (s->packed)
        return sample_pack(s->b, texel->elements[0]);
    image_unpack_unscaled(s->image, texel, colour.channels);
    if (!sample_is_unscaled(s))
        kernel_texel_scale(s->b, s->image->plain, colour.channels);
    for (uint32_t c = 0; is_border && c < 4; c++) {
        if (colour.channels[c])
            colour.channels[c] = ir_select(s->b, is_border, border_channel(s, c), colour.channels[c]);
    }
    return s->reference ? (struct sample_colour){{compare_depth(s, colour.channels[0])}} : colour;
}

/* A flat picture without mipmaps is mostly drawn upright and at about its own size. Elsewhere, looking for texels that
 * lie close together costs more than it finds. */
static uint8_t access_flags(const struct sampling *s)
{
    bool is_picture = s->key.first_level_only && s->op->dim == SpvDim2D && !s->reference && !s->key.anisotropic;

    return IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES | (is_picture ? IR_ACCESS_NEAR : 0);
}

static struct kernel_texel load_texel(const struct sampling *s, struct image_place place)
{
    return image_load(s->image, place, (struct ir_access){.flags = access_flags(s)});
}

/* ---- A footprint within one slice, or one volume. */

static struct ir_value *slice_of_face(struct ir_builder *b, const struct sample_point *point, struct ir_value *face)
{
    if (!face || !point->slice)
        return face ? face : point->slice;
    return ir_iadd(b, point->slice, face);
}

static struct image_place locate(const struct sampling *s, const struct sample_point *point,
                                 const struct image_level *level, const struct sample_span spans[3], uint32_t n)
{
    struct ir_value *slice = s->axes == 3 ? spans[2].index[n >> 2] : slice_of_face(s->b, point, point->face);

    return image_locate(s->image, level, spans[0].index[n & 1], spans[1].index[n >> 1 & 1], slice);
}

static struct ir_value *is_border(struct ir_builder *b, const struct sample_span spans[3], uint32_t n)
{
    struct ir_value *any = NULL;

    for (uint32_t axis = 0; axis < 3; axis++) {
        struct ir_value *outside = spans[axis].outside[n >> axis & 1];

        if (outside)
            any = any ? ir_ior(b, any, outside) : outside;
    }
    return any;
}

static uint32_t texel_count(const struct sampling *s)
{
    return sample_is_linear(s) ? 1U << s->axes : 1;
}

static bool loads_pairs(const struct sampling *s)
{
    return sample_is_linear(s) && !s->image->format->decode && kernel_texel_loads_pairs(s->image->format);
}

static void load_texels(const struct sampling *s, const struct image_place places[8], bool in_pairs,
                        struct kernel_texel texels[8])
{
    for (uint32_t n = 0; n < texel_count(s); n += in_pairs ? 2 : 1) {
        struct ir_access pair = {IMAGE_FIELD(s->image, base), places[n].offset_bytes, .flags = access_flags(s)};

        if (in_pairs)
            kernel_texel_load_pair(s->b, s->image->format, pair, &texels[n]);
        else
            texels[n] = load_texel(s, places[n]);
    }
}

static void locate_texels(const struct sampling *s, const struct sample_point *point, const struct image_level *level,
                          const struct sample_span spans[3], struct image_place places[8])
{
    for (uint32_t n = 0; n < texel_count(s); n++)
        places[n] = locate(s, point, level, spans, n);
}

/* Choosing before any load leaves the usual way the fewest values to keep in registers. */
static void load_pairs_unless_apart(const struct sampling *s, const struct sample_point *point,
                                    const struct image_level *level, const struct sample_span spans[3],
                                    struct kernel_texel texels[8])
{
    struct ir_builder *b = s->b;
    struct ir_var *vars[8][IR_MAX_ELEMENTS] = {0};
    struct image_place places[8];

    ir_if(b, ir_ieq_imm(b, ir_ballot(b, spans[0].apart), 0));
    for (uint32_t way = 0; way < 2; way++) {
        if (way)
            ir_else(b);
        locate_texels(s, point, level, spans, places);
        load_texels(s, places, !way, texels);
        for (uint32_t n = 0; n < texel_count(s); n++) {
            for (uint32_t i = 0; i < IR_MAX_ELEMENTS && texels[n].elements[i]; i++) {
                if (!way)
                    vars[n][i] = ir_var_create(b, ir_bits(texels[n].elements[i]));
                ir_var_store(b, vars[n][i], texels[n].elements[i]);
            }
        }
    }
    ir_endif(b);
    for (uint32_t n = 0; n < texel_count(s); n++) {
        for (uint32_t i = 0; i < IR_MAX_ELEMENTS && vars[n][i]; i++)
            texels[n].elements[i] = ir_var_load(b, vars[n][i]);
    }
}

static struct footprint read_footprint(const struct sampling *s, const struct sample_point *point,
                                       const struct image_level *level)
{
    bool in_pairs = loads_pairs(s) && s->reach != SAMPLE_NEAR_BORDER;
    struct footprint footprint = {0};
    struct image_place places[8];
    struct kernel_texel texels[8];

    for (uint32_t axis = 0; axis < s->axes; axis++)
        footprint.spans[axis] = sample_wrap(s, address_mode(s, axis), axis, point->at[axis], level->size_texels[axis]);
    if (in_pairs && footprint.spans[0].apart) {
        load_pairs_unless_apart(s, point, level, footprint.spans, texels);
    } else {
        locate_texels(s, point, level, footprint.spans, places);
        load_texels(s, places, in_pairs, texels);
    }
    for (uint32_t n = 0; n < texel_count(s); n++)
        footprint.texels[n] = convert(s, &texels[n], is_border(s->b, footprint.spans, n));
    return footprint;
}

/* ---- A footprint that crosses the edge of a cube's face. */

/* The texel beyond a corner has been read as a copy of the one inside it. Makes it the mean of the three that exist. */
static void average_corner(struct ir_builder *b, struct footprint *footprint, struct ir_value *const is_corner[4])
{
    struct sample_colour *texels = footprint->texels;

    for (uint32_t c = 0; c < 4; c++) {
        if (!texels[0].channels[c])
            continue;

        struct ir_value *falling = ir_fadd(b, texels[0].channels[c], texels[3].channels[c]);
        struct ir_value *rising = ir_fadd(b, texels[1].channels[c], texels[2].channels[c]);
        struct ir_value *excess = ir_fsub(b, rising, falling);

        for (uint32_t n = 0; n < 4; n++) {
            struct ir_value *copy = texels[n].channels[c];
            struct ir_value *third = ir_f32(b, (n == 0 || n == 3 ? 1.0F : -1.0F) / 3);

            texels[n].channels[c] = ir_select(b, is_corner[n], ir_ffma(b, excess, third, copy), copy);
        }
    }
}

static struct footprint read_across_faces(const struct sampling *s, const struct sample_point *point,
                                          const struct image_level *level)
{
    struct ir_builder *b = s->b;
    struct ir_value *last = ir_iadd_imm(b, level->size_texels[0], UINT32_MAX), *is_corner[4];
    struct footprint footprint = {0};
    const struct sample_span *spans = footprint.spans;

    for (uint32_t axis = 0; axis < 2; axis++)
        footprint.spans[axis] =
            sample_wrap(s, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, axis, point->at[axis], level->size_texels[axis]);
    for (uint32_t n = 0; n < 4; n++) {
        uint32_t i = n & 1, j = n >> 1;
        struct sample_cube_texel texel = {point->face, {spans[0].index[i], spans[1].index[j]}};
        struct ir_value *edge =
            ir_select(b, spans[0].outside[i], ir_u32(b, SAMPLE_LEFT + i), ir_u32(b, SAMPLE_TOP + j));
        struct ir_value *crosses = ir_ixor(b, spans[0].outside[i], spans[1].outside[j]);
        struct sample_cube_texel across = sample_cube_cross(b, texel, edge, last);
        struct image_place place =
            image_locate(s->image, level, ir_select(b, crosses, across.at[0], texel.at[0]),
                         ir_select(b, crosses, across.at[1], texel.at[1]),
                         slice_of_face(b, point, ir_select(b, crosses, across.face, texel.face)));
        struct kernel_texel bits = load_texel(s, place);

        footprint.texels[n] = convert(s, &bits, NULL);
        is_corner[n] = ir_iand(b, spans[0].outside[i], spans[1].outside[j]);
    }
    if (!format_is_integer(s->image->plain) && s->key.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
        average_corner(b, &footprint, is_corner);
    return footprint;
}

/* ---- The result. */

static struct sample_colour reduce(const struct sampling *s, struct footprint footprint)
{
    static const uint32_t gather_order[4] = {2, 3, 1, 0};
    struct sample_colour *texels = footprint.texels, gathered;

    if (s->op->operation == SPIRV_IMAGE_GATHER) {
        for (uint32_t i = 0; i < 4; i++)
            gathered.channels[i] =
                image_component(s->image, texels[gather_order[i]].channels, s->op->gather_component % 4);
        return gathered;
    }
    for (uint32_t axis = 0; sample_is_linear(s) && axis < s->axes; axis++) {
        for (size_t n = 0; n < 1U << (s->axes - axis - 1); n++)
            texels[n] = sample_mix(s, texels[2 * n], texels[2 * n + 1], footprint.spans[axis].weight);
    }
    return texels[0];
}

/* Most footprints are far from the border, and need none of its tests. Both ways give them the same bits. */
static struct sample_colour filter_by_reach(struct sampling s, const struct sample_point *point,
                                            const struct image_level *level)
{
    struct ir_builder *b = s.b;
    struct ir_value *leaves = ir_bool(b, false);

    s.reach = SAMPLE_INSIDE;
    for (uint32_t axis = 0; axis < s.axes; axis++) {
        struct sample_span span =
            sample_wrap(&s, address_mode(&s, axis), axis, point->at[axis], level->size_texels[axis]);

        leaves = span.leaves ? ir_ior(b, leaves, span.leaves) : leaves;
    }
    ir_if(b, ir_ieq_imm(b, ir_ballot(b, leaves), 0));

    struct sample_colour_var result = sample_var_create(b, reduce(&s, read_footprint(&s, point, level)));

    ir_else(b);
    s.reach = SAMPLE_NEAR_BORDER;
    sample_var_store(b, result, reduce(&s, read_footprint(&s, point, level)));
    ir_endif(b);
    return sample_var_load(b, result);
}

struct sample_colour sample_filter(const struct sampling *s, const struct sample_point *point, struct ir_value *number)
{
    struct ir_builder *b = s->b;
    struct image_level level = image_level(s->image, number);

    if (has_border(s) && loads_pairs(s))
        return filter_by_reach(*s, point, &level);

    struct sample_colour colour = reduce(s, read_footprint(s, point, &level));

    if (!sample_is_seamless(s) || !sample_is_linear(s))
        return colour;

    struct sample_colour_var result = sample_var_create(b, colour);
    struct ir_value *leaves = ir_ior(b, sample_leaves_level(s, point->at[0], level.size_texels[0]),
                                     sample_leaves_level(s, point->at[1], level.size_texels[1]));

    ir_if(b, s->nearest_lanes ? ir_iand(b, leaves, ir_inot(b, s->nearest_lanes)) : leaves);
    sample_var_store(b, result, reduce(s, read_across_faces(s, point, &level)));
    ir_endif(b);
    return sample_var_load(b, result);
}
