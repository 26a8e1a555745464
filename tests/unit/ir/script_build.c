/* Builds a script into IR, through the builder's interface alone. */
#include "script.h"

struct building {
    struct ir_builder *b;
    struct ir_value *memory;
    struct ir_value *values[SCRIPT_MAX_LINES];
    struct ir_block *blocks[SCRIPT_MAX_LINES];
    struct ir_var *vars[SCRIPT_MAX_VARS];
};

static struct ir_value *build_arithmetic(struct ir_builder *b, const struct script_line *line, struct ir_value **x)
{
#define PASS_1 x[0]
#define PASS_2 x[0], x[1]
#define PASS_3 x[0], x[1], x[2]
#define OP(name, operands, result, traits) \
    case IR_OP_##name: \
        return ir_##name(b, PASS_##operands);
#define CONVERT(name) \
    case IR_OP_##name: \
        return ir_##name(b, x[0], line->bits);
    switch (line->op) {
#include "scoria/ir/opcodes.def"
    default:
        return NULL;
    }
}

static void build_access(struct building *state, const struct script_line *line, struct ir_value **x,
                         struct ir_value **results)
{
    struct ir_builder *b = state->b;
    size_t start_bytes = line->flags & IR_ACCESS_CONSTANT ? 0 : offsetof(struct script_memory, output);
    struct ir_access access = {
        .base = ir_iadd_imm(b, state->memory, start_bytes),
        .offset = x[0],
        .predicate = x[1],
        .bits = line->bits,
        .count = line->count,
        .flags = line->flags,
    };

    if (line->wide_address) {
        access.base = ir_iadd(b, access.base, line->count % 2 ? ir_zext(b, x[0], 64) : ir_sext(b, x[0], 64));
        access.offset = NULL;
    }
    if (line->op == IR_OP_load)
        ir_load_elements(b, &access, results);
    else if (line->op == IR_OP_store)
        ir_store_elements(b, &access, x + 2);
    else
        *results = ir_atomic(b, &access, IR_ATOMIC_IADD, x[2], NULL);
}

static struct ir_value *build_value(struct building *state, const struct script_line *line, struct ir_value **x)
{
    struct ir_builder *b = state->b;

    /* clang-format off */
    switch (line->op) {
    case IR_OP_const:       return ir_const(b, line->bits, line->imm);
    case IR_OP_lane_id:     return ir_lane_id(b);
    case IR_OP_ballot:      return ir_ballot(b, x[0]);
    case IR_OP_lanes_of:    return ir_lanes_of(b, x[0]);
    case IR_OP_shuffle:     return ir_shuffle(b, x[0], x[1]);
    case IR_OP_swizzle:     return ir_swizzle(b, x[0], line->imm);
    case IR_OP_local_get:   return ir_var_load(b, state->vars[line->imm]);
    case SCRIPT_ACTIVE:     return ir_active(b);
    case SCRIPT_READ_FIRST: return ir_read_first(b, x[0]);
    default:                return build_arithmetic(b, line, x);
    }
    /* clang-format on */
}

static void build_line(struct building *state, const struct script *script, uint32_t index)
{
    struct ir_builder *b = state->b;
    const struct script_line *line = &script->lines[index];
    struct ir_value *x[ARRAY_LENGTH(line->operands)] = {0};

    for (uint32_t i = 0; i < line->operand_count; i++)
        x[i] = state->values[line->operands[i]];
    if (line->op == IR_OP_load || line->op == IR_OP_store || line->op == IR_OP_atomic)
        build_access(state, line, x, &state->values[index]);
    else if (line->op == IR_OP_local_set)
        ir_var_store(b, state->vars[line->imm], x[0]);
    else if (line->op == IR_OP_call)
        ir_call(b, script_record_call, (struct ir_value *[IR_ARGUMENTS]){state->memory, x[0]});
    else if (line->op == SCRIPT_BLOCK)
        state->blocks[index] = ir_block_begin(b);
    else if (line->op == SCRIPT_LOOP)
        ir_loop_begin(b);
    else if (line->op == SCRIPT_END)
        (script->lines[line->imm].op == SCRIPT_LOOP ? ir_loop_end : ir_block_end)(b);
    else if (line->op == SCRIPT_BREAK)
        ir_break_if(b, state->blocks[line->imm], x[0]);
    else if (line->op == SCRIPT_YIELD)
        ir_yield(b);
    else if (line->op != IR_OP_element)
        state->values[index] = build_value(state, line, x);
}

void script_build(const struct script *script, struct ir_builder *b)
{
    struct building state = {b};

    state.memory = ir_iadd(b, ir_argument(b, 0), ir_imul_imm(b, ir_argument(b, 3), sizeof(struct script_memory)));
    for (uint32_t i = 0; i < script->var_count; i++)
        state.vars[i] = ir_var_create(b, script->var_bits[i]);
    for (uint32_t i = 0; i < script->line_count; i++)
        build_line(&state, script, i);
}
