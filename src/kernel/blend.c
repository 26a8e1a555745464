/* Builds the specification's "The Framebuffer" chapter for one colour attachment. */
#include "blend.h"

#include "scoria/ir/math.h"

#define ALPHA 3

enum operand {
    NOTHING,
    SOURCE,
    SECOND_SOURCE,
    DESTINATION,
    CONSTANT,
    OPERAND_COUNT
};

static const struct factor {
    uint8_t operand;
    bool alpha, one_minus;
} factors[] = {
    [VK_BLEND_FACTOR_ZERO] = {NOTHING},
    [VK_BLEND_FACTOR_ONE] = {NOTHING, false, true},
    [VK_BLEND_FACTOR_SRC_COLOR] = {SOURCE},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR] = {SOURCE, false, true},
    [VK_BLEND_FACTOR_DST_COLOR] = {DESTINATION},
    [VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR] = {DESTINATION, false, true},
    [VK_BLEND_FACTOR_SRC_ALPHA] = {SOURCE, true},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA] = {SOURCE, true, true},
    [VK_BLEND_FACTOR_DST_ALPHA] = {DESTINATION, true},
    [VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA] = {DESTINATION, true, true},
    [VK_BLEND_FACTOR_CONSTANT_COLOR] = {CONSTANT},
    [VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR] = {CONSTANT, false, true},
    [VK_BLEND_FACTOR_CONSTANT_ALPHA] = {CONSTANT, true},
    [VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA] = {CONSTANT, true, true},
    [VK_BLEND_FACTOR_SRC_ALPHA_SATURATE] = {NOTHING, false, true}, /* as it applies to alpha */
    [VK_BLEND_FACTOR_SRC1_COLOR] = {SECOND_SOURCE},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR] = {SECOND_SOURCE, false, true},
    [VK_BLEND_FACTOR_SRC1_ALPHA] = {SECOND_SOURCE, true},
    [VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA] = {SECOND_SOURCE, true, true},
};

struct blender {
    struct ir_builder *b;
    const struct format *format;
    struct ir_value *operands[OPERAND_COUNT][4];
    /* A UNORM attachment is blended in units of its codes, which spares two conversions. Other formats have NULL. */
    struct ir_value *codes[4];
};

/* Fixed-point attachments blend within their range. */
static struct ir_value *clamp_to_format(const struct blender *blender, struct ir_value *value)
{
    struct ir_builder *b = blender->b;

    if (blender->format->number == FORMAT_UNORM || blender->format->number == FORMAT_SRGB)
        return ir_fsaturate(b, value);
    return blender->format->number == FORMAT_SNORM ? ir_fclamp(b, value, ir_f32(b, -1), ir_f32(b, 1)) : value;
}

/* With an SNORM attachment this reaches 2. The conformance suite, like GPUs, clamps only what goes into a factor. */
static struct ir_value *one_minus(struct ir_builder *b, struct ir_value *value)
{
    return ir_fsub(b, ir_f32(b, 1), value);
}

/* NULL for zero. */
static struct ir_value *weight_of(const struct blender *blender, VkBlendFactor name, uint32_t channel)
{
    struct ir_builder *b = blender->b;
    struct factor factor = name < ARRAY_LENGTH(factors) ? factors[name] : factors[VK_BLEND_FACTOR_ZERO];

    if (name == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE && channel != ALPHA)
        return ir_fmin(b, blender->operands[SOURCE][ALPHA], one_minus(b, blender->operands[DESTINATION][ALPHA]));
    if (factor.operand == NOTHING)
        return factor.one_minus ? ir_f32(b, 1) : NULL;

    struct ir_value *operand = blender->operands[factor.operand][factor.alpha ? ALPHA : channel];

    return factor.one_minus ? one_minus(b, operand) : operand;
}

static struct ir_value *blend_channel(const struct blender *blender, const struct kernel_blend_equation *equation,
                                      uint32_t channel)
{
    struct ir_builder *b = blender->b;
    struct ir_value *code = blender->codes[channel];
    double unit = code ? (1U << blender->format->channels[channel].size_bits) - 1 : 1;
    struct ir_value *source = blender->operands[SOURCE][channel];
    struct ir_value *destination = code ? code : blender->operands[DESTINATION][channel];

    if (equation->op == VK_BLEND_OP_MIN || equation->op == VK_BLEND_OP_MAX)
        return (equation->op == VK_BLEND_OP_MIN ? ir_fmin : ir_fmax)(b, ir_fmul_imm(b, source, unit), destination);

    struct ir_value *source_weight = weight_of(blender, equation->source, channel);
    struct ir_value *destination_weight = weight_of(blender, equation->destination, channel);
    struct ir_value *sum = ir_f32(b, 0);

    if (source_weight)
        sum = ir_fmul(b, source,
                      ir_fmul_imm(b, source_weight, equation->op == VK_BLEND_OP_REVERSE_SUBTRACT ? -unit : unit));
    if (destination_weight)
        sum = ir_ffma(b, destination,
                      equation->op == VK_BLEND_OP_SUBTRACT ? ir_fneg(b, destination_weight) : destination_weight, sum);
    return code && equation->op != VK_BLEND_OP_ADD ? ir_fmax(b, sum, ir_f32(b, 0)) : sum;
}

static struct kernel_texel blend(const struct kernel_pixels *pixels, const struct kernel_blend_target *state,
                                 const struct kernel_colours *colours, const struct kernel_place *place)
{
    struct ir_builder *b = pixels->b;
    struct blender blender = {.b = b, .format = place->format};
    struct format stored = *place->format;
    struct ir_value *blended[4];

    if (stored.number == FORMAT_UNORM) {
        stored.number = FORMAT_UINT;
        kernel_texel_unpack(b, &stored, &place->old, blender.codes);
        for (uint32_t i = 0; i < 4; i++)
            blender.codes[i] = ir_i2f(b, blender.codes[i], 32);
    }
    kernel_texel_unpack(b, place->format, &place->old, blender.operands[DESTINATION]);
    for (uint32_t i = 0; i < 4; i++) {
        struct ir_value *constant = ir_load_field(b, KERNEL_RUN_FIELD(pixels, blend),
                                                  offsetof(struct kernel_blend, constants) + i * sizeof(float), 4);

        blender.operands[SOURCE][i] = clamp_to_format(&blender, colours->first[i]);
        blender.operands[SECOND_SOURCE][i] = clamp_to_format(&blender, colours->second[i]);
        blender.operands[CONSTANT][i] = clamp_to_format(&blender, constant);
    }
    for (uint32_t i = 0; i < 4; i++) {
        blended[i] = blend_channel(&blender, i == ALPHA ? &state->alpha : &state->colour, i);
        if (blender.codes[i])
            blended[i] = ir_f2i_round(b, blended[i], 32);
    }
    return kernel_texel_pack(b, &stored, blended);
}

/* A VkLogicOp is its own truth table: from the lowest bit, the results for s & d, s & ~d, ~s & d and ~s & ~d. */
static struct kernel_texel apply_logic(struct ir_builder *b, VkLogicOp op, const struct kernel_texel *source,
                                       const struct kernel_texel *destination)
{
    struct kernel_texel result = {0};

    for (uint32_t i = 0; i < IR_MAX_ELEMENTS && destination->elements[i]; i++) {
        struct ir_value *s = source->elements[i], *d = destination->elements[i];

        result.elements[i] = ir_const(b, ir_bits(d), 0);
        FOR_EACH_BIT (row, op & 15) {
            struct ir_value *term = ir_iand(b, row & 2 ? ir_inot(b, s) : s, row & 1 ? ir_inot(b, d) : d);

            result.elements[i] = ir_ior(b, result.elements[i], term);
        }
    }
    return result;
}

static VkColorComponentFlags channels_of(const struct format *format)
{
    VkColorComponentFlags channels = 0;

    for (uint32_t i = 0; i < 4; i++)
        channels |= (VkColorComponentFlags)(format->channels[i].size_bits != 0) << i;
    return channels;
}

void kernel_emit_merge(const struct kernel_pixels *pixels, const struct kernel_merge *merge, uint32_t target,
                       uint32_t samples, const struct kernel_colours *colours, struct ir_value *coverage)
{
    struct ir_builder *b = pixels->b;
    const struct format *format = format_at(merge->format);
    bool partial = merge->blend.write_mask != channels_of(format);
    struct kernel_texel fresh = {0};

    if (!merge->blend.enable)
        fresh = kernel_texel_pack(b, format, colours->first);

    struct kernel_loop loop = kernel_samples_begin(b, samples, colours->sample);
    struct kernel_turns turns = {.lanes = kernel_covers(b, coverage, loop.index)};

    /* A plain write needs no turns: where lanes collide, the last wins. */
    if (merge->blend.enable || merge->logic_op_enable)
        turns = kernel_turns_begin(pixels, turns.lanes);

    struct kernel_place place = kernel_place_load(pixels, target, format, loop.index);

    if (merge->blend.enable)
        fresh = blend(pixels, &merge->blend, colours, &place);
    if (merge->logic_op_enable)
        fresh = apply_logic(b, merge->logic_op, &fresh, &place.old);
    if (partial)
        fresh = kernel_texel_merge(b, format, &fresh, &place.old, merge->blend.write_mask);
    kernel_place_store(pixels, &place, &fresh, turns.lanes);
    kernel_turns_end(pixels, &turns);
    kernel_samples_end(b, &loop, samples);
}

struct kernel_merge kernel_merge_of(const struct kernel_fragment_state *state, uint32_t target)
{
    const struct kernel_blend *all = state->blend;
    const struct format *format = format_at(state->formats[target]);
    struct kernel_merge merge = {0};

    if (!format || !(all->write_enables >> target & 1) || !(all->targets[target].write_mask & channels_of(format)))
        return merge;
    merge.format = state->formats[target];
    /* A logic operation switches blending off even for the formats that it does not apply to. */
    if (all->logic_op_enable) {
        merge.logic_op_enable =
            format_is_integer(format) || format->number == FORMAT_UNORM || format->number == FORMAT_SNORM;
        merge.logic_op = merge.logic_op_enable ? all->logic_op : 0;
    } else if (all->targets[target].enable && !format_is_integer(format)) {
        merge.blend = all->targets[target];
    }
    merge.blend.write_mask = all->targets[target].write_mask & channels_of(format);
    return merge;
}
