/* The functions of GLSL.std.450 that pack a vector into one scalar, and back. */
#include <spirv/unified1/GLSL.std.450.h>

#include "scoria/ir/math.h"
#include "translator.h"

enum encoding {
    ENCODING_SNORM,
    ENCODING_UNORM,
    ENCODING_HALF,
    ENCODING_RAW,
};

static const struct packing {
    uint32_t pack, unpack;
    enum encoding encoding;
    uint32_t count, bits;
} packings[] = {
    {GLSLstd450PackSnorm4x8, GLSLstd450UnpackSnorm4x8, ENCODING_SNORM, 4, 8},
    {GLSLstd450PackUnorm4x8, GLSLstd450UnpackUnorm4x8, ENCODING_UNORM, 4, 8},
    {GLSLstd450PackSnorm2x16, GLSLstd450UnpackSnorm2x16, ENCODING_SNORM, 2, 16},
    {GLSLstd450PackUnorm2x16, GLSLstd450UnpackUnorm2x16, ENCODING_UNORM, 2, 16},
    {GLSLstd450PackHalf2x16, GLSLstd450UnpackHalf2x16, ENCODING_HALF, 2, 16},
    {GLSLstd450PackDouble2x32, GLSLstd450UnpackDouble2x32, ENCODING_RAW, 2, 32},
};

static struct ir_value *largest(struct ir_builder *b, const struct packing *packing)
{
    return ir_f32(b, (float)((1U << (packing->bits - (packing->encoding == ENCODING_SNORM))) - 1));
}

static struct ir_value *encode(struct ir_builder *b, const struct packing *packing, struct ir_value *x)
{
    if (packing->encoding == ENCODING_RAW)
        return x;
    if (packing->encoding == ENCODING_HALF)
        return ir_f2f(b, x, 16);
    x = ir_fclamp(b, x, ir_f32(b, packing->encoding == ENCODING_SNORM ? -1.0F : 0.0F), ir_f32(b, 1));
    return ir_trunc(b, ir_f2i_round(b, ir_fmul(b, x, largest(b, packing)), 32), packing->bits);
}

static struct ir_value *decode(struct ir_builder *b, const struct packing *packing, struct ir_value *x)
{
    switch (packing->encoding) {
    case ENCODING_SNORM:
        return ir_fmax(b, ir_fdiv(b, ir_i2f(b, x, 32), largest(b, packing)), ir_f32(b, -1));
    case ENCODING_UNORM:
        return ir_fdiv(b, ir_u2f(b, x, 32), largest(b, packing));
    case ENCODING_HALF:
        return ir_f2f(b, x, 32);
    default:
        return x;
    }
}

void glsl_translate_packing(struct translator *t, uint32_t number)
{
    const struct packing *packing = packings;
    struct ir_value *fields[4];

    while (packing->pack != number && packing->unpack != number)
        packing++;

    bool packs = number == packing->pack;
    uint32_t whole_bits = packing->count * packing->bits;
    struct ir_value **x = operand_numbers(t, 0, TYPE_VOID, packs ? packing->count : 1);

    REQUIRE(t, ir_bits(x[0]) == (packs ? 32 : whole_bits), "the operand has the wrong width");
    if (packs) {
        struct ir_value *whole;

        for (uint32_t i = 0; i < packing->count; i++)
            fields[i] = encode(t->b, packing, x[i]);
        spirv_check_builder(t);
        scalars_repack(t->b, fields, &whole, 1, whole_bits);
        result_define_scalar(t, whole);
    } else {
        scalars_repack(t->b, x, fields, packing->count, packing->bits);
        for (uint32_t i = 0; i < packing->count; i++)
            fields[i] = decode(t->b, packing, fields[i]);
        result_define(t, fields, packing->count);
    }
}
