/* Functions of the shapes that make compilers quadratic or overflow their stack. Work is counted, not timed. */
#include "runner.h"

#define SIZE 10000
#define MOST_INSTRUCTIONS_PER_UNIT 200

static struct ir_var *vars[SIZE];
static struct ir_block *blocks[SIZE];

static struct ir_builder *begin_function(void)
{
    struct ir_builder *b = ir_builder_create();

    assert_non_null(b);
    for (uint32_t i = 0; i < SIZE; i++)
        vars[i] = ir_var_create(b, 32);
    return b;
}

/* A different number in each lane, that the builder cannot bound. */
static struct ir_value *lane_input(struct ir_builder *b)
{
    return ir_load(b, &(struct ir_access){ir_argument(b, 0), ir_imul_imm(b, ir_lane_id(b), 4), .bits = 32,
                                          .flags = IR_ACCESS_CONSTANT});
}

static uint32_t input_of(uint32_t lane)
{
    return lane * (SIZE / IR_LANES);
}

/* Each lane outputs the sum of the variables, which must be `factor` times its input, plus `addend`. */
static void check_sum(struct ir_builder *b, uint32_t factor, uint32_t addend)
{
    struct ir_value *sum = ir_u32(b, 0);
    uint32_t words[2][IR_LANES];

    for (uint32_t i = 0; i < SIZE; i++)
        sum = ir_iadd(b, sum, ir_var_load(b, vars[i]));
    ir_store(b, &(struct ir_access){ir_argument(b, 0), ir_imul_imm(b, ir_lane_id(b), 4), NULL, sizeof(words[0]), 32},
             sum);

    struct ir_program *program = ir_builder_finish(b, 0);

    assert_non_null(program);
    assert_in_range(ir_builder_size(b), 0, SIZE * MOST_INSTRUCTIONS_PER_UNIT);
    assert_in_range(program->step_count, 0, SIZE * MOST_INSTRUCTIONS_PER_UNIT);
    ir_builder_destroy(b);
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        words[0][lane] = input_of(lane);
    run(program, words, 1);
    for (uint32_t lane = 0; lane < IR_LANES; lane++)
        assert_int_equal(words[1][lane], factor * input_of(lane) + addend);
}

static void deeply_nested_ifs(void **state)
{
    struct ir_builder *b = begin_function();

    for (uint32_t i = 0; i < SIZE; i++) {
        ir_if(b, ir_ult(b, ir_u32(b, i), lane_input(b)));
        ir_var_store(b, vars[i], ir_u32(b, 1));
    }
    for (uint32_t i = 0; i < SIZE; i++)
        ir_endif(b);
    check_sum(b, 1, 0);
}

static void deeply_nested_loops(void **state)
{
    struct ir_builder *b = begin_function();

    for (uint32_t i = 0; i < SIZE; i++) {
        blocks[i] = ir_block_begin(b);
        ir_loop_begin(b);
    }
    for (uint32_t i = SIZE; i-- > 0;) {
        struct ir_value *count = ir_iadd_imm(b, ir_var_load(b, vars[i]), 1);

        ir_var_store(b, vars[i], count);
        ir_break_if(b, blocks[i], ir_ine_imm(b, count, 0));
        ir_loop_end(b);
        ir_block_end(b);
    }
    check_sum(b, 0, SIZE);
}

static void many_variables_across_many_breaks(void **state)
{
    struct ir_builder *b = begin_function();
    struct ir_block *block = ir_block_begin(b);

    for (uint32_t i = 0; i < SIZE; i++) {
        ir_break_if(b, block, ir_ieq_imm(b, lane_input(b), i));
        ir_var_store(b, vars[i], ir_u32(b, 2));
    }
    ir_block_end(b);
    check_sum(b, 2, 0);
}

static void a_wide_switch(void **state)
{
    struct ir_builder *b = begin_function();
    struct ir_block *merge = ir_block_begin(b);

    for (uint32_t i = SIZE; i-- > 0;)
        blocks[i] = ir_block_begin(b);
    for (uint32_t i = 0; i < SIZE; i++)
        ir_break_if(b, blocks[i], ir_ieq_imm(b, lane_input(b), i));
    for (uint32_t i = 0; i < SIZE; i++) {
        ir_block_end(b);
        ir_var_store(b, vars[i % 3], ir_u32(b, 3 * i));
        ir_break(b, merge);
    }
    ir_block_end(b);
    check_sum(b, 3, 0);
}

/* A varying value takes one more trip round the loop to reach each variable. */
static void a_long_shift_register(void **state)
{
    struct ir_builder *b = begin_function();
    struct ir_var *counter = ir_var_create(b, 32);
    struct ir_block *exit = ir_block_begin(b);

    ir_loop_begin(b);
    ir_break_if(b, exit, ir_ieq_imm(b, ir_var_load(b, counter), 50));
    ir_var_store(b, counter, ir_iadd_imm(b, ir_var_load(b, counter), 1));
    for (uint32_t i = SIZE - 1; i > 0; i--)
        ir_var_store(b, vars[i], ir_var_load(b, vars[i - 1]));
    ir_var_store(b, vars[0], lane_input(b));
    ir_loop_end(b);
    ir_block_end(b);
    check_sum(b, 50, 0);
}

static void many_values_across_many_yields(void **state)
{
    struct ir_builder *b = begin_function();

    for (uint32_t i = 0; i < SIZE; i++) {
        ir_var_store(b, vars[i], ir_umin_imm(b, ir_isub(b, lane_input(b), ir_umin_imm(b, lane_input(b), i)), 1));
        ir_yield(b);
    }
    check_sum(b, 1, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(deeply_nested_ifs),
        cmocka_unit_test(deeply_nested_loops),
        cmocka_unit_test(many_variables_across_many_breaks),
        cmocka_unit_test(a_wide_switch),
        cmocka_unit_test(a_long_shift_register),
        cmocka_unit_test(many_values_across_many_yields),
    };

    return cmocka_run_group_tests(tests, runner_start, runner_stop);
}
