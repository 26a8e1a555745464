/* The opcodes of opcodes.def. Where LLVM leaves a case undefined, it is kept from arising or its result
 * is not selected. Nothing here may become a call to a library. */
#include "emit.h"

/* Opcodes that are one instruction, comparison or intrinsic of LLVM's. */
static const struct {
    LLVMOpcode binary;
    LLVMIntPredicate int_test;
    LLVMRealPredicate float_test;
    const char *intrinsic;
    bool takes_poison_flag;
} direct[IR_OP_const] = {
    [IR_OP_iadd] = {LLVMAdd},
    [IR_OP_isub] = {LLVMSub},
    [IR_OP_imul] = {LLVMMul},
    [IR_OP_iand] = {LLVMAnd},
    [IR_OP_ior] = {LLVMOr},
    [IR_OP_ixor] = {LLVMXor},
    [IR_OP_ishl] = {LLVMShl},
    [IR_OP_ushr] = {LLVMLShr},
    [IR_OP_ishr] = {LLVMAShr},
    [IR_OP_fadd] = {LLVMFAdd},
    [IR_OP_fsub] = {LLVMFSub},
    [IR_OP_fmul] = {LLVMFMul},
    [IR_OP_fdiv] = {LLVMFDiv},
    [IR_OP_ieq] = {.int_test = LLVMIntEQ},
    [IR_OP_ine] = {.int_test = LLVMIntNE},
    [IR_OP_ilt] = {.int_test = LLVMIntSLT},
    [IR_OP_ile] = {.int_test = LLVMIntSLE},
    [IR_OP_ult] = {.int_test = LLVMIntULT},
    [IR_OP_ule] = {.int_test = LLVMIntULE},
    [IR_OP_feq] = {.float_test = LLVMRealOEQ},
    [IR_OP_fne] = {.float_test = LLVMRealUNE},
    [IR_OP_flt] = {.float_test = LLVMRealOLT},
    [IR_OP_fle] = {.float_test = LLVMRealOLE},
    [IR_OP_iabs] = {.intrinsic = "llvm.abs", true},
    [IR_OP_clz] = {.intrinsic = "llvm.ctlz", true},
    [IR_OP_ctz] = {.intrinsic = "llvm.cttz", true},
    [IR_OP_imin] = {.intrinsic = "llvm.smin"},
    [IR_OP_imax] = {.intrinsic = "llvm.smax"},
    [IR_OP_umin] = {.intrinsic = "llvm.umin"},
    [IR_OP_umax] = {.intrinsic = "llvm.umax"},
    [IR_OP_popcount] = {.intrinsic = "llvm.ctpop"},
    [IR_OP_bit_reverse] = {.intrinsic = "llvm.bitreverse"},
    [IR_OP_ffma] = {.intrinsic = "llvm.fma"},
    [IR_OP_fabs] = {.intrinsic = "llvm.fabs"},
    [IR_OP_fsqrt] = {.intrinsic = "llvm.sqrt"},
    [IR_OP_ffloor] = {.intrinsic = "llvm.floor"},
    [IR_OP_fceil] = {.intrinsic = "llvm.ceil"},
    [IR_OP_ftrunc] = {.intrinsic = "llvm.trunc"},
    [IR_OP_fround] = {.intrinsic = "llvm.nearbyint"},
};

/* One operation. Its operands are integers, and so is what every function here returns for it. */
struct operation {
    enum ir_op op;
    uint32_t bits, result_bits, lanes;
    LLVMValueRef operands[4]; /* ends with NULL */
};

static LLVMValueRef emit_operation(struct emitter *e, struct operation o);

static bool reads_floats(enum ir_op op)
{
    enum {
        COMMUTES = 0,
        FLOAT = 1,
    };
    static const bool floats[IR_OP_const] = {
#define OP(name, operands, result, traits) [IR_OP_##name] = (traits),
#define CONVERT(name)
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT
    };

    return floats[op];
}

static LLVMValueRef as_float(const struct emitter *e, const struct operation *o, uint32_t k)
{
    return LLVMBuildBitCast(e->b, o->operands[k], float_type(e, o->bits, o->lanes), "");
}

static LLVMValueRef as_result(const struct emitter *e, const struct operation *o, LLVMValueRef value)
{
    return LLVMBuildBitCast(e->b, value, int_type(e, o->result_bits, o->lanes), "");
}

static LLVMValueRef emit_direct(const struct emitter *e, const struct operation *o)
{
    LLVMValueRef x[ARRAY_LENGTH(o->operands)] = {0};

    for (uint32_t k = 0; o->operands[k]; k++)
        x[k] = reads_floats(o->op) ? as_float(e, o, k) : o->operands[k];
    if (direct[o->op].binary)
        return LLVMBuildBitCast(e->b, LLVMBuildBinOp(e->b, direct[o->op].binary, x[0], x[1], ""),
                                LLVMTypeOf(o->operands[0]), "");
    if (direct[o->op].int_test)
        return emit_mask(e, LLVMBuildICmp(e->b, direct[o->op].int_test, x[0], x[1], ""));
    if (direct[o->op].float_test)
        return emit_mask(e, LLVMBuildFCmp(e->b, direct[o->op].float_test, x[0], x[1], ""));
    if (direct[o->op].takes_poison_flag)
        x[1] = const_int(e, 1, false);
    return as_result(e, o, emit_intrinsic(e, direct[o->op].intrinsic, TYPES(LLVMTypeOf(x[0])), x));
}

static bool target_lacks(const struct emitter *e, const struct operation *o)
{
    return !e->target->has_float_extras &&
           (o->op == IR_OP_ffma || o->op == IR_OP_ffloor || o->op == IR_OP_fceil || o->op == IR_OP_ftrunc ||
            o->op == IR_OP_fround || (o->op == IR_OP_f2f && MIN(o->bits, o->result_bits) == 16));
}

static LLVMTypeRef register_type(const struct emitter *e, uint32_t bits, uint32_t lanes)
{
    return int_type(e, lanes == 1 ? 64 : MAX(bits, 32), lanes);
}

static LLVMValueRef call_interpreter(struct emitter *e, const struct operation *o)
{
    if (!e->evaluator_values)
        e->evaluator_values = emit_alloca(e, LLVMArrayType(int_type(e, 8, 1), 4 * INTERP_WIDEST_BYTES));
    for (uint32_t k = 0; o->operands[k]; k++) {
        LLVMValueRef value = LLVMBuildZExtOrBitCast(e->b, o->operands[k], register_type(e, o->bits, o->lanes), "");
        LLVMValueRef slot = emit_byte_offset(e, e->evaluator_values, const_int(e, 32, (k + 1) * INTERP_WIDEST_BYTES));

        LLVMSetAlignment(LLVMBuildStore(e->b, value, slot), CACHE_LINE_BYTES);
    }
    emit_c_call(e, (uintptr_t)e->request->evaluate,
                VALUES(e->evaluator_values, const_int(e, 32, o->op), const_int(e, 32, o->bits),
                       const_int(e, 32, o->result_bits), const_int(e, 32, o->lanes > 1)));

    LLVMValueRef result = LLVMBuildLoad2(e->b, register_type(e, o->result_bits, o->lanes), e->evaluator_values, "");

    LLVMSetAlignment(result, CACHE_LINE_BYTES);
    return LLVMBuildTruncOrBitCast(e->b, result, int_type(e, o->result_bits, o->lanes), "");
}

static LLVMValueRef multiply_high(const struct emitter *e, const struct operation *o)
{
    LLVMTypeRef wide = int_type(e, 2 * o->bits, o->lanes);
    bool is_signed = o->op == IR_OP_imul_high;
    LLVMValueRef product = LLVMBuildMul(e->b, LLVMBuildIntCast2(e->b, o->operands[0], wide, is_signed, ""),
                                        LLVMBuildIntCast2(e->b, o->operands[1], wide, is_signed, ""), "");

    return LLVMBuildTrunc(e->b, LLVMBuildLShr(e->b, product, int_like(e, product, o->bits), ""),
                          LLVMTypeOf(o->operands[0]), "");
}

static LLVMValueRef multiply_halves(const struct emitter *e, const struct operation *o)
{
    struct operation halves = {IR_OP_umul_high, 16, 16, 2 * o->lanes};

    for (uint32_t k = 0; k < 2; k++)
        halves.operands[k] = LLVMBuildBitCast(e->b, o->operands[k], int_type(e, 16, halves.lanes), "");
    return as_result(e, o, multiply_high(e, &halves));
}

/* No processor divides vectors of integers, but doubles hold 32 bits and their quotient closely enough. */
static LLVMValueRef quotient(const struct emitter *e, const struct operation *o, bool is_signed, LLVMValueRef divisor)
{
    if (o->lanes == 1 || o->bits == 64 || LLVMIsConstant(divisor))
        return LLVMBuildBinOp(e->b, is_signed ? LLVMSDiv : LLVMUDiv, o->operands[0], divisor, "");

    LLVMOpcode convert = is_signed ? LLVMSIToFP : LLVMUIToFP;
    LLVMTypeRef real = float_type(e, o->bits == 32 ? 64 : 32, o->lanes);
    LLVMValueRef ratio = LLVMBuildFDiv(e->b, LLVMBuildCast(e->b, convert, o->operands[0], real, ""),
                                       LLVMBuildCast(e->b, convert, divisor, real, ""), "");

    return LLVMBuildCast(e->b, is_signed ? LLVMFPToSI : LLVMFPToUI, ratio, LLVMTypeOf(divisor), "");
}

static LLVMValueRef divide(const struct emitter *e, const struct operation *o)
{
    bool is_signed = o->op == IR_OP_idiv || o->op == IR_OP_irem;
    LLVMValueRef x = o->operands[0], y = o->operands[1], ones = int_like(e, y, UINT64_MAX);
    LLVMValueRef by_zero = LLVMBuildICmp(e->b, LLVMIntEQ, y, int_like(e, y, 0), "");
    LLVMValueRef by_minus_one = is_signed ? LLVMBuildICmp(e->b, LLVMIntEQ, y, ones, "") : int_like(e, by_zero, 0);
    LLVMValueRef unsafe = LLVMBuildOr(e->b, by_zero, by_minus_one, "");
    LLVMValueRef result = quotient(e, o, is_signed, LLVMBuildSelect(e->b, unsafe, int_like(e, y, 1), y, ""));

    result = LLVMBuildSelect(e->b, by_minus_one, LLVMBuildNeg(e->b, x, ""), result, "");
    if (o->op == IR_OP_urem || o->op == IR_OP_irem)
        return LLVMBuildSub(e->b, x, LLVMBuildMul(e->b, result, y, ""), "");
    return LLVMBuildSelect(e->b, by_zero, ones, result, "");
}

/* x86's own conversions give MIN for what does not fit, as the opcodes do. */
static LLVMValueRef to_signed_x86(const struct emitter *e, LLVMValueRef x, bool rounds)
{
    static const char *const names[][2] = {
        {"llvm.x86.sse2.cvttps2dq", "llvm.x86.sse2.cvtps2dq"},
        {"llvm.x86.avx.cvtt.ps2dq.256", "llvm.x86.avx.cvt.ps2dq.256"},
        {"llvm.x86.avx512.mask.cvttps2dq.512", "llvm.x86.avx512.mask.cvtps2dq.512"},
    };
    const uint32_t lanes = register_lanes(e), current_rounding = 4;
    const char *name = names[e->target->vector_bytes / 32][rounds];
    LLVMValueRef parts[IR_LANES];

    if (lanes == IR_LANES)
        return emit_intrinsic(e, name, TYPES(NULL),
                              VALUES(x, LLVMConstNull(int_type(e, 32, lanes)), const_int(e, lanes, IR_ALL_LANES),
                                     const_int(e, 32, current_rounding)));
    for (uint32_t i = 0; i < IR_LANES / lanes; i++)
        parts[i] = emit_intrinsic(e, name, TYPES(NULL), VALUES(emit_slice(e, x, i * lanes, lanes)));
    return emit_join(e, parts, IR_LANES / lanes);
}

static LLVMValueRef to_signed(struct emitter *e, struct operation o)
{
    if (e->target->x86 && o.lanes > 1 && o.bits == 32 && o.result_bits == 32)
        return to_signed_x86(e, as_float(e, &o, 0), o.op == IR_OP_f2i_round);
    if (o.op == IR_OP_f2i_round)
        o.operands[0] = emit_operation(e, (struct operation){IR_OP_fround, o.bits, o.bits, o.lanes, {o.operands[0]}});

    LLVMValueRef x = as_float(e, &o, 0), magnitude = emit_intrinsic(e, "llvm.fabs", TYPES(LLVMTypeOf(x)), VALUES(x));
    LLVMValueRef limit = float_like(e, x, o.result_bits == 64 ? 0x1p63 : 0x1p31);
    LLVMValueRef whole = LLVMBuildFPToSI(e->b, x, int_type(e, o.result_bits, o.lanes), "");

    return LLVMBuildSelect(e->b, LLVMBuildFCmp(e->b, LLVMRealOLT, magnitude, limit, ""), whole,
                           int_like(e, whole, 1ULL << (o.result_bits - 1)), "");
}

static LLVMValueRef to_unsigned(const struct emitter *e, const struct operation *o)
{
    LLVMValueRef x = as_float(e, o, 0), zero = float_like(e, x, 0);
    LLVMValueRef limit = float_like(e, x, o->result_bits == 64 ? 0x1p64 : 0x1p32);
    LLVMValueRef positive = LLVMBuildSelect(e->b, LLVMBuildFCmp(e->b, LLVMRealOGT, x, zero, ""), x, zero, "");
    LLVMValueRef whole = LLVMBuildFPToUI(e->b, positive, int_type(e, o->result_bits, o->lanes), "");

    return LLVMBuildSelect(e->b, LLVMBuildFCmp(e->b, LLVMRealOGE, x, limit, ""), int_like(e, whole, UINT64_MAX), whole,
                           "");
}

static LLVMValueRef to_float(const struct emitter *e, const struct operation *o)
{
    LLVMOpcode convert = o->op == IR_OP_i2f ? LLVMSIToFP : LLVMUIToFP;
    LLVMValueRef x = o->operands[0], lanes[IR_LANES];

    if (e->target->x86 || o->lanes == 1 || o->bits <= o->result_bits)
        return as_result(e, o, LLVMBuildCast(e->b, convert, x, float_type(e, o->result_bits, o->lanes), ""));

    /* For aarch64, LLVM takes a vector of 64-bit integers through doubles, and so rounds twice. */
    for (uint32_t i = 0; i < IR_LANES; i++)
        lanes[i] = LLVMBuildCast(e->b, convert, emit_lane(e, x, i), float_type(e, o->result_bits, 1), "");
    return as_result(e, o, emit_join(e, lanes, IR_LANES));
}

static LLVMValueRef float_extreme(const struct emitter *e, const struct operation *o)
{
    LLVMValueRef x = as_float(e, o, 0), y = as_float(e, o, 1);
    LLVMValueRef first = LLVMBuildFCmp(e->b, o->op == IR_OP_fmin ? LLVMRealOLT : LLVMRealOGT, x, y, "");

    return as_result(e, o, LLVMBuildSelect(e->b, first, x, y, ""));
}

static LLVMValueRef emit_operation(struct emitter *e, struct operation o)
{
    LLVMValueRef x = o.operands[0], y = o.operands[1];

    if (target_lacks(e, &o))
        return call_interpreter(e, &o);

    switch (o.op) {
    case IR_OP_umul_high:
    case IR_OP_imul_high:
        return multiply_high(e, &o);
    case IR_OP_umul_halves:
        return multiply_halves(e, &o);
    case IR_OP_udiv:
    case IR_OP_idiv:
    case IR_OP_urem:
    case IR_OP_irem:
        return divide(e, &o);
    case IR_OP_ineg:
        return LLVMBuildNeg(e->b, x, "");
    case IR_OP_inot:
        return LLVMBuildNot(e->b, x, "");
    case IR_OP_ishl:
    case IR_OP_ushr:
    case IR_OP_ishr:
        y = LLVMBuildAnd(e->b, y, int_like(e, y, o.bits - 1), "");
        o.operands[1] = lane_count(y) == 1 ? emit_splat(e, y, o.lanes) : y;
        return emit_direct(e, &o);
    case IR_OP_select:
        return LLVMBuildSelect(e->b, emit_condition(e, x), y, o.operands[2], "");
    case IR_OP_fneg:
        return as_result(e, &o, LLVMBuildFNeg(e->b, as_float(e, &o, 0), ""));
    case IR_OP_fmin:
    case IR_OP_fmax:
        return float_extreme(e, &o);
    case IR_OP_zext:
    case IR_OP_sext:
    case IR_OP_trunc:
        return LLVMBuildIntCast2(e->b, o.bits == 1 ? emit_condition(e, x) : x, int_type(e, o.result_bits, o.lanes),
                                 o.op == IR_OP_sext, "");
    case IR_OP_i2f:
    case IR_OP_u2f:
        return to_float(e, &o);
    case IR_OP_f2i:
    case IR_OP_f2i_round:
        return to_signed(e, o);
    case IR_OP_f2u:
        return to_unsigned(e, &o);
    case IR_OP_f2f:
        return as_result(e, &o, LLVMBuildFPCast(e->b, as_float(e, &o, 0), float_type(e, o.result_bits, o.lanes), ""));
    default:
        return emit_direct(e, &o);
    }
}

LLVMValueRef emit_arithmetic(struct emitter *e, const struct ir_step *step)
{
    return emit_operation(e, (struct operation){
                                 .op = step->op,
                                 .bits = operand_step(e, step, 0)->bits,
                                 .result_bits = step->bits,
                                 .lanes = step->varying ? IR_LANES : 1,
                                 .operands = {operand(e, step, 0), operand(e, step, 1), operand(e, step, 2)},
                             });
}
