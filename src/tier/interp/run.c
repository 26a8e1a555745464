/* The interpreter's loop, built once for each instruction set.
 *
 * Every handler ends in its own indirect jump, which lets the processor predict the next from the one before. */
#include <stdatomic.h>

#define LANE_BITS 32
#include "lanes.h"
#define LANE_BITS 64
#include "lanes.h"

/* What an instruction that leaves the loop costs, in simple ones. */
#define CALL_OUT_WORK 6

#define UNIFORM(field) (*interp_uniform(registers, at->field))
#define LANES_32(field) ((chunk_u32 *)(registers + at->field))
#define LANES_64(field) ((chunk_u64 *)(registers + at->field))
#define POINTER(field) (*(void **)(registers + at->field))

static __attribute__((noinline)) uint64_t any_scalar(enum ir_op op, uint32_t bits, uint32_t result_bits, uint64_t a,
                                                     uint64_t b, uint64_t c)
{
    return scalar_op(op, bits, result_bits, a, b, c);
}

static ALWAYS_INLINE bool lacks_vector_form(enum ir_op op)
{
    return op == IR_OP_umul_high || op == IR_OP_imul_high || op == IR_OP_udiv || op == IR_OP_idiv || op == IR_OP_urem ||
           op == IR_OP_irem || op == IR_OP_popcount || op == IR_OP_clz || op == IR_OP_ctz || op == IR_OP_bit_reverse;
}

static SPECIALISED void lane_by_lane(enum ir_op op, uint32_t bits, uint32_t result_bits,
                                     const struct interp_instruction *at, uint8_t *registers)
{
    const uint8_t *a = registers + at->a, *b = registers + at->b;
    uint8_t *d = registers + at->d;

#pragma GCC unroll 1
    for (uint32_t i = 0; i < IR_LANES; i++) {
        interp_set_lane(d, result_bits, i,
                        scalar_op(op, bits, result_bits, interp_lane(a, bits, i), interp_lane(b, bits, i), 0));
    }
}

static __attribute__((noinline)) void any_varying(const struct interp_instruction *at, uint8_t *registers)
{
    enum ir_op op = at->op;
    uint32_t bits = at->bits, result_bits = scalar_compares(op) ? bits : at->imm;

    if (op == IR_OP_sext && bits == 32)
        lane_by_lane(IR_OP_sext, 32, 64, at, registers);
    else if (op == IR_OP_zext && result_bits == 64)
        lane_by_lane(IR_OP_zext, 32, 64, at, registers);
    else if (op == IR_OP_trunc && result_bits == 32)
        lane_by_lane(IR_OP_trunc, 64, 32, at, registers);
    else if (lacks_vector_form(op) || (bits == 64) != (result_bits == 64))
        lane_by_lane(op, bits, result_bits, at, registers);
    else if (bits == 64)
        lanes_op_64(op, 64, 64, at, registers);
    else
        lanes_op_32(op, bits, result_bits, at, registers);
}

void CPU_VARIANT(interp_evaluate)(uint8_t *values, uint32_t op, uint32_t bits, uint32_t result_bits, uint32_t varying)
{
    const uint32_t size = INTERP_WIDEST_BYTES;
    const struct interp_instruction instruction = {0,    (uint8_t)op, (uint8_t)bits, 0,
                                                   size, 2 * size,    3 * size,      result_bits};
    const struct interp_instruction *at = &instruction;
    uint8_t *registers = values;

    if (!varying)
        UNIFORM(d) = any_scalar(op, bits, result_bits, UNIFORM(a), UNIFORM(b), UNIFORM(c));
    else if (op == IR_OP_ffma && bits == 32)
        lanes_op_32(IR_OP_ffma, 32, 32, at, registers);
    else
        any_varying(at, registers);
}

static __attribute__((noinline)) void shuffle_any(const struct interp_instruction *at, uint8_t *registers)
{
    uint64_t mask = 0;

    for (uint32_t i = 0; i < IR_LANES; i++) {
        uint64_t from = interp_lane(registers + at->b, 32, i) % IR_LANES;

        if (at->bits == 1)
            mask |= (UNIFORM(a) >> from & 1) << i;
        else
            interp_set_lane(registers + at->d, 64, i, interp_lane(registers + at->a, 64, from));
    }
    if (at->bits == 1)
        UNIFORM(d) = mask;
}

static ALWAYS_INLINE uint64_t read_lane(const struct interp_instruction *at, uint8_t *registers)
{
    uint64_t from = UNIFORM(b) % IR_LANES;

    return at->bits == 1 ? scalar_mask(UNIFORM(a) >> from & 1) : interp_lane(registers + at->a, at->bits, from);
}

static ALWAYS_INLINE void *uniform_address(const struct interp_instruction *at, uint8_t *registers)
{
    return (void *)(uintptr_t)(UNIFORM(a) + (uint64_t)((int64_t)(int32_t)UNIFORM(b) + (int32_t)at->imm));
}

/* Each copy has a fixed size, so that an aligned element is one access as other threads see it. */
static ALWAYS_INLINE void copy_element(void *to, const void *from, uint32_t bits)
{
    if (bits == 32)
        memcpy(to, from, 4);
    else if (bits == 64)
        memcpy(to, from, 8);
    else if (bits == 16)
        memcpy(to, from, 2);
    else
        memcpy(to, from, 1);
}

static ALWAYS_INLINE uint64_t load_uniform(const struct interp_instruction *at, uint8_t *registers, uint32_t bits)
{
    uint64_t value = 0;

    if (LIKELY(UNIFORM(c)))
        copy_element(&value, uniform_address(at, registers), bits);
    return value;
}

/* The stop flag is such a word, and another thread sets it while shaders run. */
static ALWAYS_INLINE uint32_t load_volatile_32(const struct interp_instruction *at, uint8_t *registers)
{
    return UNIFORM(c) ? __atomic_load_n((const uint32_t *)uniform_address(at, registers), __ATOMIC_RELAXED) : 0;
}

static ALWAYS_INLINE void varying_32(enum ir_op op, const struct interp_instruction *at, uint8_t *registers)
{
    if (lacks_vector_form(op))
        lane_by_lane(op, 32, 32, at, registers);
    else
        lanes_op_32(op, 32, 32, at, registers);
}

static ALWAYS_INLINE void shift_32(enum ir_op op, const struct interp_instruction *at, uint8_t *registers)
{
    chunk_u32 *d = LANES_32(d), *a = LANES_32(a);
    uint32_t count = UNIFORM(b) % 32;

    FOR_EACH_CHUNK (k, 32) {
        if (op == IR_OP_ishr)
            d[k] = (chunk_u32)((chunk_i32)a[k] >> count);
        else
            d[k] = op == IR_OP_ishl ? a[k] << count : a[k] >> count;
    }
}

/* Sets each chunk `k` of the result. */
#define SET_CHUNKS(lane_bits, value) \
    chunk_u##lane_bits *d = LANES_##lane_bits(d); \
    FOR_EACH_CHUNK (k, lane_bits) \
    d[k] = (value)

#define CALLED_OUT skipped_bytes -= CALL_OUT_WORK * (int64_t)sizeof(*at)

/* clang-format off */
#define HANDLER(name, ...) name: { __VA_ARGS__; } goto *handlers[(++at)->code];
/* clang-format on */

/* NOLINTNEXTLINE(readability-function-size,readability-function-cognitive-complexity): a table of handlers. */
uint32_t CPU_VARIANT(interp_run)(const struct interp_program *program, uint8_t *registers,
                                 const void *const arguments[IR_ARGUMENTS], void *frame, uint32_t resume,
                                 uint64_t *work)
{
    /* clang-format off */
    static const void *const handlers[INTERP_CODE_COUNT] = {
#define OP(name, ...) &&name##_uniform_32, &&name##_uniform_64, &&name##_varying_32,
#define CONVERT(name) OP(name, 1)
#include "scoria/ir/opcodes.def"
#undef OP
#define X(name) &&name,
        INTERP_CODES(X)
#undef X
    };
    /* clang-format on */
    struct interp_header *header = (struct interp_header *)registers;
    const struct interp_instruction *at = program->instructions;
    int64_t skipped_bytes = 0; /* of instructions: how far `at` is ahead of the work done */

    memcpy(header->arguments, arguments, sizeof(header->arguments));
    header->frame = frame;
    header->resume = resume;
    goto *handlers[at->code];

    /* clang-format off */
#define OP(name, ...) \
    HANDLER(name##_uniform_32, UNIFORM(d) = scalar_op(IR_OP_##name, 32, 32, UNIFORM(a), UNIFORM(b), UNIFORM(c))) \
    HANDLER(name##_uniform_64, UNIFORM(d) = scalar_op(IR_OP_##name, 64, 64, UNIFORM(a), UNIFORM(b), UNIFORM(c))) \
    HANDLER(name##_varying_32, varying_32(IR_OP_##name, at, registers))
#include "scoria/ir/opcodes.def"
#undef OP
#undef CONVERT

    HANDLER(any_uniform,     UNIFORM(d) = any_scalar(at->op, at->bits, at->imm, UNIFORM(a), UNIFORM(b), UNIFORM(c)))
    HANDLER(any_varying,     any_varying(at, registers); CALLED_OUT)
    HANDLER(shift_left,      shift_32(IR_OP_ishl, at, registers))
    HANDLER(shift_right,     shift_32(IR_OP_ushr, at, registers))
    HANDLER(shift_signed,    shift_32(IR_OP_ishr, at, registers))
    HANDLER(select_mask,     UNIFORM(d) = (UNIFORM(a) & UNIFORM(b)) | (~UNIFORM(a) & UNIFORM(c)))
    HANDLER(widen_mask,      SET_CHUNKS(32, lanes_from_mask_32(UNIFORM(a), k) & at->imm))
    HANDLER(copy_uniform,    UNIFORM(d) = UNIFORM(a))
    HANDLER(copy_32,         SET_CHUNKS(32, LANES_32(a)[k]))
    HANDLER(copy_64,         SET_CHUNKS(64, LANES_64(a)[k]))
    HANDLER(splat_32,        SET_CHUNKS(32, (chunk_u32){0} + (uint32_t)UNIFORM(a)))
    HANDLER(splat_64,        SET_CHUNKS(64, (chunk_u64){0} + UNIFORM(a)))
    HANDLER(read_lane,       UNIFORM(d) = read_lane(at, registers))
    HANDLER(shuffle_32,      SET_CHUNKS(32, chunk_shuffle(LANES_32(a), LANES_32(b)[k])))
    HANDLER(shuffle_any,     shuffle_any(at, registers); CALLED_OUT)
    HANDLER(load_uniform_32, UNIFORM(d) = load_uniform(at, registers, 32))
    HANDLER(load_uniform_64, UNIFORM(d) = load_uniform(at, registers, 64))
    HANDLER(load_volatile_32, UNIFORM(d) = load_volatile_32(at, registers))
    HANDLER(load_uniform,    UNIFORM(d) = load_uniform(at, registers, at->bits))
    HANDLER(store_uniform,   if (UNIFORM(c)) copy_element(uniform_address(at, registers), &UNIFORM(d), at->bits))
    HANDLER(load,            CPU_VARIANT(interp_load)(&program->accesses[at->imm], registers); CALLED_OUT)
    HANDLER(store,           CPU_VARIANT(interp_store)(&program->accesses[at->imm], registers); CALLED_OUT)
    HANDLER(atomic,          interp_atomic(&program->accesses[at->imm], registers, registers + at->d); CALLED_OUT)
    HANDLER(fence,           atomic_thread_fence(memory_order_seq_cst))
    HANDLER(call,            ((ir_callee *)POINTER(imm))(POINTER(a), POINTER(b), POINTER(c), POINTER(d)))
    HANDLER(branch,          if (UNIFORM(a)) goto jump)
    /* clang-format on */

jump:
    skipped_bytes += (const char *)&program->instructions[at->imm] - (const char *)(at + 1);
    at = &program->instructions[at->imm];
    goto *handlers[at->code];

leave:
    *work += (uint64_t)((const char *)(at + 1) - (const char *)program->instructions - skipped_bytes) / sizeof(*at);
    return at->imm;
}
