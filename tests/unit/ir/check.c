/* The checker accepts a sound program, and names what is wrong with each damaged copy of it. */
#include "runner.h"

enum {
    CONDITION,
    ONE,
    FIRST_SET,
    BRANCH,
    SUM,
    SECOND_SET,
    JOIN,
    GET,
    USE,
    END,
    STEP_COUNT
};

static const struct ir_step sound[STEP_COUNT] = {
    [CONDITION] = {IR_OP_const, 1},
    [ONE] = {IR_OP_const, 32, .imm = 1},
    [FIRST_SET] = {IR_OP_local_set, 32, false, 1, .operands = {ONE}},
    [BRANCH] = {IR_OP_branch, .operand_count = 1, .operands = {CONDITION}},
    [SUM] = {IR_OP_iadd, 32, false, 2, .operands = {ONE, ONE}},
    [SECOND_SET] = {IR_OP_local_set, 32, false, 1, .operands = {SUM}},
    [JOIN] = {IR_OP_label},
    [GET] = {IR_OP_local_get, 32},
    [USE] = {IR_OP_ineg, 32, false, 1, .operands = {GET}},
    [END] = {IR_OP_return},
};

static const char *check_with(uint32_t index, struct ir_step step)
{
    struct ir_step steps[STEP_COUNT];
    struct ir_program program = {steps, &(struct ir_local){32}, STEP_COUNT, .local_count = 1, .label_count = 1};

    memcpy(steps, sound, sizeof(steps));
    steps[index] = step;
    return ir_program_check(&program);
}

static void a_sound_program_passes(void **state)
{
    assert_null(check_with(END, sound[END]));
}

static void each_fault_is_named(void **state)
{
    static const struct {
        uint32_t index;
        struct ir_step step;
        const char *cause;
    } faults[] = {
        {USE, {IR_OP_ineg, 32, false, 1, .operands = {SUM}}, "dominate"},
        {USE, {IR_OP_ineg, 32, false, 1, .operands = {USE}}, "earlier step"},
        {USE, {IR_OP_ineg, 32, false, 1, .operands = {JOIN}}, "earlier step"},
        {USE, {IR_OP_ineg, 32, true, 1, .operands = {GET}}, "suit"},
        {USE, {IR_OP_ineg, 64, false, 1, .operands = {GET}}, "suit"},
        {USE, {IR_OP_const, 7}, "wide"},
        {USE, {IR_OP_COUNT}, "unknown"},
        {USE, {IR_OP_label}, "twice"},
        {GET, {IR_OP_local_get, 32, .imm = 1}, "suit"},
        {BRANCH, {IR_OP_branch, .operand_count = 1, .operands = {ONE}}, "suit"},
        {JOIN, {IR_OP_fence}, "never placed"},
        {FIRST_SET, {IR_OP_fence}, "before it is set"},
        {END, {IR_OP_fence}, "runs off"},
    };

    for (size_t i = 0; i < ARRAY_LENGTH(faults); i++) {
        const char *error = check_with(faults[i].index, faults[i].step);

        if (!error || !strstr(error, faults[i].cause))
            fail_msg("fault %zu gave \"%s\"", i, error ? error : "no error");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_sound_program_passes), cmocka_unit_test(each_fault_is_named)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
