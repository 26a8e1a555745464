/* Folds constants and applies identities as arithmetic is built.
 *
 * Every identity holds bit for bit in every lane, NaN payloads aside, so a result never depends on what was known when
 * it was built. Each rule returns NULL if it does not apply, and looks only a fixed number of instructions deep. */
#include "function.h"
#include "scoria/base/cpu.h"

static bool is_power_of_two(uint64_t value)
{
    return value && !(value & (value - 1));
}

/* Whether `value` is `op` of something and a constant. */
static bool has_constant(const struct ir_value *value, enum ir_op op)
{
    return value->op == op && ir_is_const(value->operands[1]);
}

static bool is_never_negative(const struct ir_value *value)
{
    return value->possible_bits < ir_sign_bit(value->bits);
}

static struct ir_value *binary(struct ir_builder *b, enum ir_op op, struct ir_value *x, struct ir_value *y)
{
    return ir_simplify(b, op, ir_op_infos[op].traits & IR_TRAIT_BOOL ? 1 : x->bits, x, y, NULL);
}

static struct ir_value *fold(struct ir_builder *b, enum ir_op op, uint32_t bits, struct ir_value *const *operands)
{
    const uint64_t constants[] = {operands[0]->imm, operands[1]->imm, operands[2]->imm};
    bool rounds = ir_op_infos[op].traits & (IR_TRAIT_FLOAT | IR_TRAIT_CONVERTS);
    uint64_t mode = rounds ? cpu_float_mode_enter() : 0;
    uint64_t result = ir_evaluate(op, bits, operands[2]->bits, constants);

    if (rounds)
        cpu_float_mode_leave(mode);
    return ir_const(b, bits, result);
}

static struct ir_value *shift_by_constant(struct ir_builder *b, enum ir_op op, struct ir_value *x, uint64_t count)
{
    if (count >= x->bits)
        return binary(b, op, x, ir_const(b, x->bits, count % x->bits));
    if (!count)
        return x;
    if (has_constant(x, op)) {
        count += x->operands[1]->imm;
        if (count >= x->bits && op != IR_OP_ishr)
            return b->zeros[x->bits];
        return binary(b, op, x->operands[0], ir_const(b, x->bits, MIN(count, x->bits - 1U)));
    }
    if (op == IR_OP_ushr && has_constant(x, IR_OP_ishl) && x->operands[1]->imm == count)
        return ir_iand_imm(b, x->operands[0], ir_width_mask(x->bits) >> count);
    return NULL;
}

static struct ir_value *and_with_constant(struct ir_builder *b, struct ir_value *x, struct ir_value *mask)
{
    if (!(x->possible_bits & ~mask->imm))
        return x;
    /* A field taken out of a word that was just packed. */
    if (has_constant(x, IR_OP_ior) && !(x->operands[1]->imm & mask->imm) && x->operands[0]->op != IR_OP_ior)
        return ir_iand(b, x->operands[0], mask);
    for (uint32_t i = 0; i < 2 && x->op == IR_OP_ior; i++) {
        if (!(x->operands[i]->possible_bits & ~mask->imm) && !(x->operands[!i]->possible_bits & mask->imm))
            return x->operands[i];
    }
    return NULL;
}

static struct ir_value *compare_with_constant(struct ir_builder *b, enum ir_op op, struct ir_value *x, uint64_t y)
{
    bool equal = op == IR_OP_ieq;
    struct ir_value *condition = NULL;

    if (y & ~x->possible_bits)
        return ir_bool(b, !equal);
    if (x->op == IR_OP_zext && x->operands[0]->bits == 1)
        return equal == (y == 1) ? x->operands[0] : ir_inot(b, x->operands[0]);
    if (x->op == IR_OP_select && ir_is_const(x->operands[1]) && ir_is_const(x->operands[2]))
        condition = ir_select(b, x->operands[0], ir_bool(b, (x->operands[1]->imm == y) == equal),
                              ir_bool(b, (x->operands[2]->imm == y) == equal));
    return condition;
}

static bool is_associative(enum ir_op op)
{
    return (ir_op_infos[op].traits & (IR_TRAIT_COMMUTES | IR_TRAIT_FLOAT | IR_TRAIT_BOOL)) == IR_TRAIT_COMMUTES &&
           op != IR_OP_umul_high && op != IR_OP_imul_high && op != IR_OP_umul_halves;
}

static struct ir_value *integer_with_constant(struct ir_builder *b, enum ir_op op, struct ir_value *x,
                                              struct ir_value *y)
{
    uint64_t constant = y->imm, all = ir_width_mask(y->bits);

    if (has_constant(x, op) && is_associative(op))
        return binary(b, op, x->operands[0], binary(b, op, x->operands[1], y));
    /* Scaled indices that differ by a constant share their product, and the constant becomes a displacement. */
    if ((op == IR_OP_imul || op == IR_OP_ishl) && has_constant(x, IR_OP_iadd))
        return ir_iadd(b, binary(b, op, x->operands[0], y), binary(b, op, x->operands[1], y));

    switch (op) {
    case IR_OP_iadd:
    case IR_OP_umax:
        return constant ? NULL : x;
    case IR_OP_isub:
        return ir_iadd_imm(b, x, -constant);
    case IR_OP_imul:
        return is_power_of_two(constant) ? ir_ishl_imm(b, x, __builtin_ctzll(constant)) : NULL;
    case IR_OP_udiv:
        return is_power_of_two(constant) ? ir_ushr_imm(b, x, __builtin_ctzll(constant)) : NULL;
    case IR_OP_idiv:
        return constant == 1 ? x : NULL;
    case IR_OP_urem:
        return is_power_of_two(constant) ? ir_iand_imm(b, x, constant - 1) : x->possible_bits < constant ? x : NULL;
    case IR_OP_umin:
        return x->possible_bits <= constant ? x : NULL;
    case IR_OP_imax:
        return !constant && is_never_negative(x) ? x : NULL;
    case IR_OP_iand:
        return and_with_constant(b, x, y);
    case IR_OP_ior:
        return !constant ? x : x->possible_bits & ~constant ? NULL : y;
    case IR_OP_ixor:
        return !constant ? x : constant == all ? ir_inot(b, x) : NULL;
    case IR_OP_ishl:
    case IR_OP_ushr:
    case IR_OP_ishr:
        return shift_by_constant(b, op, x, constant);
    case IR_OP_ieq:
    case IR_OP_ine:
        return compare_with_constant(b, op, x, constant);
    case IR_OP_ult:
        return !constant ? ir_bool(b, false) : x->possible_bits < constant ? ir_bool(b, true) : NULL;
    case IR_OP_ule:
        return x->possible_bits <= constant ? ir_bool(b, true) : NULL;
    default:
        return NULL;
    }
}

static struct ir_value *integer_with_itself(struct ir_builder *b, enum ir_op op, struct ir_value *x)
{
    switch (op) {
    case IR_OP_imin:
    case IR_OP_imax:
    case IR_OP_umin:
    case IR_OP_umax:
    case IR_OP_iand:
    case IR_OP_ior:
        return x;
    case IR_OP_isub:
    case IR_OP_ixor:
        return b->zeros[x->bits];
    case IR_OP_ieq:
    case IR_OP_ile:
    case IR_OP_ule:
        return ir_bool(b, true);
    case IR_OP_ine:
    case IR_OP_ilt:
    case IR_OP_ult:
        return ir_bool(b, false);
    default:
        return NULL;
    }
}

static struct ir_value *simplify_integer(struct ir_builder *b, enum ir_op op, struct ir_value *x, struct ir_value *y)
{
    if (ir_op_infos[op].operand_count == 1)
        return (op == IR_OP_inot || op == IR_OP_ineg) && x->op == op ? x->operands[0] : NULL;
    if (x == y)
        return integer_with_itself(b, op, x);
    if (op == IR_OP_ishr && is_never_negative(x))
        return ir_ushr(b, x, y);
    if ((op == IR_OP_idiv || op == IR_OP_irem) && is_never_negative(x) && is_never_negative(y))
        return binary(b, op == IR_OP_idiv ? IR_OP_udiv : IR_OP_urem, x, y);
    return ir_is_const(y) ? integer_with_constant(b, op, x, y) : NULL;
}

static bool is_float(const struct ir_value *value, double constant)
{
    return ir_is_const(value) && value->imm == ir_float_encode(constant, value->bits);
}

/* The reciprocal of a constant power of two, if that is a normal number. */
static struct ir_value *exact_reciprocal(struct ir_builder *b, const struct ir_value *y)
{
    uint64_t sign = y->imm & ir_sign_bit(y->bits), magnitude = y->imm ^ sign;
    uint64_t twice_one = 2 * ir_float_encode(1, y->bits), fraction = ir_width_mask(y->bits == 32 ? 23 : 52);

    if (!ir_is_const(y) || (magnitude & fraction) || !magnitude || magnitude >= twice_one)
        return NULL;
    return ir_const(b, y->bits, sign | (twice_one - magnitude));
}

static struct ir_value *simplify_float(struct ir_builder *b, enum ir_op op, struct ir_value *x, struct ir_value *y,
                                       struct ir_value *z)
{
    switch (op) {
    case IR_OP_fadd:
        if (y->op == IR_OP_fneg)
            return ir_fsub(b, x, y->operands[0]);
        return is_float(y, -0.0) ? x : NULL;
    case IR_OP_fsub:
        if (y->op == IR_OP_fneg)
            return ir_fadd(b, x, y->operands[0]);
        return is_float(y, 0) ? x : NULL;
    case IR_OP_fmul:
        return is_float(y, 1) ? x : NULL;
    case IR_OP_fdiv:
        y = exact_reciprocal(b, y);
        return y ? ir_fmul(b, x, y) : NULL;
    case IR_OP_ffma:
        if (is_float(x, 1) || is_float(y, 1))
            return ir_fadd(b, is_float(x, 1) ? y : x, z);
        return is_float(z, -0.0) ? ir_fmul(b, x, y) : NULL;
    case IR_OP_fneg:
        return x->op == op ? x->operands[0] : NULL;
    case IR_OP_fabs:
        return x->op == op ? x : x->op == IR_OP_fneg ? ir_fabs(b, x->operands[0]) : NULL;
    case IR_OP_fmin:
    case IR_OP_fmax:
        return x == y || (x->op == op && x->operands[1] == y) ? x : NULL;
    default:
        return NULL;
    }
}

static struct ir_value *simplify_select(struct ir_builder *b, struct ir_value *condition, struct ir_value *x,
                                        struct ir_value *y)
{
    if (ir_is_const(condition) || x == y)
        return condition == b->zeros[1] ? y : x;
    if (condition->op == IR_OP_inot)
        return ir_select(b, condition->operands[0], y, x);
    if (x->bits == 1 && ir_is_const(x))
        return x->imm ? ir_ior(b, condition, y) : ir_iand(b, ir_inot(b, condition), y);
    if (x->bits == 1 && ir_is_const(y))
        return y->imm ? ir_ior(b, ir_inot(b, condition), x) : ir_iand(b, condition, x);
    if (x->op == IR_OP_select && x->operands[0] == condition)
        return ir_select(b, condition, x->operands[1], y);
    if (y->op == IR_OP_select && y->operands[0] == condition)
        return ir_select(b, condition, x, y->operands[2]);
    return NULL;
}

static struct ir_value *simplify_conversion(struct ir_builder *b, enum ir_op op, uint32_t bits, struct ir_value *x)
{
    bool extended = x->op == IR_OP_zext || x->op == IR_OP_sext;

    switch (op) {
    case IR_OP_zext:
        if (x->op == IR_OP_trunc && x->operands[0]->bits == bits)
            return ir_iand_imm(b, x->operands[0], ir_width_mask(x->bits));
        return x->op == op ? ir_zext(b, x->operands[0], bits) : NULL;
    case IR_OP_sext:
        return is_never_negative(x) ? ir_zext(b, x, bits) : x->op == op ? ir_sext(b, x->operands[0], bits) : NULL;
    case IR_OP_trunc:
        if (!extended && x->op != op)
            return NULL;
        return x->op == IR_OP_sext ? ir_sext(b, x->operands[0], bits) : ir_zext(b, x->operands[0], bits);
    case IR_OP_u2f:
        /* Before AVX-512, only the signed conversion is an instruction. */
        return is_never_negative(x) ? ir_i2f(b, x, bits) : NULL;
    case IR_OP_f2f:
        return x->op == op && x->operands[0]->bits == bits && bits < x->bits ? x->operands[0] : NULL;
    default:
        return NULL;
    }
}

struct ir_value *ir_simplify(struct ir_builder *b, enum ir_op op, uint32_t bits, struct ir_value *x, struct ir_value *y,
                             struct ir_value *z)
{
    const struct ir_op_info *info = &ir_op_infos[op];

    /* The last operand stands in for those that the opcode lacks. */
    y = y ? y : x;
    z = z ? z : y;

    /* One order for operands that commute: a constant last, else the older first. */
    bool swaps = (info->traits & IR_TRAIT_COMMUTES) && !ir_is_const(y) && (ir_is_const(x) || x->id > y->id);
    struct ir_value *const operands[] = {swaps ? y : x, swaps ? x : y, z};
    struct ir_value *result;

    if (ir_is_const(x) && ir_is_const(y) && ir_is_const(z))
        return fold(b, op, bits, operands);
    if (b->error)
        return b->zeros[bits];
    if (op == IR_OP_select)
        result = simplify_select(b, x, y, z);
    else if (info->traits & IR_TRAIT_CONVERTS)
        result = simplify_conversion(b, op, bits, x);
    else if (info->traits & IR_TRAIT_FLOAT)
        result = simplify_float(b, op, operands[0], operands[1], z);
    else
        result = simplify_integer(b, op, operands[0], operands[1]);
    if (result)
        return result;

    const struct ir_value like = {op, bits, info->operand_count, .possible_bits = ir_possible_bits(op, bits, operands)};

    return like.possible_bits ? ir_share(b, &like, operands) : b->zeros[bits];
}
