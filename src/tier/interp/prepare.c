/* Turns steps into the interpreter's instructions, in one pass. Constants and their splats become no instruction: they
 * have registers of their own, which interp_install fills. */
#include <stdlib.h>

#include "code.h"
#include "registers.h"
#include "scalar.h"

#define SCRATCH offsetof(struct interp_header, scratch)
#define RECENT_CONSTANT_BITS 8
#define LANE_ID_DIGITS 0xfedcba9876543210U

struct preparation {
    const struct ir_program *source;
    struct interp_program *program;
    struct registers registers;
    uint32_t *label_instructions;
    uint32_t access_count;
    uint32_t recent_constants[1U << RECENT_CONSTANT_BITS]; /* index plus one, by hash */
};

static uint32_t constant(struct preparation *p, enum interp_constant_kind kind, uint64_t value)
{
    static const enum register_class classes[] = {
        [INTERP_CONSTANT_UNIFORM] = REGISTER_UNIFORM,
        [INTERP_CONSTANT_SPLAT_32] = REGISTER_LANES_32,
        [INTERP_CONSTANT_SPLAT_64] = REGISTER_LANES_64,
        [INTERP_CONSTANT_DIGITS] = REGISTER_LANES_32,
    };
    struct interp_constant *constants = p->program->constants;
    uint32_t *recent = &p->recent_constants[(value * 4 + kind) * 0x9e3779b97f4a7c15U >> (64 - RECENT_CONSTANT_BITS)];

    if (!*recent || constants[*recent - 1].value != value || constants[*recent - 1].kind != kind) {
        *recent = ++p->program->constant_count;
        constants[*recent - 1] = (struct interp_constant){value, registers_reserve(&p->registers, classes[kind]), kind};
    }
    return constants[*recent - 1].place;
}

static uint32_t uniform_constant(struct preparation *p, uint64_t value)
{
    return constant(p, INTERP_CONSTANT_UNIFORM, value);
}

static const struct ir_step *operand_step(const struct preparation *p, const struct ir_step *step, uint32_t k)
{
    return &p->source->steps[step->operands[k]];
}

static uint32_t operand(const struct preparation *p, const struct ir_step *step, uint32_t k)
{
    return k < step->operand_count ? p->registers.values[step->operands[k]].place : SCRATCH;
}

static uint32_t local(const struct preparation *p, const struct ir_step *step)
{
    return p->registers.values[p->source->step_count + step->imm].place;
}

static void set_place(struct preparation *p, const struct ir_step *step, uint32_t place)
{
    p->registers.values[step - p->source->steps].place = place;
}

static uint32_t result(struct preparation *p, const struct ir_step *step)
{
    return registers_assign(&p->registers, (uint32_t)(step - p->source->steps),
                            register_class_of(step->bits, step->varying));
}

static void emit(struct preparation *p, struct interp_instruction instruction)
{
    p->program->instructions[p->program->instruction_count++] = instruction;
}

/* Emits an instruction with the step's result and operands, for the caller to amend. */
static struct interp_instruction *emit_step(struct preparation *p, const struct ir_step *step, uint32_t code)
{
    emit(p, (struct interp_instruction){
                .code = (uint16_t)code,
                .op = step->op,
                .bits = step->operand_count ? operand_step(p, step, step->op == IR_OP_select)->bits : 0,
                .d = result(p, step),
                .a = operand(p, step, 0),
                .b = operand(p, step, 1),
                .c = operand(p, step, 2),
                .imm = step->bits,
            });
    return &p->program->instructions[p->program->instruction_count - 1];
}

static void prepare_shift_by_uniform(struct preparation *p, const struct ir_step *step)
{
    if (step->bits == 32) {
        uint32_t right = step->op == IR_OP_ushr ? INTERP_shift_right : INTERP_shift_signed;

        emit_step(p, step, step->op == IR_OP_ishl ? INTERP_shift_left : right);
        return;
    }
    emit(p, (struct interp_instruction){step->bits == 64 ? INTERP_splat_64 : INTERP_splat_32, .d = SCRATCH,
                                        .a = operand(p, step, 1)});
    emit_step(p, step, INTERP_any_varying)->b = SCRATCH;
}

/* For operations whose operands are one bit wide. */
static void prepare_mask_arithmetic(struct preparation *p, const struct ir_step *step)
{
    uint64_t set = step->op == IR_OP_sext ? scalar_wrap(UINT64_MAX, step->bits) : 1;

    if (step->op == IR_OP_select) {
        emit_step(p, step, INTERP_select_mask);
    } else if (step->op == IR_OP_inot) {
        emit_step(p, step, INTERP_ARITHMETIC(IR_OP_ixor, INTERP_UNIFORM_64))->b = uniform_constant(p, IR_ALL_LANES);
    } else if (step->bits == 1) {
        emit_step(p, step, INTERP_ARITHMETIC(step->op, INTERP_UNIFORM_64));
    } else if (!step->varying) {
        emit_step(p, step, INTERP_any_uniform);
    } else if (step->bits != 64) {
        emit_step(p, step, INTERP_widen_mask)->imm = (uint32_t)set;
    } else {
        emit(p, (struct interp_instruction){INTERP_widen_mask, .d = SCRATCH, .a = operand(p, step, 0),
                                            .imm = (uint32_t)set});
        emit(p, (struct interp_instruction){INTERP_any_varying, IR_OP_sext, 32, result(p, step), SCRATCH, .imm = 64});
    }
}

/* Whether the operation gives the same on zero-extended operands. */
static bool ignores_width(enum ir_op op)
{
    return op == IR_OP_iand || op == IR_OP_ior || op == IR_OP_ixor || op == IR_OP_umin || op == IR_OP_umax ||
           op == IR_OP_ieq || op == IR_OP_ine || op == IR_OP_ult || op == IR_OP_ule || op == IR_OP_select;
}

static void prepare_arithmetic(struct preparation *p, const struct ir_step *step)
{
    enum ir_op op = step->op;
    uint32_t bits = operand_step(p, step, op == IR_OP_select)->bits;
    bool keeps_width = step->bits == bits || step->bits == 1;
    bool is_shift = op == IR_OP_ishl || op == IR_OP_ushr || op == IR_OP_ishr;

    if (bits == 1)
        prepare_mask_arithmetic(p, step);
    else if (is_shift && step->varying && !operand_step(p, step, 1)->varying)
        prepare_shift_by_uniform(p, step);
    else if (keeps_width && (bits == 32 || (bits < 32 && ignores_width(op))))
        emit_step(p, step, INTERP_ARITHMETIC(op, step->varying ? INTERP_VARYING_32 : INTERP_UNIFORM_32));
    else if (keeps_width && bits == 64 && !step->varying)
        emit_step(p, step, INTERP_ARITHMETIC(op, INTERP_UNIFORM_64));
    else if (op == IR_OP_trunc && bits <= 32 && step->varying)
        emit_step(p, step, INTERP_ARITHMETIC(IR_OP_iand, INTERP_VARYING_32))->b =
            constant(p, INTERP_CONSTANT_SPLAT_32, scalar_wrap(UINT64_MAX, step->bits));
    else
        emit_step(p, step, step->varying ? INTERP_any_varying : INTERP_any_uniform);
}

static void prepare_splat(struct preparation *p, const struct ir_step *step)
{
    const struct ir_step *value = operand_step(p, step, 0);
    bool wide = step->bits == 64;

    if (value->op == IR_OP_const)
        set_place(p, step, constant(p, wide ? INTERP_CONSTANT_SPLAT_64 : INTERP_CONSTANT_SPLAT_32, value->imm));
    else
        emit_step(p, step, wide ? INTERP_splat_64 : INTERP_splat_32);
}

static void prepare_shuffle(struct preparation *p, const struct ir_step *step)
{
    uint32_t code = step->bits == 1 || step->bits == 64 ? INTERP_shuffle_any : INTERP_shuffle_32;
    struct interp_instruction *shuffle = emit_step(p, step, step->varying ? code : INTERP_read_lane);

    if (step->op == IR_OP_swizzle)
        shuffle->b = constant(p, INTERP_CONSTANT_DIGITS, step->imm);
}

static struct interp_access describe_access(struct preparation *p, const struct ir_step *step)
{
    struct interp_access access = {
        .base = operand(p, step, 0),
        .offset = operand(p, step, 1),
        .predicate = operand(p, step, 2),
        .displacement_bytes = (int32_t)step->imm,
        .element_bytes = step->bits / 8,
        .count = step->count,
        .run_lanes = step->run_lanes,
        .atomic = step->atomic,
        .base_varies = operand_step(p, step, 0)->varying,
        .all_lanes = step->flags & IR_ACCESS_ALL_LANES,
    };

    for (uint32_t k = 0; k < IR_MAX_ELEMENTS; k++)
        access.values[k] = operand(p, step, 3 + k);
    if (step->op != IR_OP_load)
        return access;

    const struct ir_step *end = p->source->steps + p->source->step_count;

    if (access.all_lanes)
        access.predicate = uniform_constant(p, IR_ALL_LANES);
    access.values[0] = result(p, step);
    for (const struct ir_step *element = step + 1; element < end && element->op == IR_OP_element; element++)
        access.values[element->imm] = result(p, element);
    return access;
}

static uint16_t uniform_access_code(const struct ir_step *step)
{
    if (step->op == IR_OP_store)
        return INTERP_store_uniform;
    if (step->bits < 32)
        return INTERP_load_uniform;
    if (step->bits == 32 && step->flags & IR_ACCESS_VOLATILE)
        return INTERP_load_volatile_32;
    return step->bits == 32 ? INTERP_load_uniform_32 : INTERP_load_uniform_64;
}

static void prepare_access(struct preparation *p, const struct ir_step *step, uint16_t varying_code)
{
    struct interp_access access = describe_access(p, step);

    if (step->varying) {
        uint32_t d = step->op == IR_OP_atomic ? result(p, step) : SCRATCH;

        emit(p, (struct interp_instruction){varying_code, .d = d, .imm = p->access_count});
        p->program->accesses[p->access_count++] = access;
        return;
    }
    for (uint32_t k = 0; k < step->count; k++)
        emit(p, (struct interp_instruction){uniform_access_code(step), step->op, step->bits, access.values[k],
                                            access.base, access.offset, access.predicate,
                                            (uint32_t)step->imm + k * access.element_bytes});
}

static uint16_t copy_code(const struct ir_local *variable)
{
    static const uint16_t codes[] = {[REGISTER_UNIFORM] = INTERP_copy_uniform,
                                     [REGISTER_LANES_32] = INTERP_copy_32,
                                     [REGISTER_LANES_64] = INTERP_copy_64};

    return codes[register_class_of(variable->bits, variable->varying)];
}

static void prepare_local_set(struct preparation *p, const struct ir_step *step)
{
    static const uint16_t selects[] = {[REGISTER_UNIFORM] = INTERP_select_mask,
                                       [REGISTER_LANES_32] = INTERP_ARITHMETIC(IR_OP_select, INTERP_VARYING_32),
                                       [REGISTER_LANES_64] = INTERP_any_varying};
    const struct ir_local *variable = &p->source->locals[step->imm];
    uint32_t place = local(p, step), value = operand(p, step, 0);

    if (step->operand_count == 1)
        emit(p, (struct interp_instruction){copy_code(variable), .d = place, .a = value});
    else
        emit(p, (struct interp_instruction){selects[register_class_of(variable->bits, true)], IR_OP_select,
                                            variable->bits, place, operand(p, step, 1), value, place, variable->bits});
}

/* Gives a place to a step that needs no instruction. Returns false for the others. */
static bool prepare_free_step(struct preparation *p, const struct ir_step *step)
{
    if (p->registers.ranges[step - p->source->steps].borrows)
        set_place(p, step, step->op == IR_OP_local_get ? local(p, step) : operand(p, step, 0));
    else if (step->op == IR_OP_const)
        set_place(p, step, uniform_constant(p, step->bits == 1 ? step->imm * IR_ALL_LANES : step->imm));
    else if (step->op == IR_OP_argument)
        set_place(p, step, (uint32_t)(offsetof(struct interp_header, arguments) + step->imm * sizeof(void *)));
    else if (step->op == IR_OP_resume)
        set_place(p, step, offsetof(struct interp_header, resume));
    else if (step->op == IR_OP_lane_id)
        set_place(p, step, constant(p, INTERP_CONSTANT_DIGITS, LANE_ID_DIGITS));
    else if (step->op == IR_OP_label)
        p->label_instructions[step->imm] = p->program->instruction_count;
    else
        return step->op == IR_OP_element;
    return true;
}

static void prepare_step(struct preparation *p, const struct ir_step *step)
{
    uint32_t a = operand(p, step, 0), imm = (uint32_t)step->imm;

    switch (step->op) {
    case IR_OP_frame:
        emit(p, (struct interp_instruction){INTERP_ARITHMETIC(IR_OP_iadd, INTERP_UNIFORM_64), .d = result(p, step),
                                            .a = offsetof(struct interp_header, frame), .b = uniform_constant(p, imm)});
        break;
    case IR_OP_splat:
        prepare_splat(p, step);
        break;
    case IR_OP_lanes_of:
        emit_step(p, step, INTERP_ARITHMETIC(IR_OP_iand, INTERP_UNIFORM_64))->b = uniform_constant(p, IR_ALL_LANES);
        break;
    case IR_OP_shuffle:
    case IR_OP_swizzle:
        prepare_shuffle(p, step);
        break;
    case IR_OP_load:
        prepare_access(p, step, INTERP_load);
        break;
    case IR_OP_store:
        prepare_access(p, step, INTERP_store);
        break;
    case IR_OP_atomic:
        prepare_access(p, step, INTERP_atomic);
        break;
    case IR_OP_fence:
        emit(p, (struct interp_instruction){INTERP_fence});
        break;
    case IR_OP_call:
        emit(p, (struct interp_instruction){INTERP_call, .a = a, .b = operand(p, step, 1), .c = operand(p, step, 2),
                                            .d = operand(p, step, 3), .imm = uniform_constant(p, step->imm)});
        break;
    case IR_OP_local_get:
        emit_step(p, step, copy_code(&p->source->locals[imm]))->a = local(p, step);
        break;
    case IR_OP_local_set:
        prepare_local_set(p, step);
        break;
    case IR_OP_jump:
    case IR_OP_branch:
        emit(p, (struct interp_instruction){step->op == IR_OP_jump ? INTERP_jump : INTERP_branch, .a = a, .imm = imm});
        break;
    case IR_OP_return:
        emit(p, (struct interp_instruction){INTERP_leave, .imm = imm});
        break;
    default:
        prepare_arithmetic(p, step);
    }
}

static void prepare_steps(struct preparation *p)
{
    for (uint32_t i = 0; i < p->source->step_count; i++) {
        registers_begin_step(&p->registers, i);
        if (!prepare_free_step(p, &p->source->steps[i]))
            prepare_step(p, &p->source->steps[i]);
        registers_end_step(&p->registers, i);
    }
    emit(p, (struct interp_instruction){INTERP_leave});
    for (uint32_t i = 0; i < p->program->instruction_count; i++) {
        struct interp_instruction *instruction = &p->program->instructions[i];

        if (instruction->code == INTERP_jump || instruction->code == INTERP_branch)
            instruction->imm = p->label_instructions[instruction->imm];
    }
}

static void *shrink(void *array, size_t count, size_t size_bytes)
{
    void *smaller = realloc(array, MAX(count, 1) * size_bytes);

    return smaller ? smaller : array;
}

bool interp_program_init(struct interp_program *program, const struct ir_program *source)
{
    /* A step gives at most one access, one constant, and an instruction for each element. */
    size_t steps = (size_t)source->step_count + 1;
    struct preparation p = {source, program, .label_instructions = calloc(source->label_count + 1, sizeof(uint32_t))};

    *program = (struct interp_program){
        .instructions = malloc(steps * IR_MAX_ELEMENTS * sizeof(*program->instructions)),
        .accesses = malloc(steps * sizeof(*program->accesses)),
        .constants = malloc(steps * sizeof(*program->constants)),
    };

    bool ready = registers_init(&p.registers, source) && p.label_instructions && program->instructions &&
                 program->accesses && program->constants;

    if (ready)
        prepare_steps(&p);
    registers_finish(&p.registers);
    free(p.label_instructions);
    if (!ready || p.registers.size_bytes > UINT32_MAX) {
        interp_program_finish(program);
        return false;
    }
    program->instructions = shrink(program->instructions, program->instruction_count, sizeof(*program->instructions));
    program->accesses = shrink(program->accesses, p.access_count, sizeof(*program->accesses));
    program->constants = shrink(program->constants, program->constant_count, sizeof(*program->constants));
    program->register_bytes = (uint32_t)p.registers.size_bytes;
    return true;
}

void interp_program_finish(struct interp_program *program)
{
    free(program->instructions);
    free(program->accesses);
    free(program->constants);
    *program = (struct interp_program){0};
}

void interp_install(const struct interp_program *program, uint8_t *registers)
{
    memset(registers, 0, sizeof(struct interp_header));
    for (uint32_t i = 0; i < program->constant_count; i++) {
        struct interp_constant entry = program->constants[i];
        uint8_t *value = registers + entry.place;

        if (entry.kind == INTERP_CONSTANT_UNIFORM)
            *(uint64_t *)value = entry.value;
        else if (entry.kind == INTERP_CONSTANT_SPLAT_32)
            for (uint32_t lane = 0; lane < IR_LANES; lane++)
                interp_set_lane(value, 32, lane, entry.value);
        else if (entry.kind == INTERP_CONSTANT_SPLAT_64)
            for (uint32_t lane = 0; lane < IR_LANES; lane++)
                interp_set_lane(value, 64, lane, entry.value);
        else
            for (uint32_t lane = 0; lane < IR_LANES; lane++)
                interp_set_lane(value, 32, lane, entry.value >> 4 * lane & 15);
    }
}
