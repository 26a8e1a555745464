/* The reference evaluator. It knows nothing of uniformity, phis or frames: a lane computes a line if it is active. */
#include "script.h"

struct machine {
    const struct script *script;
    struct script_memory *memory;
    uint32_t active;
    uint32_t waiting[SCRIPT_MAX_LINES];
    uint64_t values[SCRIPT_MAX_LINES][IR_LANES];
    uint64_t vars[SCRIPT_MAX_VARS][IR_LANES];
};

void script_record_call(void *memory, void *value, void *unused2, void *unused3)
{
    struct script_memory *own = memory;

    own->call_hash = own->call_hash * 31 + (uintptr_t)value + 1;
}

static uint32_t ballot(const struct machine *m, uint32_t line)
{
    uint32_t lanes = 0;

    FOR_EACH_BIT (lane, m->active)
        lanes |= (uint32_t)m->values[line][lane] << lane;
    return lanes;
}

static void access_memory(struct machine *m, uint32_t index, uint32_t lane)
{
    const struct script_line *line = &m->script->lines[index];
    uint8_t *bytes = line->flags & IR_ACCESS_CONSTANT ? m->memory->input : m->memory->output;
    uint32_t size_bytes = line->bits / 8;

    for (uint32_t i = 0; i < line->count; i++) {
        uint64_t old = 0, value = line->op == IR_OP_load ? 0 : m->values[line->operands[2 + i]][lane];

        if (m->values[line->operands[1]][lane]) {
            uint8_t *element = bytes + m->values[line->operands[0]][lane] + i * size_bytes;

            memcpy(&old, element, size_bytes);
            value += line->op == IR_OP_store ? 0 : old;
            memcpy(element, &value, size_bytes);
        }
        if (line->op != IR_OP_store)
            m->values[index + i][lane] = old;
    }
}

static uint64_t compute(const struct machine *m, const struct script_line *line, uint32_t lane)
{
    const uint64_t *first = m->values[line->operands[0]];
    uint64_t x[3] = {0};

    for (uint32_t i = 0; i < line->operand_count; i++)
        x[i] = m->values[line->operands[i]][lane];

    /* clang-format off */
    switch (line->op) {
    case IR_OP_const:       return line->imm;
    case IR_OP_lane_id:     return lane;
    case IR_OP_ballot:      return ballot(m, line->operands[0]);
    case IR_OP_lanes_of:    return x[0] >> lane & 1;
    case IR_OP_shuffle:     return first[x[1] % IR_LANES];
    case IR_OP_swizzle:     return first[line->imm >> 4 * lane & 15];
    case IR_OP_local_get:   return m->vars[line->imm][lane];
    case SCRIPT_ACTIVE:     return 1;
    case SCRIPT_READ_FIRST: return first[__builtin_ctz(m->active)];
    default:                break;
    }
    /* clang-format on */

    uint32_t operand_bits = m->script->lines[line->operands[line->operand_count - 1]].bits;

    if (line->op != IR_OP_feq || operand_bits != 16)
        return ir_evaluate(line->op, line->bits, operand_bits, x);
    return ir_float_decode(x[0], 16) == ir_float_decode(x[1], 16);
}

static void run_in_lanes(struct machine *m, uint32_t index)
{
    const struct script_line *line = &m->script->lines[index];

    FOR_EACH_BIT (lane, line->op == IR_OP_lane_id ? IR_ALL_LANES : m->active) {
        if (line->op == IR_OP_load || line->op == IR_OP_store || line->op == IR_OP_atomic)
            access_memory(m, index, lane);
        else if (line->op == IR_OP_local_set)
            m->vars[line->imm][lane] = m->values[line->operands[0]][lane];
        else
            m->values[index][lane] = compute(m, line, lane);
    }
}

/* Returns the line to go on after. */
static uint32_t run_line(struct machine *m, uint32_t index)
{
    const struct script_line *line = &m->script->lines[index];

    switch (line->op) {
    case SCRIPT_BLOCK:
    case SCRIPT_LOOP:
        m->waiting[index] = 0;
        break;
    case SCRIPT_END:
        if (m->script->lines[line->imm].op == SCRIPT_LOOP && m->active)
            return (uint32_t)line->imm;
        m->active |= m->waiting[line->imm];
        break;
    case SCRIPT_BREAK:
        m->waiting[line->imm] |= ballot(m, line->operands[0]);
        m->active &= ~m->waiting[line->imm];
        break;
    case IR_OP_call:
        if (m->active)
            script_record_call(m->memory, (void *)m->values[line->operands[0]][__builtin_ctz(m->active)], NULL, NULL);
        break;
    case SCRIPT_YIELD:
    case IR_OP_element:
        break;
    default:
        run_in_lanes(m, index);
        break;
    }
    return index;
}

void script_run(const struct script *script, struct script_memory *memory)
{
    static struct machine m;

    m.script = script;
    m.memory = memory;
    m.active = IR_ALL_LANES;
    memset(m.vars, 0, sizeof(m.vars));
    for (uint32_t index = 0; index < script->line_count; index++)
        index = run_line(&m, index);
}
