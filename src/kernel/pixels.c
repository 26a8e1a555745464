/* The two shapes of a batch, quads and blocks, behind one set of operations. Both compute the same bits. */
#include "pixels.h"

#define PLACE_BITS ((1U << KERNEL_QUAD_PRIMITIVE_SHIFT) - (1U << KERNEL_QUAD_X_SHIFT))

/* Between the order of a block's quads and that of its two rows, either way: see KERNEL_BLOCK_COLUMNS. */
#define QUADS_AND_ROWS 0xfe76ba32dc549810U

/* Between four words that each quad has, and a word for each quad. */
#define SPREAD_WORDS 0xffffaaaa55550000U
#define COLLECT_WORDS 0xc840c840c840c840U

/* Each lane reads the one that is 1, 2 or 3 quads before it, wrapping round. */
static const uint64_t quads_back[] = {0xba9876543210fedcU, 0x76543210fedcba98U, 0x3210fedcba987654U};

/* Of a quad's first pixel. */
static struct ir_value *coordinate(struct ir_builder *b, struct ir_value *word, uint32_t shift)
{
    return ir_iand_imm(b, ir_ushr_imm(b, word, shift - 1), KERNEL_TILE_PIXELS - 2);
}

static struct ir_value *lane_bits(struct ir_builder *b, uint32_t shift, uint32_t mask)
{
    return ir_iand_imm(b, ir_ushr_imm(b, ir_lane_id(b), shift), mask);
}

static struct ir_value *coverage_shift(struct ir_builder *b)
{
    return ir_imul_imm(b, lane_bits(b, 0, 3), KERNEL_MAX_SAMPLES);
}

static struct ir_value *any(struct ir_builder *b, struct ir_value *condition)
{
    return ir_ine_imm(b, ir_ballot(b, condition), 0);
}

static void locate_block(struct kernel_pixels *pixels)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *first = ir_load(b, &(struct ir_access){.base = pixels->access.base, .bits = 32});
    struct ir_value *columns = ir_ushr(b, ir_u32(b, KERNEL_BLOCK_COLUMNS), lane_bits(b, 0, 12));
    struct ir_value *x = ir_ior(b, ir_iand_imm(b, columns, 15), lane_bits(b, 0, 1)), *y = lane_bits(b, 1, 1);

    pixels->block_x = coordinate(b, first, KERNEL_QUAD_X_SHIFT);
    pixels->block_y = coordinate(b, first, KERNEL_QUAD_Y_SHIFT);
    pixels->x = ir_iadd(b, pixels->block_x, x);
    pixels->y = ir_iadd(b, pixels->block_y, y);
}

/* Two turns of the batch's four words make every pair of them meet. */
static void locate_quads(struct kernel_pixels *pixels)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *batch = pixels->batch;
    struct ir_value *crowded = ir_bool(b, false), *overlapping = crowded;

    for (uint32_t turn = 1; turn <= 2; turn++) {
        struct ir_value *other = ir_quad_swizzle(b, batch, turn, turn + 1, (turn + 2) % 4, (turn + 3) % 4);
        struct ir_value *meets = ir_ieq_imm(b, ir_iand_imm(b, ir_ixor(b, batch, other), PLACE_BITS), 0);
        struct ir_value *common = ir_iand(b, ir_iand_imm(b, batch, KERNEL_QUAD_COVERAGE), other);

        crowded = ir_ior(b, crowded, meets);
        overlapping = ir_ior(b, overlapping, ir_iand(b, meets, ir_ilt(b, ir_u32(b, 0), common)));
    }
    pixels->crowded = any(b, crowded);
    pixels->overlapping = any(b, overlapping);
    pixels->x = ir_ior(b, coordinate(b, pixels->words, KERNEL_QUAD_X_SHIFT), lane_bits(b, 0, 1));
    pixels->y = ir_ior(b, coordinate(b, pixels->words, KERNEL_QUAD_Y_SHIFT), lane_bits(b, 1, 1));
}

void kernel_pixels_begin(struct kernel_pixels *pixels, struct ir_builder *b, bool blocks)
{
    *pixels = (struct kernel_pixels){.b = b, .run = ir_argument(b, 1), .blocks = blocks};
    pixels->loop = kernel_loop_begin(b);
    pixels->access = (struct ir_access){
        .base =
            kernel_advance(b, KERNEL_RUN_FIELD(pixels, quads), ir_imul_imm(b, pixels->loop.index, sizeof(kernel_quad))),
        .offset = ir_imul_imm(b, lane_bits(b, 0, 3), sizeof(kernel_quad)),
        .bits = 32,
        .run_lanes = KERNEL_BATCH_QUADS,
        .flags = IR_ACCESS_ALL_LANES,
    };
    pixels->batch = ir_load(b, &pixels->access);
    pixels->words = ir_swizzle(b, pixels->batch, SPREAD_WORDS);
    pixels->coverage = ir_iand_imm(b, ir_ushr(b, pixels->words, coverage_shift(b)), KERNEL_PIXEL_COVERAGE);
    if (blocks)
        locate_block(pixels);
    else
        locate_quads(pixels);
    pixels->float_x = ir_i2f(b, pixels->x, 32);
    pixels->float_y = ir_i2f(b, pixels->y, 32);
}

void kernel_pixels_end(struct kernel_pixels *pixels)
{
    kernel_loop_end(pixels->b, &pixels->loop, KERNEL_BATCH_QUADS, KERNEL_RUN_FIELD(pixels, quad_count));
}

void kernel_pixels_set_coverage(const struct kernel_pixels *pixels, struct ir_value *coverage)
{
    struct ir_builder *b = pixels->b;

    coverage = ir_ishl(b, coverage, coverage_shift(b));
    coverage = ir_ior(b, coverage, ir_quad_swizzle(b, coverage, 1, 0, 3, 2));
    coverage = ir_ior(b, coverage, ir_quad_swizzle(b, coverage, 2, 3, 0, 1));
    ir_store(b, &pixels->access,
             ir_ior(b, ir_iand_imm(b, pixels->batch, ~KERNEL_QUAD_COVERAGE), ir_swizzle(b, coverage, COLLECT_WORDS)));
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
    struct ir_value *number =
        pixels->blocks ? ir_u32(b, 0) : ir_ushr_imm(b, pixels->words, KERNEL_QUAD_PRIMITIVE_SHIFT);
    struct ir_value *offset = ir_imul_imm(b, number, sizeof(struct kernel_primitive));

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
    ir_if(b, pixels->overlapping);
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

static struct kernel_texel reorder(struct ir_builder *b, struct kernel_texel texel)
{
    for (uint32_t i = 0; i < IR_MAX_ELEMENTS && texel.elements[i]; i++)
        texel.elements[i] = ir_swizzle(b, texel.elements[i], QUADS_AND_ROWS);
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
        place.old = reorder(b, kernel_texel_load(b, format, place.access));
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
        whole = reorder(b, whole);
    kernel_texel_store(b, place->format, place->access, &whole);
}
