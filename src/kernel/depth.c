/* Builds the tests that decide whether a sample is drawn, in the order of the specification's "Fragment Operations". */
#include "depth.h"

#include "scoria/ir/math.h"

#define STENCIL_MAX 255

typedef struct ir_value *comparison(struct ir_builder *b, struct ir_value *x, struct ir_value *y);

struct order {
    comparison *less, *less_or_equal, *equal, *not_equal;
};

static const struct order float_order = {ir_flt, ir_fle, ir_feq, ir_fne};

/* Stencil and fixed-point depth leave the sign bit clear, and signed comparisons are the cheaper ones. */
static const struct order integer_order = {ir_ilt, ir_ile, ir_ieq, ir_ine};

static struct ir_value *compare(struct ir_builder *b, const struct order *order, VkCompareOp op,
                                struct ir_value *reference, struct ir_value *stored)
{
    switch (op) {
    case VK_COMPARE_OP_LESS:
        return order->less(b, reference, stored);
    case VK_COMPARE_OP_EQUAL:
        return order->equal(b, reference, stored);
    case VK_COMPARE_OP_LESS_OR_EQUAL:
        return order->less_or_equal(b, reference, stored);
    case VK_COMPARE_OP_GREATER:
        return order->less(b, stored, reference);
    case VK_COMPARE_OP_NOT_EQUAL:
        return order->not_equal(b, reference, stored);
    case VK_COMPARE_OP_GREATER_OR_EQUAL:
        return order->less_or_equal(b, stored, reference);
    default:
        return ir_bool(b, op == VK_COMPARE_OP_ALWAYS);
    }
}

static struct ir_value *stencil_op(struct ir_builder *b, VkStencilOp op, struct ir_value *stored,
                                   struct ir_value *reference)
{
    switch (op) {
    case VK_STENCIL_OP_ZERO:
        return ir_u32(b, 0);
    case VK_STENCIL_OP_REPLACE:
        return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
        return ir_umin_imm(b, ir_iadd_imm(b, stored, 1), STENCIL_MAX);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
        return ir_isub(b, ir_umax(b, stored, ir_u32(b, 1)), ir_u32(b, 1));
    case VK_STENCIL_OP_INVERT:
        return ir_inot(b, stored);
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
        return ir_iadd_imm(b, stored, 1);
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
        return ir_isub(b, stored, ir_u32(b, 1));
    default:
        return stored;
    }
}

struct stencil_face {
    struct ir_value *passes, *updated;
};

static struct stencil_face test_face(const struct kernel_pixels *pixels, const struct kernel_stencil_ops *ops,
                                     uint32_t face, struct ir_value *reference, struct ir_value *stored,
                                     struct ir_value *depth_passes)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *values = ir_iadd_imm(b, KERNEL_RUN_FIELD(pixels, depth_stencil),
                                          offsetof(struct kernel_depth_stencil, stencil_values) +
                                              face * sizeof(struct kernel_stencil_values));
    struct ir_value *compare_mask = IR_FIELD(b, values, struct kernel_stencil_values, compare_mask);
    struct ir_value *write_mask =
        ir_iand_imm(b, IR_FIELD(b, values, struct kernel_stencil_values, write_mask), STENCIL_MAX);

    if (!reference)
        reference = IR_FIELD(b, values, struct kernel_stencil_values, reference);
    reference = ir_iand_imm(b, reference, STENCIL_MAX);

    struct ir_value *passes =
        compare(b, &integer_order, ops->compare, ir_iand(b, reference, compare_mask), ir_iand(b, stored, compare_mask));
    struct ir_value *if_passed = ir_select(b, depth_passes, stencil_op(b, ops->pass, stored, reference),
                                           stencil_op(b, ops->depth_fail, stored, reference));
    struct ir_value *fresh = ir_select(b, passes, if_passed, stencil_op(b, ops->fail, stored, reference));

    return (struct stencil_face){passes, ir_ixor(b, stored, ir_iand(b, ir_ixor(b, fresh, stored), write_mask))};
}

/* Returns the lanes that pass the stencil test. */
static struct ir_value *test_stencil(const struct kernel_pixels *pixels, const struct kernel_tests *tests,
                                     struct ir_value *reference, struct ir_value *sample, struct ir_value *lanes,
                                     struct ir_value *depth_passes)
{
    struct ir_builder *b = pixels->b;
    struct kernel_place place = kernel_place_load(pixels, KERNEL_STENCIL, format_at(tests->stencil_format), sample);
    struct ir_value *is_back =
        ir_ine_imm(b, kernel_primitive_word(pixels, offsetof(struct kernel_primitive, back_facing)), 0);
    struct stencil_face faces[2];

    for (uint32_t i = 0; i < 2; i++)
        faces[i] = test_face(pixels, &tests->stencil_ops[i], i, reference, place.old.elements[0], depth_passes);
    if (kernel_tests_write_stencil(tests)) {
        struct kernel_texel fresh = {{ir_select(b, is_back, faces[1].updated, faces[0].updated)}};

        kernel_place_store(pixels, &place, &fresh, lanes);
    }
    return ir_iand(b, lanes, ir_select(b, is_back, faces[1].passes, faces[0].passes));
}

static struct ir_value *within_bounds(const struct kernel_pixels *pixels, const struct kernel_place *place)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *state = KERNEL_RUN_FIELD(pixels, depth_stencil);
    struct ir_value *stored[4];

    kernel_texel_unpack(b, place->format, &place->old, stored);
    return ir_iand(b, ir_fle(b, IR_FIELD(b, state, struct kernel_depth_stencil, min_bound), stored[0]),
                   ir_fle(b, stored[0], IR_FIELD(b, state, struct kernel_depth_stencil, max_bound)));
}

static struct kernel_texel sample_depth(const struct kernel_pixels *pixels, const struct kernel_tests *tests,
                                        struct ir_value *depth, struct ir_value *sample)
{
    struct ir_builder *b = pixels->b;

    if (!depth) {
        struct ir_value *x = pixels->float_x, *y = pixels->float_y;

        if (tests->samples > 1) {
            x = ir_fadd(b, x, kernel_sample_offset(b, sample, 0));
            y = ir_fadd(b, y, kernel_sample_offset(b, sample, 1));
        }
        depth = kernel_plane_at(pixels, offsetof(struct kernel_primitive, depth), x, y);
    }
    depth = ir_fclamp(b, depth, KERNEL_RUN_FIELD(pixels, min_depth), KERNEL_RUN_FIELD(pixels, max_depth));
    return kernel_texel_pack(b, format_at(tests->depth_format), (struct ir_value *[]){depth, depth, depth, depth});
}

static struct ir_value *compare_depth(struct ir_builder *b, VkCompareOp op, const struct kernel_place *place,
                                      const struct kernel_texel *fresh)
{
    struct ir_value *stored = place->old.elements[0];
    uint32_t bits = place->format->channels[0].size_bits;

    if (place->format->number == FORMAT_SFLOAT)
        return compare(b, &float_order, op, fresh->elements[0], stored);
    if (bits != place->format->block_bytes * 8U)
        stored = ir_iand_imm(b, stored, (1U << bits) - 1);
    return compare(b, &integer_order, op, fresh->elements[0], stored);
}

static struct ir_value *test_lanes(const struct kernel_pixels *pixels, const struct kernel_tests *tests,
                                   const struct kernel_test_inputs *inputs, const struct kernel_texel *depth,
                                   struct ir_value *sample, struct ir_value *lanes)
{
    struct ir_builder *b = pixels->b;
    struct ir_value *depth_passes = ir_bool(b, true);
    struct kernel_place place = {0};

    if (tests->depth_format) {
        place = kernel_place_load(pixels, KERNEL_DEPTH, format_at(tests->depth_format), sample);
        depth_passes = compare_depth(b, tests->depth_compare, &place, depth);
        if (tests->bounds_test)
            lanes = ir_iand(b, lanes, within_bounds(pixels, &place));
    }
    if (tests->stencil_format)
        lanes = test_stencil(pixels, tests, inputs->stencil_reference, sample, lanes, depth_passes);
    lanes = ir_iand(b, lanes, depth_passes);
    if (tests->depth_format && tests->depth_write)
        kernel_place_store(pixels, &place, depth, lanes);
    return lanes;
}

struct ir_value *kernel_emit_tests(const struct kernel_pixels *pixels, const struct kernel_tests *tests,
                                   const struct kernel_test_inputs *inputs, struct ir_value *coverage)
{
    struct ir_builder *b = pixels->b;
    struct ir_var *passed = ir_var_create(b, 32);
    bool writes = tests->depth_write || kernel_tests_write_stencil(tests);

    ir_var_store(b, passed, ir_u32(b, 0));

    struct kernel_loop samples = kernel_samples_begin(b, tests->samples, inputs->sample);
    struct ir_value *covered = kernel_covers(b, coverage, samples.index);
    struct kernel_texel depth = {0};

    if (tests->depth_format)
        depth = sample_depth(pixels, tests, inputs->depth, samples.index);

    struct kernel_turns turns = writes ? kernel_turns_begin(pixels, covered) : (struct kernel_turns){.lanes = covered};
    struct ir_value *passes = test_lanes(pixels, tests, inputs, &depth, samples.index, turns.lanes);
    struct ir_value *bit = ir_select(b, passes, ir_ishl(b, ir_u32(b, 1), samples.index), ir_u32(b, 0));

    ir_var_store(b, passed, ir_ior(b, ir_var_load(b, passed), bit));
    kernel_turns_end(pixels, &turns);
    kernel_samples_end(b, &samples, tests->samples);
    return ir_var_load(b, passed);
}

bool kernel_tests_write_stencil(const struct kernel_tests *tests)
{
    const struct kernel_stencil_ops *ops = tests->stencil_ops;

    static_assert(VK_STENCIL_OP_KEEP == 0, "an op that writes is not zero");
    return ops[0].fail | ops[0].pass | ops[0].depth_fail | ops[1].fail | ops[1].pass | ops[1].depth_fail;
}

struct kernel_tests kernel_tests_of(const struct kernel_fragment_state *fragment)
{
    const struct kernel_depth_stencil *state = fragment->depth_stencil;
    struct kernel_tests tests = {0};
    bool depth_matters = state->depth_test && (state->depth_write || state->depth_compare != VK_COMPARE_OP_ALWAYS);

    if (fragment->formats[KERNEL_DEPTH] && (depth_matters || state->bounds_test)) {
        tests.depth_format = fragment->formats[KERNEL_DEPTH];
        tests.depth_compare = state->depth_test ? state->depth_compare : VK_COMPARE_OP_ALWAYS;
        tests.depth_write = state->depth_test && state->depth_write;
        tests.bounds_test = state->bounds_test;
    }
    if (fragment->formats[KERNEL_STENCIL] && state->stencil_test) {
        tests.stencil_format = fragment->formats[KERNEL_STENCIL];
        for (uint32_t i = 0; i < 2; i++) {
            if (state->stencil_values[i].write_mask & STENCIL_MAX)
                tests.stencil_ops[i] = state->stencil_ops[i];
            tests.stencil_ops[i].compare = state->stencil_ops[i].compare;
        }
    }
    if (tests.depth_format || tests.stencil_format)
        tests.samples = fragment->multisample->samples;
    return tests;
}

struct early_key {
    struct kernel_tests tests;
    bool blocks;
};

static void build_early_tests(struct ir_builder *b, const void *data)
{
    const struct early_key *key = data;
    struct kernel_pixels pixels;

    kernel_pixels_begin(&pixels, b, key->blocks);
    kernel_pixels_set_coverage(
        &pixels, kernel_emit_tests(&pixels, &key->tests, &(struct kernel_test_inputs){0}, pixels.coverage));
    kernel_pixels_end(&pixels);
}

void kernel_run_tests(struct kernel_thread *thread, const struct kernel_tests *tests,
                      const struct kernel_fragment_run *run, bool blocks)
{
    static const struct kernel_routine_kind kind = {"depth-stencil", sizeof(struct early_key), build_early_tests};
    const struct early_key key = {*tests, blocks};

    kernel_run(thread, kernel_routine(thread, &kind, &key), run, NULL, NULL);
}
