/* The block decoders, which the table hands out. They follow the Khronos Data Format Specification, accept any bytes
 * at any alignment, and use integers only. */
#pragma once

#include "scoria/base/macros.h"

#define BLOCK_TEXEL_COUNT 16

void format_decode_bc1_opaque(const uint8_t *block, void *texels);
void format_decode_bc1(const uint8_t *block, void *texels);
void format_decode_bc2(const uint8_t *block, void *texels);
void format_decode_bc3(const uint8_t *block, void *texels);
void format_decode_bc4(const uint8_t *block, void *texels);
void format_decode_bc4_signed(const uint8_t *block, void *texels);
void format_decode_bc5(const uint8_t *block, void *texels);
void format_decode_bc5_signed(const uint8_t *block, void *texels);
void format_decode_bc6h(const uint8_t *block, void *texels);
void format_decode_bc6h_signed(const uint8_t *block, void *texels);
void format_decode_bc7(const uint8_t *block, void *texels);
