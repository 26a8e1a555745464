/* Loads, stores, unpacks and packs texels, as their format's row describes them. No channel straddles two elements. */
#include "scoria/kernel/texel.h"

#include "scoria/ir/math.h"
#include "texel_number.h"

/* Up to this size, a code times the rounded reciprocal is as good as the quotient for every later use. */
#define MAX_RECIPROCAL_BITS 10

static uint32_t element_bits(const struct format *format)
{
    if (kernel_texel_value_bits(format) == 64)
        return 64;
    if (format->block_bytes % 3 == 0)
        return format->block_bytes / 3 * 8;
    return MIN(format->block_bytes * 8U, 32U);
}

static uint32_t element_count(const struct format *format)
{
    return format->block_bytes * 8U / element_bits(format);
}

/* Where a channel is. */
struct field {
    uint32_t element, shift_bits, size_bits;
    uint32_t room_bits; /* of the element in memory */
    enum format_number number;
};

static struct field field_of(const struct format *format, uint32_t channel)
{
    struct format_channel place = format->channels[channel];
    uint32_t room_bits = element_bits(format);

    return (struct field){
        .element = place.shift_bits / room_bits,
        .shift_bits = place.shift_bits % room_bits,
        .size_bits = place.size_bits,
        .room_bits = room_bits,
        .number = format->number == FORMAT_SRGB && channel == 3 ? FORMAT_UNORM : format->number,
    };
}

static uint64_t largest_unsigned(uint32_t size_bits)
{
    return UINT64_MAX >> (64 - size_bits);
}

static uint32_t largest_signed(uint32_t size_bits)
{
    return (uint32_t)(largest_unsigned(size_bits) >> 1);
}

/* ---- Memory. */

struct kernel_texel kernel_texel_load(struct ir_builder *b, const struct format *format, struct ir_access access)
{
    struct kernel_texel texel = {0};

    access.bits = (uint8_t)element_bits(format);
    access.count = (uint8_t)element_count(format);
    ir_load_elements(b, &access, texel.elements);
    for (uint32_t i = 0; access.bits < 32 && i < access.count; i++)
        texel.elements[i] = ir_zext(b, texel.elements[i], 32);
    return texel;
}

void kernel_texel_load_pair(struct ir_builder *b, const struct format *format, struct ir_access access,
                            struct kernel_texel texels[2])
{
    uint32_t bits = element_bits(format), count = element_count(format);
    struct ir_value *elements[IR_MAX_ELEMENTS];

    access.bits = (uint8_t)MAX(bits, 32U);
    access.count = (uint8_t)(bits < 32 ? 1 : 2 * count);
    ir_load_elements(b, &access, elements);
    if (bits < 32) {
        elements[1] = ir_iand_imm(b, ir_ushr_imm(b, elements[0], bits), largest_unsigned(bits));
        elements[0] = ir_iand_imm(b, elements[0], largest_unsigned(bits));
    }
    texels[0] = texels[1] = (struct kernel_texel){0};
    for (uint32_t i = 0; i < 2 * count; i++)
        texels[i / count].elements[i % count] = elements[i];
}

void kernel_texel_store(struct ir_builder *b, const struct format *format, struct ir_access access,
                        const struct kernel_texel *texel)
{
    struct ir_value *elements[IR_MAX_ELEMENTS];

    access.bits = (uint8_t)element_bits(format);
    access.count = (uint8_t)element_count(format);
    for (uint32_t i = 0; i < access.count; i++)
        elements[i] = access.bits < 32 ? ir_trunc(b, texel->elements[i], access.bits) : texel->elements[i];
    ir_store_elements(b, &access, elements);
}

/* ---- Unpacking. */

static bool is_topmost(struct field field)
{
    return field.shift_bits + field.size_bits == field.room_bits;
}

static struct ir_value *extract_unsigned(struct ir_builder *b, struct ir_value *element, struct field field)
{
    if (field.shift_bits)
        element = ir_ushr_imm(b, element, field.shift_bits);
    return is_topmost(field) ? element : ir_iand_imm(b, element, largest_unsigned(field.size_bits));
}

static struct ir_value *extract_signed(struct ir_builder *b, struct ir_value *element, struct field field)
{
    if (field.size_bits >= 32)
        return element;
    return ir_ishr_imm(b, ir_ishl_imm(b, element, 32 - field.shift_bits - field.size_bits), 32 - field.size_bits);
}

/* A UNORM code is converted where it lies, which saves a shift: the scale makes up for it exactly. */
static uint32_t unorm_shift_kept(struct field field)
{
    return is_topmost(field) ? 0 : field.shift_bits;
}

static struct ir_value *unpack_unscaled(struct ir_builder *b, struct ir_value *element, struct field field)
{
    switch (field.number) {
    case FORMAT_UNORM:
        if (unorm_shift_kept(field))
            return ir_i2f(b, ir_iand_imm(b, element, largest_unsigned(field.size_bits) << field.shift_bits), 32);
        return ir_i2f(b, extract_unsigned(b, element, field), 32);
    case FORMAT_SNORM:
        return ir_fmax(b, ir_i2f(b, extract_signed(b, element, field), 32),
                       ir_f32(b, -(float)largest_signed(field.size_bits)));
    case FORMAT_USCALED:
        return ir_i2f(b, extract_unsigned(b, element, field), 32);
    case FORMAT_SSCALED:
        return ir_i2f(b, extract_signed(b, element, field), 32);
    case FORMAT_UINT:
        return extract_unsigned(b, element, field);
    case FORMAT_SINT:
        return extract_signed(b, element, field);
    case FORMAT_SFLOAT:
        if (field.size_bits != 16)
            return element;
        return ir_f2f(b, ir_trunc(b, field.shift_bits ? ir_ushr_imm(b, element, field.shift_bits) : element, 16), 32);
    case FORMAT_UFLOAT:
        return texel_decode_ufloat(b, extract_unsigned(b, element, field), field.size_bits);
    case FORMAT_SHARED_EXPONENT:
        return ir_fmul(b, ir_i2f(b, extract_unsigned(b, element, field), 32), texel_shared_exponent_scale(b, element));
    case FORMAT_SRGB:
        return texel_decode_srgb(b, extract_unsigned(b, element, field));
    }
    return element;
}

void kernel_texel_unpack_unscaled(struct ir_builder *b, const struct format *format, const struct kernel_texel *texel,
                                  struct ir_value *channels[4])
{
    for (uint32_t c = 0; c < 4; c++) {
        struct field field = field_of(format, c);

        channels[c] = field.size_bits ? unpack_unscaled(b, texel->elements[field.element], field) : NULL;
    }
}

/* Wide codes get the correctly rounded quotient, from a reciprocal in two parts, so that they survive a round trip and
 * equal a depth that an application has divided itself. */
static struct ir_value *divide(struct ir_builder *b, struct ir_value *code, double divisor, uint32_t size_bits)
{
    float high = (float)(1 / divisor);

    if (size_bits <= MAX_RECIPROCAL_BITS)
        return ir_fmul_imm(b, code, high);
    return ir_ffma(b, code, ir_f32(b, high), ir_fmul_imm(b, code, 1 / divisor - high));
}

void kernel_texel_scale(struct ir_builder *b, const struct format *format, struct ir_value *channels[4])
{
    for (uint32_t c = 0; c < 4; c++) {
        struct field field = field_of(format, c);

        if (!channels[c] || !field.size_bits)
            continue;
        if (field.number == FORMAT_UNORM)
            channels[c] = divide(b, channels[c], (double)(largest_unsigned(field.size_bits) << unorm_shift_kept(field)),
                                 field.size_bits);
        else if (field.number == FORMAT_SNORM)
            channels[c] = divide(b, channels[c], largest_signed(field.size_bits), field.size_bits);
    }
}

struct ir_value *kernel_texel_one(struct ir_builder *b, const struct format *format)
{
    uint32_t bits = kernel_texel_value_bits(format);

    return format_is_integer(format) ? ir_const(b, bits, 1) : ir_float(b, bits, 1);
}

void kernel_texel_unpack(struct ir_builder *b, const struct format *format, const struct kernel_texel *texel,
                         struct ir_value *rgba[4])
{
    kernel_texel_unpack_unscaled(b, format, texel, rgba);
    kernel_texel_scale(b, format, rgba);
    for (uint32_t c = 0; c < 4; c++) {
        if (!rgba[c])
            rgba[c] = c == 3 ? kernel_texel_one(b, format) : ir_const(b, kernel_texel_value_bits(format), 0);
    }
}

/* ---- Packing. */

/* NaN becomes 0. */
static struct ir_value *clamp_signed(struct ir_builder *b, struct ir_value *value, float low, float high)
{
    return ir_select(b, ir_feq(b, value, value), ir_fclamp(b, value, ir_f32(b, low), ir_f32(b, high)), ir_f32(b, 0));
}

/* The code of a channel of fewer than 32 bits, with no bits set above it. */
static struct ir_value *encode(struct ir_builder *b, struct ir_value *value, struct field field)
{
    uint32_t mask = (uint32_t)largest_unsigned(field.size_bits), top = largest_signed(field.size_bits);

    switch (field.number) {
    case FORMAT_UNORM:
        return ir_f2i_round(b, ir_fmul_imm(b, ir_fsaturate(b, value), mask), 32);
    case FORMAT_SNORM:
        return ir_iand_imm(b, ir_f2i_round(b, ir_fmul_imm(b, clamp_signed(b, value, -1, 1), top), 32), mask);
    case FORMAT_USCALED:
        return ir_f2i_round(b, ir_fclamp(b, value, ir_f32(b, 0), ir_f32(b, (float)mask)), 32);
    case FORMAT_SSCALED:
        return ir_iand_imm(b, ir_f2i_round(b, clamp_signed(b, value, -1 - (float)top, (float)top), 32), mask);
    case FORMAT_UINT:
        return ir_umin_imm(b, value, mask);
    case FORMAT_SINT:
        return ir_iand_imm(b, ir_imax(b, ir_imin(b, value, ir_u32(b, top)), ir_u32(b, ~top)), mask);
    case FORMAT_SFLOAT:
        return ir_zext(b, ir_f2f(b, value, 16), 32);
    case FORMAT_UFLOAT:
        return texel_encode_ufloat(b, value, field.size_bits);
    case FORMAT_SRGB:
        return texel_encode_srgb(b, value);
    case FORMAT_SHARED_EXPONENT:
        break;
    }
    return value;
}

struct kernel_texel kernel_texel_pack(struct ir_builder *b, const struct format *format, struct ir_value *const rgba[4])
{
    struct kernel_texel texel = {0};

    if (format->number == FORMAT_SHARED_EXPONENT)
        return (struct kernel_texel){{texel_encode_shared_exponent(b, rgba)}};
    for (uint32_t c = 0; c < 4; c++) {
        struct field field = field_of(format, c);
        struct ir_value **element = &texel.elements[field.element];

        if (!field.size_bits)
            continue;

        struct ir_value *code = field.size_bits < 32 ? encode(b, rgba[c], field) : rgba[c];

        if (field.shift_bits)
            code = ir_ishl_imm(b, code, field.shift_bits);
        *element = *element ? ir_ior(b, *element, code) : code;
    }
    return texel;
}

static struct kernel_texel merge_values(struct ir_builder *b, const struct format *format,
                                        const struct kernel_texel *fresh, const struct kernel_texel *old,
                                        VkColorComponentFlags channels)
{
    struct ir_value *rgba[4], *fresh_rgba[4];

    kernel_texel_unpack(b, format, old, rgba);
    kernel_texel_unpack(b, format, fresh, fresh_rgba);
    FOR_EACH_BIT (c, channels & 15)
        rgba[c] = fresh_rgba[c];
    return kernel_texel_pack(b, format, rgba);
}

struct kernel_texel kernel_texel_merge(struct ir_builder *b, const struct format *format,
                                       const struct kernel_texel *fresh, const struct kernel_texel *old,
                                       VkColorComponentFlags channels)
{
    uint64_t written[IR_MAX_ELEMENTS] = {0}, kept[IR_MAX_ELEMENTS] = {0};
    struct kernel_texel merged = {0};

    if (format->number == FORMAT_SHARED_EXPONENT)
        return merge_values(b, format, fresh, old, channels);
    for (uint32_t c = 0; c < 4; c++) {
        struct field field = field_of(format, c);

        if (field.size_bits)
            (channels >> c & 1 ? written : kept)[field.element] |= largest_unsigned(field.size_bits)
                                                                   << field.shift_bits;
    }
    for (uint32_t i = 0; i < element_count(format); i++) {
        if (!kept[i] || !written[i])
            merged.elements[i] = kept[i] ? old->elements[i] : fresh->elements[i];
        else
            merged.elements[i] = ir_ior(b, ir_iand_imm(b, old->elements[i], kept[i]),
                                        ir_iand_imm(b, fresh->elements[i], (uint32_t)~kept[i]));
    }
    return merged;
}
