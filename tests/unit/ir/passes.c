/* What each pass is for shows in the program's steps. random.c checks that the programs are right. */
#include "runner.h"

static struct ir_value *uniform_word(struct ir_builder *b, uint32_t index)
{
    return ir_load_field(b, ir_argument(b, 1), 4 * index, 4);
}

static struct ir_access words_at(struct ir_builder *b, struct ir_value *index)
{
    return (struct ir_access){ir_argument(b, 0), ir_imul_imm(b, index, 4), .bits = 32};
}

static void output(struct ir_builder *b, struct ir_value *value)
{
    struct ir_access access = words_at(b, ir_lane_id(b));

    ir_store(b, &access, value);
}

static struct ir_value *in_some_lanes(struct ir_builder *b, uint32_t index)
{
    return ir_ult(b, ir_lane_id(b), uniform_word(b, index));
}

static uint32_t count_steps(const struct ir_program *program, enum ir_op op)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < program->step_count; i++)
        count += program->steps[i].op == op;
    return count;
}

static const struct ir_step *last_step(const struct ir_program *program, enum ir_op op)
{
    const struct ir_step *step = &program->steps[program->step_count - 1];

    assert_true(count_steps(program, op));
    while (step->op != op)
        step--;
    return step;
}

static const struct ir_step *loop_top(const struct ir_program *program)
{
    const struct ir_step *step = program->steps;

    while (step->op != IR_OP_label || step->imm != last_step(program, IR_OP_jump)->imm)
        step++;
    return step;
}

struct counted_loop {
    struct ir_var *counter;
    struct ir_block *exit;
    struct ir_value *count;
};

static struct counted_loop begin_counting(struct ir_builder *b)
{
    struct counted_loop loop = {ir_var_create(b, 32), ir_block_begin(b)};

    ir_loop_begin(b);
    loop.count = ir_var_load(b, loop.counter);
    return loop;
}

static void end_for(struct ir_builder *b, const struct counted_loop *loop)
{
    ir_var_store(b, loop->counter, ir_iadd_imm(b, loop->count, 1));
    ir_loop_end(b);
    ir_block_end(b);
}

static void end_counting(struct ir_builder *b, const struct counted_loop *loop, struct ir_value *last)
{
    ir_break_if(b, loop->exit, ir_ule(b, last, loop->count));
    end_for(b, loop);
}

static void what_has_no_effect_is_removed_with_its_branches(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_var *var = ir_var_create(b, 32);

    ir_if(b, ir_ieq_imm(b, uniform_word(b, 0), 1));
    ir_var_store(b, var, ir_fsqrt(b, uniform_word(b, 1)));
    ir_endif(b);
    ir_fneg(b, ir_var_load(b, var));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(program->step_count, 1);
    ir_program_destroy(program);
}

static void constants_fold_through_variables_and_loops(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_var *flag = ir_var_create(b, 1);
    struct counted_loop loop = begin_counting(b);

    ir_if(b, ir_var_load(b, flag));
    ir_fence(b);
    ir_endif(b);
    end_counting(b, &loop, uniform_word(b, 0));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(count_steps(program, IR_OP_fence), 0);
    ir_program_destroy(program);
}

static void a_tiny_divergent_if_is_a_select(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_var *var = ir_var_create(b, 32);
    struct ir_value *x = uniform_word(b, 1);

    ir_if(b, in_some_lanes(b, 0));
    ir_var_store(b, var, ir_fneg(b, x));
    ir_else(b);
    ir_var_store(b, var, ir_ffloor(b, x));
    ir_endif(b);
    output(b, ir_var_load(b, var));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(program->label_count + program->local_count, 0);
    assert_int_equal(count_steps(program, IR_OP_select), 1);
    assert_int_equal(program->steps[last_step(program, IR_OP_store)->operands[2]].op, IR_OP_const);
    ir_program_destroy(program);
}

static void a_uniform_if_is_a_branch_with_no_masks(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_var *var = ir_var_create(b, 32);

    ir_if(b, ir_ieq_imm(b, uniform_word(b, 0), 1));
    ir_var_store(b, var, uniform_word(b, 1));
    ir_endif(b);
    output(b, ir_var_load(b, var));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(count_steps(program, IR_OP_branch), 1);
    assert_int_equal(count_steps(program, IR_OP_ballot), 0);
    assert_false(program->locals[0].varying);
    ir_program_destroy(program);
}

static void a_region_with_effects_is_skipped_when_no_lane_enters(void **state)
{
    struct ir_builder *b = ir_builder_create();

    ir_if(b, ir_ieq_imm(b, ir_popcount(b, ir_lane_id(b)), 5));
    output(b, ir_load_field(b, ir_pointer(b, NULL), 0, 4));
    ir_endif(b);

    uint32_t words[IR_LANES] = {7};

    run(finish(b, 0), words, 1);
    assert_int_equal(words[0], 7);
}

static void a_counter_stays_scalar_in_a_divergent_loop(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct counted_loop loop = begin_counting(b);

    end_counting(b, &loop, ir_lane_id(b));
    output(b, loop.count);

    struct ir_program *program = finish(b, 0);
    uint32_t words[IR_LANES];

    assert_false(last_step(program, IR_OP_iadd)->varying);
    run(program, words, 1);
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        assert_int_equal(words[lane], lane);
}

/* The first break has put 5 into the phi, but the third overwrites it before the second runs again. */
static void a_phi_is_stored_to_again_in_each_iteration(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_var *var = ir_var_create(b, 32);
    struct ir_block *exit = ir_block_begin(b);
    uint32_t words[IR_LANES];

    ir_var_store(b, var, ir_u32(b, 5));
    ir_break_if(b, exit, ir_ieq_imm(b, ir_lane_id(b), 0));

    struct counted_loop loop = begin_counting(b);

    ir_var_store(b, var, ir_u32(b, 5));
    ir_break_if(b, exit, ir_ieq(b, ir_lane_id(b), loop.count));
    ir_var_store(b, var, ir_u32(b, 6));
    ir_break_if(b, exit, ir_ieq_imm(b, loop.count, 8));
    end_for(b, &loop);
    ir_block_end(b);
    output(b, ir_var_load(b, var));
    run(finish(b, 0), words, 1);
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        assert_int_equal(words[lane], lane <= 8 ? 5 : 6);
}

static void a_divergent_continue_leaves_the_loop_uniform(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct counted_loop loop = begin_counting(b);
    struct ir_block *body = ir_block_begin(b);

    ir_break_if(b, loop.exit, ir_ieq(b, loop.count, uniform_word(b, 1)));
    ir_break_if(b, body, ir_ult(b, ir_lane_id(b), loop.count));
    output(b, loop.count);
    ir_block_end(b);
    end_counting(b, &loop, uniform_word(b, 0));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(program->local_count, 1);
    assert_false(program->locals[0].varying);
    ir_program_destroy(program);
}

static void loads_leave_a_loop_only_if_they_are_sure_to_run_or_safe(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct counted_loop loop = begin_counting(b);
    struct ir_access safe = {ir_argument(b, 2), .bits = 32, .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ANYWHERE};

    ir_if(b, ir_ieq_imm(b, loop.count, 3));
    output(b, ir_fadd(b, uniform_word(b, 5), ir_fsqrt(b, ir_load(b, &safe))));
    ir_endif(b);
    output(b, ir_ixor(b, ir_lane_id(b), ir_ffloor(b, uniform_word(b, 1))));
    end_counting(b, &loop, uniform_word(b, 0));

    struct ir_program *program = finish(b, 0);
    const struct ir_step *top = loop_top(program);

    assert_true(last_step(program, IR_OP_fsqrt) < top);
    assert_true(last_step(program, IR_OP_ixor) < top);
    for (const struct ir_step *step = program->steps; step->op != IR_OP_return; step++) {
        if (step->op == IR_OP_load)
            assert_int_equal(step > top, step->imm == 4 * 5);
    }
    ir_program_destroy(program);
}

static struct counted_loop begin_for(struct ir_builder *b, struct ir_value *bound)
{
    struct counted_loop loop = {ir_var_create(b, 32), ir_block_begin(b)};

    ir_var_store(b, loop.counter, ir_u32(b, 0));
    ir_loop_begin(b);
    loop.count = ir_var_load(b, loop.counter);
    ir_break_if(b, loop.exit, ir_inot(b, ir_ilt(b, loop.count, bound)));
    return loop;
}

static struct ir_program *nested_for_loops(uint32_t outer_count, uint32_t inner_count)
{
    struct ir_builder *b = ir_builder_create();
    struct counted_loop outer = begin_for(b, ir_u32(b, outer_count)), inner = begin_for(b, ir_u32(b, inner_count));

    output(b, ir_ixor(b, outer.count, inner.count));
    end_for(b, &inner);
    end_for(b, &outer);
    return finish(b, 0);
}

static void only_short_counted_loops_are_unrolled(void **state)
{
    static const struct {
        uint32_t outer_count, inner_count, stores, loops;
    } cases[] = {{3, 4, 12, 0}, {1000, 4, 4, 1}, {3, 1000, 1, 2}};

    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct ir_program *program = nested_for_loops(cases[i].outer_count, cases[i].inner_count);

        assert_int_equal(count_steps(program, IR_OP_store), cases[i].stores);
        assert_int_equal(count_steps(program, IR_OP_jump), cases[i].loops);
        ir_program_destroy(program);
    }
}

static void a_load_leaves_a_for_loop_but_runs_only_if_the_loop_does(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct counted_loop loop = begin_for(b, ir_load_field(b, ir_argument(b, 0), 0, 4));

    output(b, ir_load_field(b, ir_pointer(b, NULL), 0, 4));
    end_for(b, &loop);

    struct ir_program *program = finish(b, 0);
    uint32_t words[IR_LANES] = {0, 7};

    assert_true(last_step(program, IR_OP_load) < loop_top(program));
    run(program, words, 1);
    assert_int_equal(words[1], 7);
}

/* The load of word `row * pitch + column` in a workgroup that is `width` invocations wide. */
static struct ir_step load_in_workgroup(uint32_t width, bool by_column)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_value *index = ir_iadd(b, ir_imul_imm(b, uniform_word(b, 0), IR_LANES), ir_lane_id(b));
    struct ir_value *row = ir_imul(b, ir_udiv(b, index, ir_u32(b, width)), uniform_word(b, 1));
    struct ir_access access = words_at(b, by_column ? ir_iadd(b, row, ir_urem(b, index, ir_u32(b, width))) : row);

    output(b, ir_load(b, &access));

    struct ir_program *program = finish(b, 0);
    struct ir_step load = *last_step(program, IR_OP_load);

    ir_program_destroy(program);
    return load;
}

static void rows_of_a_workgroup_are_runs(void **state)
{
    assert_int_equal(load_in_workgroup(64, true).run_lanes, 16);
    assert_int_equal(load_in_workgroup(48, true).run_lanes, 16);
    assert_int_equal(load_in_workgroup(8, true).run_lanes, 8);
    assert_int_equal(load_in_workgroup(12, true).run_lanes, 4);
    assert_int_equal(load_in_workgroup(7, true).run_lanes, 1);
}

static void a_row_number_is_uniform_if_the_row_holds_all_lanes(void **state)
{
    assert_false(load_in_workgroup(16, false).varying);
    assert_true(load_in_workgroup(8, false).varying);
}

static void a_pointer_with_an_index_has_a_uniform_base(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_value *offset = ir_imul_imm(b, ir_iadd(b, uniform_word(b, 0), ir_lane_id(b)), 4);

    output(b, ir_load(b, &(struct ir_access){ir_iadd(b, ir_argument(b, 2), ir_sext(b, offset, 64)), .bits = 32}));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(last_step(program, IR_OP_load)->run_lanes, 16);
    ir_program_destroy(program);
}

static void only_live_computed_values_cross_a_yield_in_the_frame(void **state)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_value *dead_by_then = ir_popcount(b, ir_lane_id(b)), *kept = ir_clz(b, dead_by_then);

    output(b, dead_by_then);
    ir_yield(b);
    ir_store(b, &(struct ir_access){ir_argument(b, 0), ir_lane_id(b), .bits = 32}, ir_iadd_imm(b, kept, 9));

    struct ir_program *program = finish(b, 0);

    assert_int_equal(program->frame_bytes, IR_LANES * sizeof(uint32_t));
    ir_program_destroy(program);
}

static void a_program_prints_a_step_on_each_line(void **state)
{
    struct ir_builder *b = ir_builder_create();
    char text[1024] = "";
    FILE *file = fmemopen(text, sizeof(text), "w");

    output(b, ir_lane_id(b));

    struct ir_program *program = finish(b, 0);

    ir_program_print(program, file);
    fclose(file);
    assert_non_null(strstr(text, " = lane_id v32\n"));
    assert_non_null(strstr(text, " run=16\n    return 0\n"));
    ir_program_destroy(program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_has_no_effect_is_removed_with_its_branches),
        cmocka_unit_test(constants_fold_through_variables_and_loops),
        cmocka_unit_test(a_tiny_divergent_if_is_a_select),
        cmocka_unit_test(a_uniform_if_is_a_branch_with_no_masks),
        cmocka_unit_test(a_region_with_effects_is_skipped_when_no_lane_enters),
        cmocka_unit_test(a_counter_stays_scalar_in_a_divergent_loop),
        cmocka_unit_test(a_phi_is_stored_to_again_in_each_iteration),
        cmocka_unit_test(a_divergent_continue_leaves_the_loop_uniform),
        cmocka_unit_test(loads_leave_a_loop_only_if_they_are_sure_to_run_or_safe),
        cmocka_unit_test(only_short_counted_loops_are_unrolled),
        cmocka_unit_test(a_load_leaves_a_for_loop_but_runs_only_if_the_loop_does),
        cmocka_unit_test(rows_of_a_workgroup_are_runs),
        cmocka_unit_test(a_row_number_is_uniform_if_the_row_holds_all_lanes),
        cmocka_unit_test(a_pointer_with_an_index_has_a_uniform_base),
        cmocka_unit_test(only_live_computed_values_cross_a_yield_in_the_frame),
        cmocka_unit_test(a_program_prints_a_step_on_each_line),
    };

    return cmocka_run_group_tests(tests, runner_start, runner_stop);
}
