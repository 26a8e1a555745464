/* Filters texels of four 8-bit UNORM channels in fixed point, two channels to a word.
 *
 * A channel has 8 bits of fraction, and a weight has 16 and fills both halves of its word. Each mix is off by less than
 * 1/128 of a step, stays between its two values, and is exact where they are equal or the weight is 0. */
#include "sample.h"

#define HIGH_BYTES 0xff00ff00U
#define LOW_HALF 0xffffU

bool sample_can_pack(const struct sampling *s)
{
    const struct format *format = s->image->plain;

    for (uint32_t c = 0; c < 4; c++) {
        if (format->channels[c].size_bits != 8)
            return false;
    }
    return format->number == FORMAT_UNORM && sample_is_linear(s) && sample_is_unscaled(s) && !sample_is_seamless(s) &&
           s->key.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
}

struct sample_colour sample_pack(struct ir_builder *b, struct ir_value *texel)
{
    return (struct sample_colour){
        {ir_iand_imm(b, ir_ishl_imm(b, texel, 8), HIGH_BYTES), ir_iand_imm(b, texel, HIGH_BYTES)}};
}

struct ir_value *sample_packed_weight(struct ir_builder *b, struct ir_value *fixed)
{
    struct ir_value *low = ir_iand_imm(b, fixed, LOW_HALF);

    return ir_ior(b, low, ir_ishl_imm(b, fixed, SAMPLE_FIXED_BITS));
}

/* Neither step carries from one half into the other. */
struct ir_value *sample_packed_mix(struct ir_builder *b, struct ir_value *x, struct ir_value *y,
                                   struct ir_value *weight)
{
    struct ir_value *kept = ir_isub(b, x, ir_umul_halves(b, x, weight));

    return ir_iadd(b, kept, ir_umul_halves(b, y, weight));
}

struct sample_colour sample_unpack(const struct sampling *s, struct sample_colour packed)
{
    struct ir_builder *b = s->b;
    struct sample_colour colour = {0};

    for (uint32_t c = 0; c < 4; c++) {
        uint32_t byte = s->image->plain->channels[c].shift_bits / 8;
        struct ir_value *word = packed.channels[byte % 2];

        if (!s->image->format->channels[c].size_bits)
            continue;
        word = byte < 2 ? ir_iand_imm(b, word, LOW_HALF) : ir_ushr_imm(b, word, 16);
        colour.channels[c] = ir_fmul_imm(b, ir_i2f(b, word, 32), 1.0 / (UINT8_MAX << 8));
    }
    return colour;
}
