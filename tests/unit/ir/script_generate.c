/* Draws random functions: nested blocks and loops, breaks, variables, memory, lane operations and yields. */
#include "script.h"

#define VALUE_WORDS (SCRIPT_MAX_LINES / 64)
#define MAX_DEPTH 7
#define MAX_LOOP_DEPTH 3
#define PLAIN_VARS 6

/* No statement, with all that has to end after it, needs more lines than this. */
#define RESERVED_LINES 400

/* The values that are certain to have been computed. */
struct available {
    uint64_t words[VALUE_WORDS];
};

struct open_block {
    uint32_t line;
    struct available at_end;
};

struct generator {
    struct script *script;
    uint64_t state;
    struct available available;
    struct open_block blocks[4 * MAX_DEPTH];
    uint32_t block_count, depth, loop_depth;
    uint32_t line_limit;
    uint32_t varying_in_8; /* how often a fresh value differs between lanes */
    bool yields;
};

static const uint8_t widths[] = {32, 32, 32, 32, 32, 64, 16, 8, 1, 1};

uint64_t script_random(uint64_t *state)
{
    uint64_t x = *state += 0x9e3779b97f4a7c15U;

    x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    return x ^ x >> 32;
}

uint64_t script_random_value(uint64_t *state, uint32_t bits)
{
    static const double floats[] = {1, -1, -0.0, 0.5, 2, 1.5, 2.5, 0x1p31, 0x1p-127, 0x1p127, 0x1p63, __builtin_inf()};
    uint64_t x = script_random(state), bit = (uint64_t)1 << (x >> 8) % bits;
    uint64_t special = ir_float_encode(floats[(x >> 8) % ARRAY_LENGTH(floats)], MAX(bits, 16));
    const uint64_t choices[] = {0, 1, UINT64_MAX, (x >> 8) % 20, bit, bit - 1, special, script_random(state)};

    return choices[x % ARRAY_LENGTH(choices)] & ir_width_mask(bits);
}

static uint32_t below(struct generator *g, uint32_t limit)
{
    return (uint32_t)(script_random(&g->state) % limit);
}

static uint32_t any_width(struct generator *g)
{
    return widths[below(g, ARRAY_LENGTH(widths))];
}

/* A line that later ones will not pick. */
static uint16_t hidden(struct generator *g, struct script_line line)
{
    g->script->lines[g->script->line_count] = line;
    return g->script->line_count++;
}

static uint16_t offer(struct generator *g, uint16_t line)
{
    g->available.words[line / 64] |= (uint64_t)1 << line % 64;
    return line;
}

static uint16_t constant(struct generator *g, uint32_t bits, uint64_t value)
{
    return hidden(g, (struct script_line){IR_OP_const, bits, .imm = value});
}

static uint16_t binary(struct generator *g, enum ir_op op, uint16_t x, uint16_t y)
{
    uint32_t bits = ir_op_infos[op].traits & IR_TRAIT_BOOL ? 1 : g->script->lines[x].bits;

    return hidden(g, (struct script_line){op, bits, 2, .operands = {x, y}});
}

static uint16_t with_constant(struct generator *g, enum ir_op op, uint16_t x, uint64_t y)
{
    return binary(g, op, x, constant(g, g->script->lines[x].bits, y));
}

static uint16_t select_or_zero(struct generator *g, uint16_t condition, uint16_t x)
{
    uint32_t bits = g->script->lines[x].bits;

    return hidden(g, (struct script_line){IR_OP_select, bits, 3, .operands = {condition, x, constant(g, bits, 0)}});
}

static uint16_t lane_id(struct generator *g)
{
    return hidden(g, (struct script_line){IR_OP_lane_id, 32});
}

static uint16_t fresh_input(struct generator *g, uint32_t bits)
{
    uint16_t offset = constant(g, 32, 8 * below(g, 32));

    if (below(g, 8) < g->varying_in_8)
        offset = binary(g, IR_OP_iadd, offset, with_constant(g, IR_OP_imul, lane_id(g), MAX(bits, 8) / 8));

    uint16_t value = hidden(g, (struct script_line){IR_OP_load, MAX(bits, 8), 2, 1, IR_ACCESS_CONSTANT,
                                                    .operands = {offset, constant(g, 1, 1)}});

    return offer(g, bits == 1 ? with_constant(g, IR_OP_ult, value, 20 + below(g, 200)) : value);
}

static uint16_t pick(struct generator *g, uint32_t bits)
{
    uint32_t choice = below(g, 16), var = below(g, g->script->var_count);

    if (choice < 5 && g->script->var_bits[var] == bits)
        return offer(g, hidden(g, (struct script_line){IR_OP_local_get, bits, .imm = var}));
    if (choice == 5)
        return constant(g, bits, script_random_value(&g->state, bits));
    for (uint32_t line = g->script->line_count; line-- > 0 && choice != 6;) {
        if ((g->available.words[line / 64] >> line % 64 & 1) && g->script->lines[line].bits == bits && !below(g, 3))
            return line;
    }
    return fresh_input(g, bits);
}

static uint16_t condition(struct generator *g)
{
    if (below(g, 2))
        return pick(g, 1);

    uint16_t x = with_constant(g, IR_OP_iand, pick(g, 32), 7);
    uint16_t test = with_constant(g, IR_OP_ieq + below(g, IR_OP_ule - IR_OP_ieq + 1), x, below(g, 7));

    return offer(g, below(g, 2) ? test : hidden(g, (struct script_line){IR_OP_inot, 1, 1, .operands = {test}}));
}

static bool gives_float(enum ir_op op)
{
    return (ir_op_infos[op].traits & (IR_TRAIT_FLOAT | IR_TRAIT_BOOL)) == IR_TRAIT_FLOAT || op == IR_OP_f2f;
}

static void arithmetic(struct generator *g)
{
    struct script_line line = {0};
    uint32_t operand_bits;

    do {
        line.op = below(g, below(g, 2) ? IR_OP_select + 1 : IR_ARITHMETIC_COUNT);
        line.bits = any_width(g);
        operand_bits = any_width(g);
    } while (!ir_op_takes(line.op, line.bits, operand_bits));
    line.operand_count = ir_op_infos[line.op].operand_count;
    for (uint32_t i = 0; i < line.operand_count; i++) {
        uint32_t bits = line.op == IR_OP_select && !i ? 1 : operand_bits;

        line.operands[i] = i && !below(g, 3) ? constant(g, bits, script_random_value(&g->state, bits)) : pick(g, bits);
    }

    uint16_t result = hidden(g, line);

    offer(g, gives_float(line.op) ? select_or_zero(g, binary(g, IR_OP_feq, result, result), result) : result);
}

/* The kinds of arithmetic that shaders do on invocation numbers. */
static uint16_t index_expression(struct generator *g)
{
    static const uint8_t ops[] = {IR_OP_ushr, IR_OP_ishr, IR_OP_ishl, IR_OP_iand, IR_OP_iand, IR_OP_iadd,
                                  IR_OP_ior,  IR_OP_ixor, IR_OP_imul, IR_OP_udiv, IR_OP_urem};
    static const uint32_t constants[] = {1, 2, 3, 4, 6, 7, 8, 12, 15, 16, 24, 31, 32, 0xfffffffc};
    uint16_t index = below(g, 4) ? lane_id(g) : pick(g, 32);

    for (uint32_t steps = below(g, 4); steps > 0; steps--) {
        uint32_t op = ops[below(g, ARRAY_LENGTH(ops))], y = constants[below(g, ARRAY_LENGTH(constants))];

        if (below(g, 2)) {
            index = with_constant(g, op, index, y);
        } else {
            uint16_t base = with_constant(g, IR_OP_imul, with_constant(g, IR_OP_iand, pick(g, 32), 3), y);

            index = binary(g, below(g, 4) ? IR_OP_iadd : op == IR_OP_ior ? op : IR_OP_isub, index, base);
        }
    }
    return offer(g, index);
}

static void access(struct generator *g, enum ir_op op)
{
    static const uint8_t load_flags[] = {
        0, 0, IR_ACCESS_VOLATILE, IR_ACCESS_CONSTANT, IR_ACCESS_CONSTANT, IR_ACCESS_CONSTANT | IR_ACCESS_ANYWHERE};
    struct script_line line = {op, any_width(g), 2, below(g, 3) ? 1 : 1 + below(g, 4)};

    line.bits = op == IR_OP_atomic ? MAX(line.bits, 32) : MAX(line.bits, 8);
    line.count = op == IR_OP_atomic ? 1 : line.count;
    line.flags = op == IR_OP_load ? load_flags[below(g, ARRAY_LENGTH(load_flags))] : 0;
    line.wide_address = !below(g, 6);

    uint16_t index = below(g, 3) ? index_expression(g) : with_constant(g, IR_OP_iand, pick(g, 32), 31);
    uint16_t offset = with_constant(g, IR_OP_imul, index, line.count * line.bits / 8);
    uint16_t predicate = with_constant(g, IR_OP_ult, offset, SCRIPT_OFFSET_LIMIT);

    line.operands[0] = offset;
    line.operands[1] = below(g, 4) ? predicate : binary(g, IR_OP_iand, predicate, pick(g, 1));
    for (uint32_t i = 0; i < line.count && op != IR_OP_load; i++)
        line.operands[line.operand_count++] = pick(g, line.bits);

    uint16_t first = hidden(g, line);

    if (op != IR_OP_store)
        offer(g, first);
    for (uint32_t i = 1; i < line.count && op == IR_OP_load; i++)
        offer(g, hidden(g, (struct script_line){IR_OP_element, line.bits, .imm = i}));
}

static uint16_t unary(struct generator *g, uint32_t op, uint32_t bits, uint16_t x, uint64_t imm)
{
    return hidden(g, (struct script_line){op, bits, 1, .operands = {x}, .imm = imm});
}

/* A shuffle or a swizzle, with 0 in place of what it read from an inactive lane. */
static uint16_t read_other_lane(struct generator *g, uint32_t bits)
{
    uint64_t pattern = script_random(&g->state);
    bool fixed = below(g, 2);
    uint16_t value = pick(g, bits), lane = fixed ? unary(g, IR_OP_swizzle, 32, lane_id(g), pattern) : pick(g, 32);
    uint16_t read = fixed ? unary(g, IR_OP_swizzle, bits, value, pattern)
                          : hidden(g, (struct script_line){IR_OP_shuffle, bits, 2, .operands = {value, lane}});
    uint16_t active = unary(g, IR_OP_ballot, 32, constant(g, 1, 1), 0);
    uint16_t shifted = binary(g, IR_OP_ushr, active, with_constant(g, IR_OP_iand, lane, IR_LANES - 1));

    return select_or_zero(g, with_constant(g, IR_OP_ine, with_constant(g, IR_OP_iand, shifted, 1), 0), read);
}

static uint16_t across_lanes(struct generator *g)
{
    uint32_t bits = any_width(g);

    switch (below(g, 6)) {
    case 0:
        return hidden(g, (struct script_line){SCRIPT_ACTIVE, 1});
    case 1:
        return unary(g, IR_OP_ballot, 32, pick(g, 1), 0);
    case 2:
        return unary(g, IR_OP_lanes_of, 1, pick(g, 32), 0);
    case 3:
        return unary(g, SCRIPT_READ_FIRST, bits, pick(g, bits), 0);
    default:
        return read_other_lane(g, bits);
    }
}

/* Folds a value into the lane's own word of the output, which is past what other accesses reach. */
static void observe(struct generator *g, uint16_t value)
{
    uint32_t bits = g->script->lines[value].bits;

    if (bits == 64)
        value = binary(g, IR_OP_ixor, value, with_constant(g, IR_OP_ushr, value, 32));
    if (bits != 32)
        value = unary(g, bits < 32 ? IR_OP_zext : IR_OP_trunc, 32, value, 0);

    uint16_t offset = with_constant(g, IR_OP_iadd, with_constant(g, IR_OP_imul, lane_id(g), 4), SCRIPT_OFFSET_LIMIT);
    struct script_line line = {
        IR_OP_load, 32, 2, 1, below(g, 2) * IR_ACCESS_ALL_LANES, .operands = {offset, constant(g, 1, 1)}};

    line.operands[2] = binary(g, IR_OP_iadd, with_constant(g, IR_OP_imul, hidden(g, line), 31), value);
    line.op = IR_OP_store;
    line.operand_count = 3;
    hidden(g, line);
}

static struct open_block *begin_block(struct generator *g)
{
    struct open_block *block = &g->blocks[g->block_count++];

    block->line = hidden(g, (struct script_line){SCRIPT_BLOCK});
    memset(&block->at_end, 0xff, sizeof(block->at_end));
    return block;
}

static void arrive(struct generator *g, struct open_block *block)
{
    for (uint32_t i = 0; i < VALUE_WORDS; i++)
        block->at_end.words[i] &= g->available.words[i];
}

static void leave_if(struct generator *g, struct open_block *block, uint16_t test)
{
    unary(g, SCRIPT_BREAK, 0, test, block->line);
    arrive(g, block);
}

static void end_block(struct generator *g, bool falls_through)
{
    struct open_block *block = &g->blocks[--g->block_count];

    if (falls_through)
        arrive(g, block);
    hidden(g, (struct script_line){SCRIPT_END, .imm = block->line});
    g->available = block->at_end;
}

static void statements(struct generator *g);

/* Returns whether the arm falls through. */
static bool arm(struct generator *g)
{
    statements(g);
    if (below(g, 4))
        return true;
    leave_if(g, &g->blocks[below(g, g->block_count)], constant(g, 1, 1));
    return false;
}

static void if_else(struct generator *g)
{
    uint16_t test = condition(g);
    struct open_block *both = begin_block(g);
    struct available before = g->available;

    leave_if(g, begin_block(g), test);
    if (arm(g))
        leave_if(g, both, constant(g, 1, 1));
    end_block(g, false);
    end_block(g, below(g, 2) || arm(g));
    /* If no arm comes here, all values are certain, but only those that exist will do. */
    if (g->available.words[VALUE_WORDS - 1] >> 63)
        g->available = before;
}

static void loop(struct generator *g)
{
    uint32_t counter = g->script->var_count++, place = below(g, 3);
    uint16_t limit = below(g, 2) ? with_constant(g, IR_OP_iand, pick(g, 32), 3) : constant(g, 32, below(g, 4));
    struct open_block *exit = begin_block(g);

    g->script->var_bits[counter] = 32;
    unary(g, IR_OP_local_set, 0, constant(g, 32, 0), counter);
    g->loop_depth++;

    uint16_t top = hidden(g, (struct script_line){SCRIPT_LOOP});
    uint16_t count = offer(g, hidden(g, (struct script_line){IR_OP_local_get, 32, .imm = counter}));

    for (uint32_t part = 0; part < 3; part++) {
        if (part == place)
            leave_if(g, exit, binary(g, IR_OP_ule, limit, count));
        if (part < 2)
            statements(g);
    }
    unary(g, IR_OP_local_set, 0, with_constant(g, IR_OP_iadd, count, 1), counter);
    hidden(g, (struct script_line){SCRIPT_END, .imm = top});
    end_block(g, false);
    g->loop_depth--;
}

static void construct(struct generator *g)
{
    uint32_t choice = below(g, 4);

    if (g->depth == MAX_DEPTH)
        return;
    g->depth++;
    if (choice < 2) {
        if_else(g);
    } else if (choice == 2 && g->loop_depth < MAX_LOOP_DEPTH && g->script->var_count < SCRIPT_MAX_VARS) {
        loop(g);
    } else {
        begin_block(g);
        statements(g);
        end_block(g, true);
    }
    g->depth--;
}

static void assign(struct generator *g)
{
    uint32_t var = below(g, PLAIN_VARS), bits = g->script->var_bits[var];
    uint16_t value = pick(g, bits);

    if (bits == 32 && below(g, 2))
        value = binary(g, IR_OP_iadd, hidden(g, (struct script_line){IR_OP_local_get, 32, .imm = var}), value);
    unary(g, IR_OP_local_set, 0, value, var);
}

static void statement(struct generator *g)
{
    static const uint8_t accesses[] = {IR_OP_load, IR_OP_load, IR_OP_store, IR_OP_store, IR_OP_atomic};
    uint32_t choice = below(g, 32);

    if (choice < 5)
        arithmetic(g);
    else if (choice < 11)
        assign(g);
    else if (choice < 19)
        construct(g);
    else if (choice < 22 && g->block_count)
        leave_if(g, &g->blocks[below(g, g->block_count)], condition(g));
    else if (choice < 25)
        observe(g, pick(g, any_width(g)));
    else if (choice < 27)
        access(g, accesses[below(g, ARRAY_LENGTH(accesses))]);
    else if (choice < 28)
        index_expression(g);
    else if (choice < 30)
        offer(g, across_lanes(g));
    else if (g->yields)
        hidden(g, (struct script_line){SCRIPT_YIELD});
    else if (choice == 30)
        unary(g, IR_OP_call, 0, pick(g, 64), 0);
}

static void statements(struct generator *g)
{
    for (uint32_t count = 1 + below(g, 5); count > 0 && g->script->line_count < g->line_limit; count--)
        statement(g);
}

void script_generate(struct script *script, uint64_t seed)
{
    struct generator g = {.script = script, .state = seed};

    g.line_limit = 20 + below(&g, SCRIPT_MAX_LINES - RESERVED_LINES);
    g.varying_in_8 = below(&g, 9);
    g.yields = !below(&g, 3);
    script->line_count = 0;
    script->var_count = PLAIN_VARS;
    for (uint32_t i = 0; i < PLAIN_VARS; i++)
        script->var_bits[i] = any_width(&g);
    while (script->line_count < g.line_limit)
        statements(&g);
    for (uint32_t i = 0; i < PLAIN_VARS; i++)
        observe(&g, below(&g, 2) ? hidden(&g, (struct script_line){IR_OP_local_get, script->var_bits[i], .imm = i})
                                 : pick(&g, any_width(&g)));
}
