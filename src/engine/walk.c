/* Builds the loop that resolves and blits share. */
#include "walk.h"

struct engine_walk engine_walk_begin(struct ir_builder *b, struct ir_value *surface)
{
    struct engine_walk walk = {0};

    walk.base = IR_FIELD(b, surface, struct format_surface, base);
    walk.row_bytes = IR_FIELD(b, surface, struct format_surface, row_bytes);
    walk.width = IR_FIELD(b, surface, struct format_surface, width_texels);
    walk.height = IR_FIELD(b, surface, struct format_surface, height_texels);
    walk.next_x = ir_var_create(b, 32);
    walk.next_y = ir_var_create(b, 32);
    walk.done = ir_block_begin(b);
    ir_loop_begin(b);
    walk.first_x = ir_var_load(b, walk.next_x);
    walk.x = ir_iadd(b, walk.first_x, ir_lane_id(b));
    walk.y = ir_var_load(b, walk.next_y);
    walk.inside = ir_ult(b, walk.x, walk.width);
    return walk;
}

void engine_walk_end(struct ir_builder *b, const struct engine_walk *walk, const struct format *format,
                     const struct kernel_texel *texel)
{
    struct ir_value *row = ir_imul(b, walk->y, walk->row_bytes);
    const struct ir_access access = {
        .base = walk->base,
        .offset = ir_iadd(b, row, ir_imul_imm(b, walk->x, format->block_bytes)),
        .predicate = walk->inside,
        .run_lanes = IR_LANES,
    };

    kernel_texel_store(b, format, access, texel);

    struct ir_value *x = ir_iadd_imm(b, walk->first_x, IR_LANES);
    struct ir_value *row_ends = ir_ule(b, walk->width, x);
    struct ir_value *y = ir_iadd(b, walk->y, ir_zext(b, row_ends, 32));

    ir_var_store(b, walk->next_x, ir_select(b, row_ends, ir_u32(b, 0), x));
    ir_var_store(b, walk->next_y, y);
    ir_break_if(b, walk->done, ir_ieq(b, y, walk->height));
    ir_loop_end(b);
    ir_block_end(b);
}
