/* The loop of a routine that writes a rectangle of texels, 16 of a row at a time. */
#pragma once

#include "scoria/kernel/texel.h"

/* Where the routine is. */
struct engine_walk {
    struct ir_value *x, *y; /* from the rectangle's corner; only x varies */
    struct ir_value *inside;

    struct ir_value *base, *row_bytes, *width, *height, *first_x;
    struct ir_var *next_x, *next_y;
    struct ir_block *done;
};

/* Opens the loop over the first slice of `surface`, the address of a struct format_surface that is not empty. */
struct engine_walk engine_walk_begin(struct ir_builder *b, struct ir_value *surface);

/* Stores the current texels, and closes the loop. */
void engine_walk_end(struct ir_builder *b, const struct engine_walk *walk, const struct format *format,
                     const struct kernel_texel *texel);
