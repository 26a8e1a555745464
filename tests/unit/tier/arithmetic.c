/* Every opcode at every width, uniform and varying, against ir_evaluate, which shares no code with the tiers. */
#include <inttypes.h>
#include <math.h>

#include "programs.h"

#define ROUNDS 400

static const uint8_t widths[] = {1, 8, 16, 32, 64};

struct signature {
    enum ir_op op;
    uint8_t bits, operand_bits;
};

static bool reads_floats(enum ir_op op)
{
    return ir_op_infos[op].traits & IR_TRAIT_FLOAT || op == IR_OP_f2i || op == IR_OP_f2i_round || op == IR_OP_f2u ||
           op == IR_OP_f2f;
}

static uint64_t edge_integer(uint32_t bits)
{
    uint64_t power = 1ULL << random_bits() % bits, nudge = random_bits() % 3 - 1;

    switch (random_bits() % 6) {
    case 0:
        return nudge;
    case 1:
        return ir_sign_bit(bits) + nudge;
    case 2:
        return power + nudge;
    case 3:
        return power + (power >> 24) + (random_bits() % 2 ? power >> 53 : 0) + nudge; /* near a float's tie */
    case 4:
        return (uint64_t)((int64_t)random_bits() >> random_bits() % 64);
    default:
        return random_bits();
    }
}

static uint64_t edge_float(uint32_t bits)
{
    static const double edges[] = {0,         0.5,      1,       1.5,         2.5,      65504,    65520,
                                   0x1p-14,   0x1p-24,  0x1p-25, 0x1p22,      0x1p23,   0x1p31,   0x1p32,
                                   0x1p51,    0x1p52,   0x1p63,  0x1p64,      0x1p-126, 0x1p-149, 0x1p-537,
                                   0x1p-1022, INFINITY, NAN,     0x1p31 - 0.5};
    uint64_t sign = random_bits() & ir_sign_bit(bits), nudge = random_bits() % 3 - 1;
    double few_digits = ldexp((double)(random_bits() % 8192), (int)(random_bits() % 48) - 36);

    switch (random_bits() % 5) {
    case 0:
        return sign | ir_float_encode(edges[random_bits() % ARRAY_LENGTH(edges)], bits);
    case 1:
        return sign ^ (ir_float_encode(edges[random_bits() % ARRAY_LENGTH(edges)], bits) + nudge);
    case 2:
        return sign | ir_float_encode(few_digits, bits);
    case 3:
        return sign | ir_float_encode(ldexp((double)random_bits(), -(int)(random_bits() % 80)), bits);
    default:
        return random_bits();
    }
}

static void draw_operands(const struct signature *s, uint64_t x[3])
{
    uint32_t bits = s->operand_bits;

    for (uint32_t k = 0; k < 3; k++)
        x[k] = (reads_floats(s->op) ? edge_float(bits) : edge_integer(bits)) & ir_width_mask(bits);
    if (s->op == IR_OP_select)
        x[0] = random_bits() % 2;
    else if (random_bits() % 16 == 0)
        x[1] = x[0];

    /* A second rounding shows where the product cancels, and where it is a hair from half of the addend's last place.
     */
    if (s->op == IR_OP_ffma && random_bits() % 4 == 0) {
        x[2] = ir_evaluate(IR_OP_fmul, bits, bits, x) ^ ir_sign_bit(bits);
    } else if (s->op == IR_OP_ffma && random_bits() % 4 == 0) {
        uint64_t places = random_bits() % 3, one = ir_float_encode(1, bits);

        x[0] = one + places;
        x[1] = one - 2 * places;
        x[2] = ir_float_encode(bits == 32 ? 0x1p24 : 0x1p53, bits) + random_bits() % 4;
    }
}

/* Row 0 of the results is the varying form's, row 1 the uniform one's, and row 2 has one uniform operand. */
static struct ir_program *program_for(const struct signature *s, int mixed_operand)
{
    struct ir_program *p = program_begin();
    uint32_t in = argument(p, 0), out = argument(p, 1);

    for (uint32_t form = 0; form < (mixed_operand < 0 ? 2 : 3); form++) {
        struct ir_step step = {s->op, s->bits, form != 1, ir_op_infos[s->op].operand_count};

        for (int k = 0; k < step.operand_count; k++)
            step.operands[k] = read_row(p, in, k, s->op == IR_OP_select && !k ? 1 : s->operand_bits,
                                        step.varying && !(form == 2 && k == mixed_operand));
        write_row(p, out, form, add(p, step));
    }
    return p;
}

static void check(const struct path *path, const struct signature *s, const uint64_t x[3], uint64_t found)
{
    uint64_t expected = ir_evaluate(s->op, s->bits, s->operand_bits, x);
    bool computes_float = s->bits > 1 && (ir_op_infos[s->op].traits & IR_TRAIT_FLOAT || s->op == IR_OP_f2f);

    if (found != expected &&
        !(computes_float && isnan(ir_float_decode(found, s->bits)) && isnan(ir_float_decode(expected, s->bits))))
        fail_msg("%s: %s from %u to %u bits of %" PRIx64 ", %" PRIx64 ", %" PRIx64 " gave %" PRIx64 ", not %" PRIx64,
                 path->name, ir_op_infos[s->op].name, s->operand_bits, s->bits, x[0], x[1], x[2], found, expected);
}

static void check_signature(const struct path *path, const struct signature *s)
{
    bool shifts = s->op == IR_OP_ishl || s->op == IR_OP_ushr || s->op == IR_OP_ishr;
    int mixed_operand = shifts ? 1 : s->op == IR_OP_select ? 0 : -1;
    struct tier_code *code = code_of(path, program_for(s, mixed_operand));

    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint64_t lanes[IR_LANES][3], in[3][IR_LANES], out[3][IR_LANES];

        for (uint32_t i = 0; i < IR_LANES; i++) {
            draw_operands(s, lanes[i]);
            for (uint32_t k = 0; k < 3; k++)
                in[k][i] = lanes[i][k];
        }
        assert_true(tier_run(code, path->thread, ARGUMENTS(in, out)));
        check(path, s, lanes[0], out[1][0]);
        for (uint32_t i = 0; i < IR_LANES; i++)
            check(path, s, lanes[i], out[0][i]);
        for (uint32_t i = 0; i < IR_LANES && mixed_operand >= 0; i++) {
            lanes[i][mixed_operand] = lanes[0][mixed_operand];
            check(path, s, lanes[i], out[2][i]);
        }
    }
    tier_code_destroy(code);
}

PATH_TEST(every_opcode_matches_its_definition)
{
    for (enum ir_op op = 0; op < IR_ARITHMETIC_COUNT; op++)
        for (size_t to = 0; to < ARRAY_LENGTH(widths); to++)
            for (size_t from = 0; from < ARRAY_LENGTH(widths); from++)
                if (ir_op_takes(op, widths[to], widths[from]))
                    check_signature(path, &(struct signature){op, widths[to], widths[from]});
}

/* LLVM takes other ways with a constant, and folds what it can. */
PATH_TEST(division_by_constants_matches_its_definition)
{
    static const enum ir_op ops[] = {IR_OP_udiv, IR_OP_idiv, IR_OP_urem, IR_OP_irem};
    static const uint32_t divisors[] = {0, 1, 7, 16, 0x80000000, UINT32_MAX};
    struct ir_program *p = program_begin();
    uint32_t x = read_row(p, argument(p, 0), 0, 32, true);
    uint64_t in[IR_LANES] = {0x80000000, UINT32_MAX, INT32_MAX, 0, 6, 7, 100, (uint32_t)-100};
    uint64_t out[ARRAY_LENGTH(ops) * ARRAY_LENGTH(divisors)][IR_LANES];

    for (uint32_t row = 0; row < ARRAY_LENGTH(out); row++)
        write_row(p, argument(p, 1), row,
                  binary_imm(p, ops[row % ARRAY_LENGTH(ops)], x, divisors[row / ARRAY_LENGTH(ops)]));

    struct tier_code *code = code_of(path, p);

    assert_true(tier_run(code, path->thread, ARGUMENTS(in, out)));
    for (uint32_t row = 0; row < ARRAY_LENGTH(out); row++)
        for (uint32_t i = 0; i < IR_LANES; i++)
            check(path, &(struct signature){ops[row % ARRAY_LENGTH(ops)], 32, 32},
                  (uint64_t[3]){in[i], divisors[row / ARRAY_LENGTH(ops)]}, out[row][i]);
    tier_code_destroy(code);
}

static void check_lane_steps(const struct path *path, uint8_t bits)
{
    const uint64_t pattern = 0x05a3c3fe91207b4d;
    struct ir_program *p = program_begin();
    uint32_t from = argument(p, 0), to = argument(p, 1), x = read_row(p, from, 0, bits, true);
    uint32_t lanes = read_row(p, from, 1, 32, true), lane = read_row(p, from, 1, 32, false);
    uint32_t mask = add(p, (struct ir_step){IR_OP_lanes_of, 1, true, 1, .operands = {lane}});

    write_row(p, to, 0, add(p, (struct ir_step){IR_OP_shuffle, bits, true, 2, .operands = {x, lanes}}));
    write_row(p, to, 1, splat(p, add(p, (struct ir_step){IR_OP_shuffle, bits, false, 2, .operands = {x, lane}})));
    write_row(p, to, 2, add(p, (struct ir_step){IR_OP_swizzle, bits, true, 1, .operands = {x}, .imm = pattern}));
    write_row(p, to, 3, mask);
    write_row(p, to, 4, add(p, (struct ir_step){IR_OP_ballot, 32, false, 1, .operands = {mask}}));

    struct tier_code *code = code_of(path, p);

    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint64_t in[2][IR_LANES], out[5][IR_LANES];

        for (uint32_t i = 0; i < IR_LANES; i++) {
            in[0][i] = random_bits() & ir_width_mask(bits);
            in[1][i] = random_bits();
        }
        assert_true(tier_run(code, path->thread, ARGUMENTS(in, out)));
        for (uint32_t i = 0; i < IR_LANES; i++) {
            assert_int_equal(out[0][i], in[0][in[1][i] % IR_LANES]);
            assert_int_equal(out[1][i], in[0][in[1][0] % IR_LANES]);
            assert_int_equal(out[2][i], in[0][pattern >> 4 * i & 15]);
            assert_int_equal(out[3][i], in[1][0] >> i & 1);
        }
        assert_int_equal(out[4][0], in[1][0] & IR_ALL_LANES);
    }
    tier_code_destroy(code);
}

PATH_TEST(values_move_between_lanes)
{
    for (size_t i = 0; i < ARRAY_LENGTH(widths); i++)
        check_lane_steps(path, widths[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_opcode_matches_its_definition),
        cmocka_unit_test(division_by_constants_matches_its_definition),
        cmocka_unit_test(values_move_between_lanes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
