/* The two shapes of a batch, quads and blocks, behind one set of operations. Both compute the same bits. */
#include "pixels.h"

#define PLACE_BITS (((1U << 2 * KERNEL_TILE_BITS) - 1) << KERNEL_PIXEL_X_SHIFT)

/* Between the order of quads and that of a block's two rows. */
#define ROWS_TO_QUADS 0xfe76dc54ba329810U
#define QUADS_TO_ROWS 0xfeba7632dc985410U

/* Each lane reads the one that is 1, 2 or 3 quads before it, wrapping round. */
static const uint64_t quads_back[] = {0xba9876543210fedcU, 0x76543210fedcba98U, 0x3210fedcba987654U};

static struct ir_value *coordinate(struct ir_builder *b, struct ir_value *word, uint32_t shift)
{
    return ir_iand_imm(b, ir_ushr_imm(b, word, shift), KERNEL_TILE_PIXELS - 1);
}

static struct ir_value *any(struct ir_builder *b, struct ir_value *condition)
{
    return ir_ine_imm(b, ir_ballot(b, condition), 0);
}

static void locate_block(struct kernel_pixels *pixels)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *first = ir_load(b, &(struct ir_access){.base = pixels->access.base, .bits = 32});

    pixels->block_x = coordinate(b, first, KERNEL_PIXEL_X_SHIFT);
    pixels->block_y = coordinate(b, first, KERNEL_PIXEL_Y_SHIFT);
}

static void locate_quads(struct kernel_pixels *pixels)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *place = ir_iand_imm(b, pixels->words, PLACE_BITS);

    pixels->crowded = any(b, ir_ior(b, ir_ieq(b, place, ir_swizzle(b, place, quads_back[0])),
                                    ir_ieq(b, place, ir_swizzle(b, place, quads_back[1]))));
}

void kernel_pixels_begin(struct kernel_pixels *pixels, struct ir_builder *b, bool blocks)
{
    *pixels = (struct kernel_pixels){.b = b, .run = ir_argument(b, 1), .blocks = blocks};
    pixels->loop = kernel_loop_begin(b);
    pixels->access = (struct ir_access){
        .base =
            kernel_advance(b, KERNEL_RUN_FIELD(pixels, quads), ir_imul_imm(b, pixels->loop.index, sizeof(kernel_quad))),
        .offset = ir_imul_imm(b, ir_lane_id(b), sizeof(uint32_t)),
        .bits = 32,
        .run_lanes = IR_LANES,
        .flags = IR_ACCESS_ALL_LANES,
    };
    pixels->words = ir_load(b, &pixels->access);
    pixels->coverage = ir_iand_imm(b, pixels->words, KERNEL_PIXEL_COVERAGE);
    pixels->x = coordinate(b, pixels->words, KERNEL_PIXEL_X_SHIFT);
    pixels->y = coordinate(b, pixels->words, KERNEL_PIXEL_Y_SHIFT);
    pixels->float_x = ir_i2f(b, pixels->x, 32);
    pixels->float_y = ir_i2f(b, pixels->y, 32);
    if (blocks)
        locate_block(pixels);
    else
        locate_quads(pixels);
}

void kernel_pixels_end(struct kernel_pixels *pixels)
{
    kernel_loop_end(pixels->b, &pixels->loop, KERNEL_BATCH_QUADS, KERNEL_RUN_FIELD(pixels, quad_count));
}

void kernel_pixels_set_coverage(const struct kernel_pixels *pixels, struct ir_value *coverage)
{
    struct ir_builder *b = pixels->b;

    ir_store(b, &pixels->access, ir_ior(b, ir_iand_imm(b, pixels->words, ~KERNEL_PIXEL_COVERAGE), coverage));
}

struct ir_value *kernel_load_slice(const struct kernel_pixels *pixels, struct ir_value *base, struct ir_value *offset,
                                   uint32_t word)
{
    struct ir_builder *b = pixels->b;

    if (pixels->blocks)
        return ir_load_field(b, kernel_advance(b, base, offset), word * sizeof(uint32_t), sizeof(uint32_t));

    struct ir_value *within = ir_imul_imm(b, ir_iand_imm(b, ir_lane_id(b), 3), sizeof(uint32_t));

    return ir_load(b, &(struct ir_access){.base = base,
                                          .offset = ir_iadd(b, offset, within),
                                          .displacement_bytes = (int32_t)((word & ~3U) * sizeof(uint32_t)),
                                          .bits = 32,
                                          .run_lanes = 4,
                                          .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES});
}

struct ir_value *kernel_spread(const struct kernel_pixels *pixels, struct ir_value *slice, uint32_t word)
{
    return pixels->blocks ? slice : ir_quad_swizzle(pixels->b, slice, word % 4, word % 4, word % 4, word % 4);
}

struct ir_value *kernel_primitive_word(const struct kernel_pixels *pixels, size_t offset_bytes)
{
    struct ir_builder *b = pixels->b;
    uint32_t word = (uint32_t)(offset_bytes / sizeof(uint32_t));
    struct ir_value *offset =
        pixels->blocks ? ir_u32(b, 0) : ir_ushr_imm(b, pixels->words, KERNEL_PIXEL_PRIMITIVE_SHIFT);

    return kernel_spread(pixels, kernel_load_slice(pixels, KERNEL_RUN_FIELD(pixels, primitives), offset, word), word);
}

struct ir_value *kernel_plane_at(const struct kernel_pixels *pixels, size_t offset_bytes, struct ir_value *x,
                                 struct ir_value *y)
{
    struct ir_value *at_origin = kernel_primitive_word(pixels, offset_bytes + offsetof(struct kernel_plane, at_origin));
    struct ir_value *per_x = kernel_primitive_word(pixels, offset_bytes + offsetof(struct kernel_plane, per_x));
    struct ir_value *per_y = kernel_primitive_word(pixels, offset_bytes + offsetof(struct kernel_plane, per_y));

    return ir_ffma(pixels->b, per_x, x, ir_ffma(pixels->b, per_y, y, at_origin));
}

struct ir_value *kernel_sample_offset(struct ir_builder *b, struct ir_value *sample, uint32_t axis)
{
    struct ir_value *digits = ir_u32(b, axis ? KERNEL_SAMPLE_YS : KERNEL_SAMPLE_XS);
    struct ir_value *sixteenths = ir_iand_imm(b, ir_ushr(b, digits, ir_ishl_imm(b, ir_iand_imm(b, sample, 3), 2)), 15);

    return ir_ffma(b, ir_i2f(b, sixteenths, 32), ir_f32(b, 1.0F / 16), ir_f32(b, -0.5F));
}

struct kernel_loop kernel_samples_begin(struct ir_builder *b, uint32_t samples, struct ir_value *own)
{
    if (own || samples == 1)
        return (struct kernel_loop){.index = own ? own : ir_u32(b, 0)};
    return kernel_loop_begin(b);
}

void kernel_samples_end(struct ir_builder *b, const struct kernel_loop *loop, uint32_t samples)
{
    if (loop->block)
        kernel_loop_end(b, loop, 1, ir_u32(b, samples));
}

struct ir_value *kernel_covers(struct ir_builder *b, struct ir_value *coverage, struct ir_value *sample)
{
    return ir_ine_imm(b, ir_iand(b, coverage, ir_ishl(b, ir_u32(b, 1), sample)), 0);
}

/* The waiting lanes that no earlier waiting lane shares a pixel with. */
static struct ir_value *first_in_line(const struct kernel_pixels *pixels, struct ir_value *waiting)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *place = ir_iand_imm(b, pixels->words, PLACE_BITS);
    struct ir_value *claim = ir_select(b, waiting, place, ir_u32(b, UINT32_MAX));
    struct ir_value *behind = ir_u32(b, 0);

    for (uint32_t i = 0; i < ARRAY_LENGTH(quads_back); i++) {
        struct ir_value *same = ir_ballot(b, ir_ieq(b, place, ir_swizzle(b, claim, quads_back[i])));

        behind = ir_ior(b, behind, ir_iand_imm(b, same, IR_ALL_LANES << 4 * (i + 1)));
    }
    return ir_iand(b, waiting, ir_inot(b, ir_lanes_of(b, behind)));
}

struct kernel_turns kernel_turns_begin(const struct kernel_pixels *pixels, struct ir_value *wanted)
{
    struct ir_builder *b = pixels->b;

    if (pixels->blocks)
        return (struct kernel_turns){.lanes = wanted};

    struct kernel_turns turns = {.waiting = ir_var_create(b, 1)};
    struct ir_var *lanes = ir_var_create(b, 1);

    ir_var_store(b, turns.waiting, wanted);
    turns.block = ir_block_begin(b);
    ir_loop_begin(b);

    struct ir_value *waiting = ir_var_load(b, turns.waiting);

    ir_var_store(b, lanes, waiting);
    ir_if(b, pixels->crowded);
    ir_var_store(b, lanes, first_in_line(pixels, waiting));
    ir_endif(b);
    turns.lanes = ir_var_load(b, lanes);
    return turns;
}

void kernel_turns_end(const struct kernel_pixels *pixels, const struct kernel_turns *turns)
{
    struct ir_builder *b = pixels->b;

    if (!turns->block)
        return;

    struct ir_value *waiting = ir_ixor(b, ir_var_load(b, turns->waiting), turns->lanes);

    ir_var_store(b, turns->waiting, waiting);
    ir_break_if(b, turns->block, ir_inot(b, any(b, waiting)));
    ir_loop_end(b);
    ir_block_end(b);
}

static struct kernel_texel reorder(struct ir_builder *b, struct kernel_texel texel, uint64_t pattern)
{
    for (uint32_t i = 0; i < IR_MAX_ELEMENTS && texel.elements[i]; i++)
        texel.elements[i] = ir_swizzle(b, texel.elements[i], pattern);
    return texel;
}

static struct ir_value *texel_offset(struct ir_builder *b, const struct format *format, struct ir_value *row_bytes,
                                     struct ir_value *x, struct ir_value *y)
{
    return ir_iadd(b, ir_imul(b, y, row_bytes), ir_imul_imm(b, x, format->block_bytes));
}

struct kernel_place kernel_place_load(const struct kernel_pixels *pixels, uint32_t target, const struct format *format,
                                      struct ir_value *sample)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *address = ir_iadd_imm(
        b, pixels->run, offsetof(struct kernel_fragment_run, targets) + target * sizeof(struct kernel_target));
    struct ir_value *row_bytes = IR_FIELD(b, address, struct kernel_target, row_bytes);
    struct ir_value *base =
        kernel_advance(b, IR_FIELD(b, address, struct kernel_target, base),
                       ir_imul(b, sample, IR_FIELD(b, address, struct kernel_target, sample_bytes)));
    struct kernel_place place = {.format = format, .access = {.base = base, .flags = IR_ACCESS_ALL_LANES}};

    if (pixels->blocks) {
        struct ir_value *lane = ir_lane_id(b);

        place.access.base =
            kernel_advance(b, base, texel_offset(b, format, row_bytes, pixels->block_x, pixels->block_y));
        place.access.offset = texel_offset(b, format, row_bytes, ir_iand_imm(b, lane, 7), ir_ushr_imm(b, lane, 3));
        place.access.run_lanes = KERNEL_BLOCK_PIXELS;
        place.old = reorder(b, kernel_texel_load(b, format, place.access), ROWS_TO_QUADS);
    } else {
        place.access.offset = texel_offset(b, format, row_bytes, pixels->x, pixels->y);
        place.access.run_lanes = 2;
        place.old = kernel_texel_load(b, format, place.access);
    }
    return place;
}

/* Quads are written whole, and the last one at a place wins. So each lane takes over what earlier ones write there. */
static struct kernel_texel with_earlier_writes(const struct kernel_pixels *pixels, struct kernel_texel texel,
                                               const struct kernel_texel *fresh, struct ir_value *lanes)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *place = ir_iand_imm(b, pixels->words, PLACE_BITS);
    struct ir_var *merged[IR_MAX_ELEMENTS];
    uint32_t count = 0;

    for (; count < IR_MAX_ELEMENTS && texel.elements[count]; count++) {
        merged[count] = ir_var_create(b, ir_bits(texel.elements[count]));
        ir_var_store(b, merged[count], texel.elements[count]);
    }
    ir_if(b, pixels->crowded);

    struct ir_value *claim = ir_select(b, lanes, place, ir_u32(b, UINT32_MAX));

    for (uint32_t back = ARRAY_LENGTH(quads_back); back-- > 0;) {
        struct ir_value *claimed = ir_ieq(b, place, ir_swizzle(b, claim, quads_back[back]));

        for (uint32_t i = 0; i < count; i++)
            ir_var_store(
                b, merged[i],
                ir_select(b, claimed, ir_swizzle(b, fresh->elements[i], quads_back[back]), ir_var_load(b, merged[i])));
    }
    ir_endif(b);
    for (uint32_t i = 0; i < count; i++)
        texel.elements[i] = ir_var_load(b, merged[i]);
    return texel;
}

void kernel_place_store(const struct kernel_pixels *pixels, const struct kernel_place *place,
                        const struct kernel_texel *fresh, struct ir_value *lanes)
{
    struct ir_builder *b = pixels->b;
    struct kernel_texel whole = pixels->blocks ? place->old : with_earlier_writes(pixels, place->old, fresh, lanes);

    for (uint32_t i = 0; i < IR_MAX_ELEMENTS && whole.elements[i]; i++)
        whole.elements[i] = ir_select(b, lanes, fresh->elements[i], whole.elements[i]);
    if (pixels->blocks)
        whole = reorder(b, whole, QUADS_TO_ROWS);
    kernel_texel_store(b, place->format, place->access, &whole);
}
