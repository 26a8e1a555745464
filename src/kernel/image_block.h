/* Texels of compressed formats. */
#pragma once

#include "image_access.h"

/* Gives a texel of the format `image->plain`: zeroes where the predicate, which may be NULL, fails. */
struct kernel_texel image_block_load(struct image_access *image, struct image_place place, struct ir_value *predicate);
