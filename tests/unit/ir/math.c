/* The functions of math.h, against libm in double precision. Bounds are tighter than Vulkan's. */
#include <float.h>
#include <math.h>

#include "runner.h"
#include "scoria/ir/math.h"
#include "script.h"

#define SAMPLES (1 << 16)

typedef struct ir_value *unary_builder(struct ir_builder *b, struct ir_value *x);
typedef struct ir_value *binary_builder(struct ir_builder *b, struct ir_value *x, struct ir_value *y);

static struct sample {
    uint64_t x, y, result;
} samples[SAMPLES];

static const float special_values[] = {0,          -0.0F,   1,       -1,       0.5F,     2,         0x1p-149F,
                                       -0x1p-149F, FLT_MIN, FLT_MAX, -FLT_MAX, INFINITY, -INFINITY, NAN};

static void evaluate(unary_builder *unary, binary_builder *binary, uint32_t x_bits, uint32_t y_bits)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_value *index = ir_iadd(b, ir_imul_imm(b, ir_trunc(b, ir_argument(b, 3), 32), IR_LANES), ir_lane_id(b));
    struct ir_access access = {ir_argument(b, 0), ir_imul_imm(b, index, sizeof(struct sample)), .bits = 64, .count = 2};
    struct ir_value *operands[2];

    ir_load_elements(b, &access, operands);

    struct ir_value *x = ir_trunc(b, operands[0], x_bits);
    struct ir_value *result = unary ? unary(b, x) : binary(b, x, ir_trunc(b, operands[1], y_bits));

    access.count = 1;
    access.displacement_bytes = offsetof(struct sample, result);
    ir_store(b, &access, ir_zext(b, result, 64));
    run(finish(b, 0), samples, SAMPLES / IR_LANES);
}

/* The special values in range, then half evenly spread over it and half over all floats in it. */
static void spread(float low, float high)
{
    uint64_t state = 1;

    for (uint32_t i = 0; i < SAMPLES; i++) {
        float x = i < ARRAY_LENGTH(special_values) ? special_values[i] : float_from_bits(script_random(&state));
        double from = fmax(low, -200), to = fmin(high, 200);

        if (x < low || x > high || (i % 2 && i >= ARRAY_LENGTH(special_values)))
            x = (float)(from + (to - from) * i / SAMPLES);
        samples[i].x = float_to_bits(x);
    }
}

/* In units of the last place of a float, or of 1 at least if `absolute`. NaN, infinity and zero's sign must match. */
static double error_of(uint64_t result, double exact, bool absolute)
{
    double actual = ir_float_decode(result, 32);

    if (isnan(exact) || isnan(actual))
        return isnan(exact) && isnan(actual) ? 0 : INFINITY;
    if (isinf(exact) || exact == 0)
        return actual == exact && !signbit(actual) == !signbit(exact) ? 0 : INFINITY;
    if (isinf(actual) || fabs(exact) > 0x1p128) {
        actual = CLAMP(actual, -0x1p128, 0x1p128);
        exact = CLAMP(exact, -0x1p128, 0x1p128);
    }
    return fabs(actual - exact) / ldexp(1, MAX(ilogb(exact), absolute ? 0 : -126) - 23);
}

/* Vulkan defines these two by e^x, so they overflow where that does. */
static double inherited_sinh(double x)
{
    return exp(fabs(x)) < 0x1p128 ? sinh(x) : x * INFINITY;
}

static double inherited_cosh(double x)
{
    return exp(fabs(x)) < 0x1p128 ? cosh(x) : fabs(x) * INFINITY;
}

static const struct accuracy {
    const char *name;
    unary_builder *build;
    double (*exact)(double);
    float low, high;
    double ulps, ulps_per_unit;
    bool absolute;
} accuracies[] = {
    {"exp2", ir_fexp2, exp2, -INFINITY, INFINITY, 2.3},
    {"exp", ir_fexp, exp, -INFINITY, INFINITY, 2.5, 0.3},
    {"log2", ir_flog2, log2, -INFINITY, 0.5F, 1.5},
    {"log2", ir_flog2, log2, 0.5F, 2, 5},
    {"log2", ir_flog2, log2, 2, INFINITY, 1.5},
    {"log", ir_flog, log, -INFINITY, 0.5F, 2.3},
    {"log", ir_flog, log, 0.5F, 2, 5.5},
    {"log", ir_flog, log, 2, INFINITY, 2.3},
    {"sin", ir_fsin, sin, -3.2F, 3.2F, 2.5},
    {"sin", ir_fsin, sin, -1e5F, 1e5F, 1.5, .absolute = true},
    {"cos", ir_fcos, cos, -1e5F, 1e5F, 2, .absolute = true},
    {"tan", ir_ftan, tan, -1.57F, 1.57F, 5},
    {"asin", ir_fasin, asin, -1.01F, 1.01F, 5},
    {"acos", ir_facos, acos, -1.01F, 1.01F, 4},
    {"atan", ir_fatan, atan, -INFINITY, INFINITY, 4},
    {"atan", ir_fatan, atan, -3, 3, 4},
    {"sinh", ir_fsinh, inherited_sinh, -INFINITY, INFINITY, 3.5, 0.3},
    {"cosh", ir_fcosh, inherited_cosh, -INFINITY, INFINITY, 3, 0.3},
    {"tanh", ir_ftanh, tanh, -INFINITY, INFINITY, 4},
    {"tanh", ir_ftanh, tanh, -3, 3, 4},
    {"asinh", ir_fasinh, asinh, -INFINITY, INFINITY, 6},
    {"asinh", ir_fasinh, asinh, -3, 3, 6},
    {"acosh", ir_facosh, acosh, -INFINITY, INFINITY, 3, .absolute = true},
    {"acosh", ir_facosh, acosh, 1, 3, 3, .absolute = true},
    {"atanh", ir_fatanh, atanh, -1.01F, 1.01F, 7},
};

static void transcendentals_stay_within_their_bounds(void **state)
{
    for (const struct accuracy *a = accuracies; a < accuracies + ARRAY_LENGTH(accuracies); a++) {
        spread(a->low, a->high);
        evaluate(a->build, NULL, 32, 0);
        for (uint32_t i = 0; i < SAMPLES; i++) {
            double x = ir_float_decode(samples[i].x, 32), exact = a->exact(x);
            double error = error_of(samples[i].result, exact, a->absolute);

            if (error > a->ulps + a->ulps_per_unit * fmin(fabs(x), 200))
                fail_msg("%s(%a) is %a, not %a: %.2f ULP", a->name, x, ir_float_decode(samples[i].result, 32), exact,
                         error);
        }
    }
}

static void half_results_are_within_one_step(void **state)
{
    for (const struct accuracy *a = accuracies; a < accuracies + ARRAY_LENGTH(accuracies); a++) {
        for (uint32_t i = 0; i < SAMPLES; i++)
            samples[i].x = i;
        evaluate(a->build, NULL, 16, 0);
        for (uint32_t i = 0; i < SAMPLES; i++) {
            double x = ir_float_decode(i, 16), exact = a->exact(x);

            if (x >= a->low && x <= a->high && !isnan(exact) && !a->absolute)
                assert_in_range(samples[i].result + 1 - ir_float_encode(exact, 16), 0, 2);
        }
    }
}

static void sines_never_leave_the_unit_range(void **state)
{
    unary_builder *const builders[] = {ir_fsin, ir_fcos};

    for (uint32_t f = 0; f < ARRAY_LENGTH(builders); f++) {
        spread(-INFINITY, INFINITY);
        for (uint32_t i = 1001; i < SAMPLES; i += 2)
            samples[i].x = float_to_bits(1.5707964F) + i / 2 - SAMPLES / 4;
        evaluate(builders[f], NULL, 32, 0);
        for (uint32_t i = 0; i < SAMPLES; i++) {
            double result = ir_float_decode(samples[i].result, 32);

            assert_true(isfinite(ir_float_decode(samples[i].x, 32)) ? fabs(result) <= 1 : isnan(result));
        }
    }
}

static void powers_of_two_are_exact(void **state)
{
    const int count = 149 + 128;

    for (int i = 0; i < count; i++)
        samples[i].x = float_to_bits((float)(i - 149));
    evaluate(ir_fexp2, NULL, 32, 0);
    for (int i = 0; i < count; i++) {
        assert_int_equal(samples[i].result, float_to_bits(ldexpf(1, i - 149)));
        samples[i].x = samples[i].result;
    }
    evaluate(ir_flog2, NULL, 32, 0);
    for (int i = 0; i < count; i++)
        assert_int_equal(samples[i].result, float_to_bits((float)(i - 149)));
}

static float divisor;

static struct ir_value *quotient(struct ir_builder *b, struct ir_value *x)
{
    return ir_fquotient(b, x, ir_f32(b, divisor));
}

static void quotients_by_constants_are_exact_where_they_can_be(void **state)
{
    for (int whole = -3; whole < 64; whole += whole == -1 ? 2 : 1) {
        divisor = (float)whole;
        for (uint32_t i = 0; i < SAMPLES; i++)
            samples[i].x = float_to_bits((float)(i + 1) * (i % 2 ? divisor : 1.37F));
        evaluate(quotient, NULL, 32, 0);
        for (uint32_t i = 0; i < SAMPLES; i++)
            assert_true(error_of(samples[i].result, ir_float_decode(samples[i].x, 32) / divisor, false) <= !(i % 2));
    }
}

static void atan2_is_right_in_every_quadrant(void **state)
{
    const uint32_t specials = ARRAY_LENGTH(special_values);

    spread(-INFINITY, INFINITY);
    for (uint32_t i = 0; i < SAMPLES; i++)
        samples[i].y = samples[(i * 7919 + i / 2) % SAMPLES].x;
    for (uint32_t i = 0; i < specials * specials; i++)
        samples[i] =
            (struct sample){float_to_bits(special_values[i % specials]), float_to_bits(special_values[i / specials])};
    evaluate(NULL, ir_fatan2, 32, 32);
    for (uint32_t i = 0; i < SAMPLES; i++) {
        double exact = atan2(ir_float_decode(samples[i].x, 32), ir_float_decode(samples[i].y, 32));

        assert_true(error_of(samples[i].result, exact, false) <= 4.5);
    }
}

static void pow_is_as_good_as_its_exponent(void **state)
{
    spread(0, 16);
    for (uint32_t i = 0; i < SAMPLES; i++)
        samples[i].y = float_to_bits((float)(i % 401) / 20);
    evaluate(NULL, ir_fpow, 32, 32);
    for (uint32_t i = 0; i < SAMPLES; i++) {
        double x = fabs(ir_float_decode(samples[i].x, 32)), y = ir_float_decode(samples[i].y, 32);

        assert_true(error_of(samples[i].result, pow(x, y), false) <= 3 + 4 * fmin(fabs(y * log2(x)), 200));
    }
}

static void fill_with_any_floats(uint32_t bits)
{
    uint64_t state = bits;

    for (uint32_t i = 0; i < SAMPLES; i++) {
        samples[i].x = bits == 16 ? i : script_random_value(&state, bits);
        samples[i].y = (uint32_t)(i % 64 ? script_random(&state) % (bits * bits) - bits * bits / 2 : i << 25);
    }
}

static void assert_float_is(uint64_t actual, double expected, uint32_t bits)
{
    if (isnan(expected))
        assert_true(isnan(ir_float_decode(actual, bits)));
    else
        assert_int_equal(actual, ir_float_encode(expected, bits));
}

static struct ir_value *fraction_of(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *exponent;

    return ir_ffrexp(b, x, &exponent);
}

static struct ir_value *exponent_of(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *exponent;

    ir_ffrexp(b, x, &exponent);
    return exponent;
}

static void ldexp_and_frexp_are_exact(void **state)
{
    for (uint32_t bits = 16; bits <= 64; bits *= 2) {
        int exponent;

        fill_with_any_floats(bits);
        evaluate(NULL, ir_fldexp, bits, 32);
        for (uint32_t i = 0; i < SAMPLES; i++)
            assert_float_is(samples[i].result, ldexp(ir_float_decode(samples[i].x, bits), (int)samples[i].y), bits);
        evaluate(fraction_of, NULL, bits, 0);
        for (uint32_t i = 0; i < SAMPLES; i++)
            assert_float_is(samples[i].result, frexp(ir_float_decode(samples[i].x, bits), &exponent), bits);
        evaluate(exponent_of, NULL, bits, 0);
        for (uint32_t i = 0; i < SAMPLES; i++) {
            bool finite = isfinite(frexp(ir_float_decode(samples[i].x, bits), &exponent));

            assert_int_equal((int32_t)samples[i].result, finite ? exponent : 0);
        }
    }
}

static struct ir_value *nearest_half(struct ir_builder *b, struct ir_value *x)
{
    return ir_f2f(b, x, 16);
}

static struct ir_value *half_toward_zero(struct ir_builder *b, struct ir_value *x)
{
    return ir_f2f_toward_zero(b, x, 16);
}

/* Each sample is just below, on or just above the middle between half i / 2 and the next. */
static void narrowing_rounds_once(void **state)
{
    const uint32_t count = 2 * 0x7bff;

    for (uint32_t bits = 32; bits <= 64; bits *= 2) {
        for (uint32_t i = 0; i < count; i++)
            samples[i].x =
                ir_float_encode((ir_float_decode(i / 2, 16) + ir_float_decode(i / 2 + 1, 16)) / 2, bits) + i % 3 - 1;
        samples[count].x = ir_float_encode(-1e30, bits);
        evaluate(nearest_half, NULL, bits, 0);
        for (uint32_t i = 0; i < count; i++)
            assert_int_equal(samples[i].result, i / 2 + (i % 3 == 1 ? i / 2 % 2 : i % 3 / 2));
        assert_int_equal(samples[count].result, 0xfc00);
        evaluate(half_toward_zero, NULL, bits, 0);
        for (uint32_t i = 0; i < count; i++)
            assert_int_equal(samples[i].result, i / 2);
        assert_int_equal(samples[count].result, 0xfbff);
    }
}

static struct ir_value *all_differences(struct ir_builder *b, struct ir_value *x)
{
    struct ir_value *differences[] = {ir_ddx(b, x, false), ir_ddx(b, x, true), ir_ddy(b, x, false), ir_ddy(b, x, true)};
    struct ir_value *bytes = ir_u32(b, 0);

    for (uint32_t i = 0; i < ARRAY_LENGTH(differences); i++)
        bytes = ir_ior(b, ir_ishl_imm(b, bytes, 8), ir_f2u(b, differences[i], 32));
    return bytes;
}

static void differences_are_taken_within_the_quad(void **state)
{
    static const float quad[] = {1, 2, 4, 9};
    static const uint32_t expected[] = {0x01010303, 0x01010703, 0x05010303, 0x05010703};

    for (uint32_t i = 0; i < IR_LANES; i++)
        samples[i].x = float_to_bits(quad[i % 4] + (float)(i & ~3U));
    evaluate(all_differences, NULL, 32, 0);
    for (uint32_t i = 0; i < IR_LANES; i++)
        assert_int_equal(samples[i].result, expected[i % 4]);
}

static void saturation_turns_nan_into_zero(void **state)
{
    spread(-2, 2);
    evaluate(ir_fsaturate, NULL, 32, 0);
    for (uint32_t i = 0; i < SAMPLES; i++)
        assert_true(ir_float_decode(samples[i].result, 32) == fmin(fmax(ir_float_decode(samples[i].x, 32), 0), 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(transcendentals_stay_within_their_bounds),
        cmocka_unit_test(half_results_are_within_one_step),
        cmocka_unit_test(sines_never_leave_the_unit_range),
        cmocka_unit_test(powers_of_two_are_exact),
        cmocka_unit_test(quotients_by_constants_are_exact_where_they_can_be),
        cmocka_unit_test(atan2_is_right_in_every_quadrant),
        cmocka_unit_test(pow_is_as_good_as_its_exponent),
        cmocka_unit_test(ldexp_and_frexp_are_exact),
        cmocka_unit_test(narrowing_rounds_once),
        cmocka_unit_test(differences_are_taken_within_the_quad),
        cmocka_unit_test(saturation_turns_nan_into_zero),
    };

    return cmocka_run_group_tests(tests, runner_start, runner_stop);
}
