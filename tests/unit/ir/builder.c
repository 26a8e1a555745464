/* The builder: folding, identities, sharing, and what it does with ill-formed calls. */
#include <fenv.h>
#include <math.h>

#include "runner.h"
#include "scoria/ir/math.h"

static int create_builder(void **state)
{
    *state = ir_builder_create();
    return *state ? 0 : -1;
}

static int destroy_builder(void **state)
{
    ir_builder_destroy(*state);
    return 0;
}

static uint64_t folded(const struct ir_value *value)
{
    uint64_t constant = 0;

    assert_true(ir_as_const(value, &constant));
    return constant;
}

static struct ir_value *unknown(struct ir_builder *b, uint32_t index, uint32_t bits)
{
    return ir_load_field(b, ir_argument(b, 0), 8 * index, bits / 8);
}

static void integer_edge_cases_fold_as_the_table_says(void **state)
{
    struct ir_builder *b = *state;
    struct ir_value *min = ir_u32(b, 0x80000000), *minus_one = ir_u32(b, UINT32_MAX), *zero = ir_u32(b, 0);

    assert_int_equal(folded(ir_udiv(b, min, zero)), UINT32_MAX);
    assert_int_equal(folded(ir_idiv(b, min, zero)), UINT32_MAX);
    assert_int_equal(folded(ir_idiv(b, min, minus_one)), 0x80000000);
    assert_int_equal(folded(ir_irem(b, min, minus_one)), 0);
    assert_int_equal(folded(ir_irem(b, ir_const(b, 8, -7), ir_const(b, 8, 3))), 0xff);
    assert_int_equal(folded(ir_urem(b, min, zero)), 0x80000000);
    assert_int_equal(folded(ir_ishr_imm(b, min, 33)), 0xc0000000);
    assert_int_equal(folded(ir_clz(b, ir_const(b, 16, 0))), 16);
    assert_int_equal(folded(ir_clz(b, ir_const(b, 16, 0x100))), 7);
    assert_int_equal(folded(ir_bit_reverse(b, ir_const(b, 8, 0x13))), 0xc8);
    assert_int_equal(folded(ir_imul_high(b, ir_const(b, 64, -2), ir_const(b, 64, 3))), UINT64_MAX);
    assert_int_equal(folded(ir_umul_high(b, ir_const(b, 64, -2), ir_const(b, 64, 3))), 2);
    assert_int_equal(folded(ir_sext(b, ir_bool(b, true), 16)), 0xffff);
}

static void float_edge_cases_fold_as_the_table_says(void **state)
{
    struct ir_builder *b = *state;
    struct ir_value *nan = ir_f32(b, NAN), *one = ir_f32(b, 1), *above_one = ir_f32(b, 1 + 0x1p-23F);

    assert_ptr_equal(ir_fmin(b, nan, one), one);
    assert_ptr_equal(ir_fmax(b, one, nan), nan);
    assert_int_equal(folded(ir_f2i(b, nan, 32)), 0x80000000);
    assert_int_equal(folded(ir_f2i(b, ir_f32(b, 128), 8)), 0x80);
    assert_int_equal(folded(ir_f2i(b, ir_f32(b, 300), 8)), 0x80);
    assert_int_equal(folded(ir_f2i(b, ir_f32(b, -127.5F), 8)), 0x81);
    assert_int_equal(folded(ir_f2u(b, ir_f32(b, 1e10F), 16)), 0xffff);
    assert_int_equal(folded(ir_f2u(b, nan, 64)), 0);
    assert_int_equal(folded(ir_f2i_round(b, ir_f32(b, 2.5F), 32)), 2);
    assert_ptr_equal(ir_ffma(b, above_one, above_one, ir_f32(b, -1 - 0x1p-22F)), ir_f32(b, 0x1p-46F));
    assert_int_equal(folded(ir_float(b, 16, 65519)), 0x7bff);
    assert_int_equal(folded(ir_float(b, 16, 65520)), 0x7c00);
    assert_int_equal(folded(ir_float(b, 16, 0x1p-25)), 0);
    assert_int_equal(folded(ir_float(b, 16, 0x1.8p-24)), 2);
    assert_int_equal(folded(ir_fadd(b, ir_float(b, 16, 2048), ir_float(b, 16, 3))), 0x6802);
}

static void folding_ignores_and_keeps_the_callers_rounding_mode(void **state)
{
    struct ir_builder *b = *state;

    fesetround(FE_DOWNWARD);

    struct ir_value *third = ir_fdiv(b, ir_f32(b, 1), ir_f32(b, 3)), *large = ir_u2f(b, ir_u32(b, 0x1ffffff), 32);
    int mode = fegetround();

    fesetround(FE_TONEAREST);
    assert_int_equal(mode, FE_DOWNWARD);
    assert_int_equal(folded(third), 0x3eaaaaab);
    assert_int_equal(folded(large), 0x4c000000);
}

static void only_exact_float_identities_apply(void **state)
{
    struct ir_builder *b = *state;
    struct ir_value *x = unknown(b, 0, 32);
    uint64_t constant;

    assert_ptr_equal(ir_fmul_imm(b, x, 1), x);
    assert_ptr_equal(ir_fadd_imm(b, x, -0.0), x);
    assert_ptr_equal(ir_fdiv(b, x, ir_f32(b, -4)), ir_fmul_imm(b, x, -0.25));
    assert_ptr_not_equal(ir_fadd_imm(b, x, 0), x);
    assert_ptr_not_equal(ir_fdiv(b, x, ir_f32(b, 3)), ir_fmul_imm(b, x, 1 / 3.0));
    assert_false(ir_as_const(ir_fmul_imm(b, x, 0), &constant));
    assert_false(ir_as_const(ir_fsub(b, x, x), &constant));
    assert_false(ir_as_const(ir_feq(b, x, x), &constant));
}

static void evident_bounds_need_no_check(void **state)
{
    struct ir_builder *b = *state;
    struct ir_value *offset = ir_imul_imm(b, ir_iand_imm(b, unknown(b, 0, 32), 255), 12);

    assert_int_equal(folded(ir_ult_imm(b, offset, 4096)), 1);
    assert_ptr_equal(ir_umin_imm(b, offset, 4092), offset);
    assert_ptr_not_equal(ir_umin_imm(b, offset, 3000), offset);
    assert_int_equal(folded(ir_ushr_imm(b, ir_lane_id(b), 4)), 0);
}

static void equal_values_are_shared_while_they_dominate(void **state)
{
    struct ir_builder *b = *state;
    struct ir_value *x = unknown(b, 0, 32), *y = unknown(b, 1, 32), *sum = ir_fadd(b, x, y);
    struct ir_access writable = {ir_argument(b, 1), .bits = 32};

    assert_ptr_not_equal(ir_load(b, &writable), ir_load(b, &writable));
    ir_if(b, ir_flt(b, x, y));
    assert_ptr_equal(ir_fadd(b, y, unknown(b, 0, 32)), sum);

    struct ir_value *product = ir_fmul(b, x, y);

    ir_else(b);
    assert_ptr_not_equal(ir_fmul(b, x, y), product);
    ir_endif(b);
}

static void assert_refused(struct ir_builder *b, const char *cause)
{
    assert_null(ir_builder_finish(b, 0));
    assert_non_null(strstr(ir_builder_error(b), cause));
}

static void the_first_error_is_kept_and_building_goes_on(void **state)
{
    struct ir_builder *b = *state;
    struct ir_value *bad = ir_iadd(b, unknown(b, 0, 32), unknown(b, 1, 64));

    ir_loop_begin(b);
    ir_break_if(b, ir_block_begin(b), ir_fsin(b, bad));
    ir_var_store(b, ir_var_create(b, 7), NULL);
    ir_endif(b);
    assert_refused(b, "iadd");
}

static void a_break_outside_its_block_is_refused(void **state)
{
    struct ir_block *block = ir_block_begin(*state);

    ir_block_end(*state);
    ir_break(*state, block);
    assert_refused(*state, "outside its block");
}

static void a_mismatched_end_is_refused(void **state)
{
    ir_loop_begin(*state);
    ir_block_end(*state);
    assert_refused(*state, "does not match");
}

static void an_open_construct_is_refused(void **state)
{
    ir_if(*state, ir_bool(*state, true));
    assert_refused(*state, "never ended");
}

static void a_narrow_base_is_refused(void **state)
{
    ir_load(*state, &(struct ir_access){ir_lane_id(*state), .bits = 32});
    assert_refused(*state, "base");
}

static void a_huge_frame_is_refused(void **state)
{
    ir_frame_alloc(*state, UINT32_MAX);
    assert_refused(*state, "frame");
}

#define BUILDER_TEST(name) cmocka_unit_test_setup_teardown(name, create_builder, destroy_builder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        BUILDER_TEST(integer_edge_cases_fold_as_the_table_says),
        BUILDER_TEST(float_edge_cases_fold_as_the_table_says),
        BUILDER_TEST(folding_ignores_and_keeps_the_callers_rounding_mode),
        BUILDER_TEST(only_exact_float_identities_apply),
        BUILDER_TEST(evident_bounds_need_no_check),
        BUILDER_TEST(equal_values_are_shared_while_they_dominate),
        BUILDER_TEST(the_first_error_is_kept_and_building_goes_on),
        BUILDER_TEST(a_break_outside_its_block_is_refused),
        BUILDER_TEST(a_mismatched_end_is_refused),
        BUILDER_TEST(an_open_construct_is_refused),
        BUILDER_TEST(a_narrow_base_is_refused),
        BUILDER_TEST(a_huge_frame_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
