/* The number encodings that take more than a multiplication. Codes and floats are 32 bits wide. */
#pragma once

#include "scoria/ir/builder.h"

/* Between 8-bit sRGB codes and linear values. */
struct ir_value *texel_decode_srgb(struct ir_builder *b, struct ir_value *code);
struct ir_value *texel_encode_srgb(struct ir_builder *b, struct ir_value *linear);

/* Floats of `size_bits` with five bits of exponent and no sign. */
struct ir_value *texel_decode_ufloat(struct ir_builder *b, struct ir_value *code, uint32_t size_bits);
struct ir_value *texel_encode_ufloat(struct ir_builder *b, struct ir_value *value, uint32_t size_bits);

/* What the mantissas of an E5B9G9R9 texel are multiplied by. */
struct ir_value *texel_shared_exponent_scale(struct ir_builder *b, struct ir_value *word);
struct ir_value *texel_encode_shared_exponent(struct ir_builder *b, struct ir_value *const rgb[3]);
