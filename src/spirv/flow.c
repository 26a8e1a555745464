/* Control flow and calls, as IR blocks, loops and breaks along the tree that structure.c finds.
 *
 * Every path through a block ends in a break, so what follows an `if` is its else. A phi is a set of variables that
 * each branch to its block stores. Every call is inlined. */
#include "translator.h"

/* Of one block in one call. */
struct block_state {
    struct ir_block *entrance; /* of a join, while a break out of it leads there */
    struct ir_block *repeat;   /* of a loop header, likewise */
    struct ir_var ***phi_vars;
    struct ir_value *case_condition; /* while a switch is being translated */
    bool reached;
};

static void translate_tree(struct translator *t, const struct block *block);

static struct block_state *state_of(const struct translator *t, const struct block *block)
{
    return &t->call->blocks[block->index];
}

static void count_instruction(struct translator *t)
{
    REQUIRE(t, ++t->instruction_count <= LIMIT_INSTRUCTIONS,
            "the shader passes the limit of %u instructions after inlining", LIMIT_INSTRUCTIONS);
}

static void resume_terminator(struct translator *t, const struct block *block)
{
    t->call->block = block;
    instruction_begin(t, block->terminator);
}

/* ---- Phis. */

static void store_phi(struct translator *t, const struct block *from, struct ir_var ***vars)
{
    instruction_take_result(t);
    if (!*vars)
        *vars = vars_create(t, t->result_type);
    spirv_charge(t, t->operand_count / 16);
    for (uint32_t i = 0; i + 1 < t->operand_count; i += 2) {
        if (t->operands[i + 1] == from->id) {
            vars_store(t, *vars, t->result_type, operand_value(t, i));
            return;
        }
    }
    spirv_fail(t, "the phi has no value for block %u", from->id);
}

/* Lanes that do not take the branch may store too: they store again on whichever branch brings them there. */
static void store_phis(struct translator *t, const struct block *from, const struct block *to)
{
    struct block_state *state = state_of(t, to);

    state->reached = true;
    t->call->block = from;
    if (to->phi_count && !state->phi_vars)
        state->phi_vars = spirv_alloc(t, to->phi_count, sizeof(*state->phi_vars));
    for (uint32_t i = 0; i < to->phi_count; i++) {
        instruction_begin(t, to->phis[i]);
        store_phi(t, from, &state->phi_vars[i]);
    }
    resume_terminator(t, from);
}

static void load_phis(struct translator *t, const struct block *block)
{
    const struct block_state *state = state_of(t, block);

    for (uint32_t i = 0; i < block->phi_count; i++) {
        instruction_begin(t, block->phis[i]);
        instruction_take_result(t);
        REQUIRE(t, state->phi_vars, "the function's first block has a phi");

        uint32_t count = t->result_type->scalar_count;

        result_define(t, vars_load(t, state->phi_vars[i], count), count);
    }
}

/* ---- Branches. Those that return a block leave it to the caller to go on there, which keeps the stack short. */

/* The IR block that a branch to `to` breaks out of, or NULL if this is the one way there. */
static struct ir_block *break_target(struct translator *t, const struct block *from, const struct block *to)
{
    const struct block_state *state = state_of(t, to);

    if (state->repeat)
        return state->repeat;
    REQUIRE(t, state->entrance || (!to->is_join && !state->reached),
            "the branch from block %u to block %u is not structured", from->id, to->id);
    return state->entrance;
}

static const struct block *branch(struct translator *t, const struct block *from, const struct block *to)
{
    struct ir_block *target = break_target(t, from, to);

    store_phis(t, from, to);
    if (!target)
        return to;
    ir_break(t->b, target);
    return NULL;
}

static void branch_if(struct translator *t, const struct block *from, const struct block *to,
                      struct ir_value *condition)
{
    struct ir_block *target = break_target(t, from, to);

    if (target) {
        store_phis(t, from, to);
        ir_break_if(t->b, target, condition);
        return;
    }
    ir_if(t->b, condition);
    store_phis(t, from, to);
    translate_tree(t, to);
    ir_endif(t->b);
    resume_terminator(t, from);
}

static const struct block *operand_block(struct translator *t, uint32_t index)
{
    return module_lookup(t, operand_word(t, index))->block;
}

/* Of two ways, the one that goes less far is taken last, where its break costs nothing. */
static uint32_t distance(struct translator *t, const struct block *from, const struct block *to)
{
    if (!break_target(t, from, to))
        return 0;
    return state_of(t, to)->repeat ? to->scope_end : to->position;
}

static const struct block *branch_conditional(struct translator *t, const struct block *block)
{
    const struct block *if_true = operand_block(t, 1);
    const struct block *if_false = operand_block(t, 2);
    struct ir_value *condition = operand_number(t, 0, TYPE_BOOL);
    uint64_t constant;

    if (if_true == if_false)
        return branch(t, block, if_true);
    if (constant_find_scalar(t, t->operands[0], &constant))
        return branch(t, block, constant ? if_true : if_false);
    if (state_of(t, if_false)->repeat || distance(t, block, if_true) >= distance(t, block, if_false)) {
        branch_if(t, block, if_true, condition);
        return branch(t, block, if_false);
    }
    branch_if(t, block, if_false, ir_inot(t->b, condition));
    return branch(t, block, if_true);
}

static uint64_t case_literal(const struct translator *t, uint32_t index, uint32_t bits)
{
    if (bits == 64)
        return t->operands[index] | (uint64_t)t->operands[index + 1] << 32;
    return t->operands[index] & (UINT32_MAX >> (32 - bits));
}

static const struct block *branch_switch(struct translator *t, const struct block *block)
{
    struct ir_value *selector = operand_number(t, 0, TYPE_INT);
    const struct block *fallback = operand_block(t, 1);
    uint32_t bits = ir_bits(selector);
    uint64_t constant;
    bool is_constant = constant_find_scalar(t, t->operands[0], &constant);
    struct ir_value **conditions = scalars_alloc(t, block->successor_count);

    REQUIRE(t, t->operand_count == 2 || block->literal_words == divide_up(bits, 32),
            "the cases are not as wide as the selector");
    spirv_charge(t, t->operand_count);
    for (uint32_t i = 2; i < t->operand_count; i += block->literal_words + 1) {
        const struct block *target = operand_block(t, i + block->literal_words);
        struct ir_value **condition = &state_of(t, target)->case_condition;

        if (is_constant && case_literal(t, i, bits) == constant)
            return branch(t, block, target);
        if (!is_constant && target != fallback) {
            struct ir_value *matches = ir_ieq_imm(t->b, selector, case_literal(t, i, bits));

            *condition = *condition ? ir_ior(t->b, *condition, matches) : matches;
        }
    }
    /* A switch inside a case may have some of the same targets. */
    for (uint32_t i = 0; i < block->successor_count; i++) {
        conditions[i] = state_of(t, block->successors[i])->case_condition;
        state_of(t, block->successors[i])->case_condition = NULL;
    }
    for (uint32_t i = 0; i < block->successor_count; i++) {
        if (conditions[i])
            branch_if(t, block, block->successors[i], conditions[i]);
    }
    return branch(t, block, fallback);
}

static void return_value(struct translator *t)
{
    struct call *call = t->call;
    const struct value *value = operand_value(t, 0);

    if (!call->result_vars && t->depth == call->depth && !call->block->join_count) {
        call->result = value;
        return;
    }
    if (!call->result_vars)
        call->result_vars = vars_create(t, call->function->result_type);
    vars_store(t, call->result_vars, call->function->result_type, value);
    ir_break(t->b, call->exit);
}

static const struct block *translate_terminator(struct translator *t, const struct block *block)
{
    resume_terminator(t, block);
    count_instruction(t);
    switch (t->op) {
    case SpvOpBranch:
        return branch(t, block, block->successors[0]);
    case SpvOpBranchConditional:
        return branch_conditional(t, block);
    case SpvOpSwitch:
        return branch_switch(t, block);
    case SpvOpReturnValue:
        return_value(t);
        return NULL;
    case SpvOpReturn:
        REQUIRE(t, t->call->function->result_type->kind == TYPE_VOID, "the function must return a value");
        ir_break(t->b, t->call->exit);
        return NULL;
    case SpvOpKill:
    case SpvOpTerminateInvocation:
        translate_demote(t);
        ir_break(t->b, t->exit);
        return NULL;
    default:
        ir_break(t->b, t->exit);
        return NULL;
    }
}

/* ---- Blocks. */

static void translate_body(struct translator *t, const struct block *block)
{
    t->call->block = block;
    load_phis(t, block);
    for (const uint32_t *at = block->body; at < block->terminator; at += instruction_words(at)) {
        count_instruction(t);
        instruction_translate(t, at);
    }
}

static void open_joins(struct translator *t, struct block *const *joins, uint32_t count)
{
    while (count--)
        state_of(t, joins[count])->entrance = ir_block_begin(t->b);
}

/* Translates all but the last join, and returns that one if anything leads to it. */
static const struct block *close_joins(struct translator *t, struct block *const *joins, uint32_t count)
{
    const struct block *pending = NULL;

    for (uint32_t i = 0; i < count; i++) {
        struct block_state *state = state_of(t, joins[i]);

        translate_tree(t, pending);
        ir_block_end(t->b);
        state->entrance = NULL;
        pending = state->reached ? joins[i] : NULL;
    }
    return pending;
}

static const struct block *translate_block(struct translator *t, const struct block *block)
{
    translate_body(t, block);
    if (!block->inner_join_count)
        return translate_terminator(t, block);

    open_joins(t, block->joins, block->inner_join_count);
    translate_tree(t, translate_terminator(t, block));
    return close_joins(t, block->joins, block->inner_join_count);
}

static void stop_if_asked(struct translator *t)
{
    if (!t->host->stop_flag)
        return;

    struct ir_access flag = {.base = t->host->stop_flag, .bits = 32, .flags = IR_ACCESS_VOLATILE};

    ir_break_if(t->b, t->exit, ir_ine_imm(t->b, ir_load(t->b, &flag), 0));
}

static const struct block *translate_loop(struct translator *t, const struct block *header)
{
    struct block *const *exits = header->joins + header->inner_join_count;
    uint32_t exit_count = header->join_count - header->inner_join_count;
    struct block_state *state = state_of(t, header);

    if (t->is_trial)
        t->module->info.has_loops = true;
    open_joins(t, exits, exit_count);
    spirv_enter(t);
    ir_loop_begin(t->b);
    stop_if_asked(t);
    state->repeat = ir_block_begin(t->b);
    translate_tree(t, translate_block(t, header));
    state->repeat = NULL;
    ir_block_end(t->b);
    ir_loop_end(t->b);
    spirv_leave(t);
    return close_joins(t, exits, exit_count);
}

static void translate_tree(struct translator *t, const struct block *block)
{
    spirv_enter(t);
    while (block)
        block = block->is_loop ? translate_loop(t, block) : translate_block(t, block);
    spirv_leave(t);
}

/* ---- Calls. */

static void bind_parameters(struct translator *t, const struct value *const *arguments, uint32_t argument_count)
{
    const struct function *function = t->call->function;
    uint32_t count = 0;

    for (const uint32_t *at = function->start; instruction_opcode(at) != SpvOpLabel; at += instruction_words(at)) {
        count_instruction(t);
        if (instruction_opcode(at) != SpvOpFunctionParameter)
            continue;
        instruction_begin(t, at);
        instruction_take_result(t);
        REQUIRE(t, count < argument_count, "the function is called with only %u arguments", argument_count);
        result_define_copy(t, arguments[count++]);
    }
    REQUIRE(t, count == argument_count, "a function of %u parameters is given %u arguments", count, argument_count);
}

static struct call *begin_call(struct translator *t, uint32_t function_id)
{
    const struct definition *definition = module_lookup(t, function_id);

    REQUIRE(t, definition->kind == DEFINITION_FUNCTION, "id %u is not a function", function_id);

    struct function *function = definition->function;
    struct call *call = spirv_alloc(t, 1, sizeof(*call));

    for (const struct call *caller = t->call; caller; caller = caller->caller)
        REQUIRE(t, caller->function != function, "function %u calls itself", function_id);
    spirv_charge(t, t->depth / 8);
    if (!function->blocks)
        function_find_structure(t, function);
    call->function = function;
    call->caller = t->call;
    call->blocks = spirv_alloc(t, function->block_count, sizeof(struct block_state));
    call->block = &function->blocks[0];
    call->depth = t->depth + 1;
    return t->call = call;
}

static void translate_function(struct translator *t)
{
    t->call->exit = ir_block_begin(t->b);
    translate_tree(t, t->call->block);
    ir_block_end(t->b);
}

void translate_call(struct translator *t)
{
    const uint32_t *instruction = t->instruction;
    uint32_t function_id = operand_word(t, 0);
    uint32_t argument_count = t->operand_count - 1;
    const struct value **arguments = spirv_alloc(t, argument_count, sizeof(struct value *));
    struct call *caller = t->call;

    for (uint32_t i = 0; i < argument_count; i++)
        arguments[i] = operand_value(t, 1 + i);

    const struct call *call = begin_call(t, function_id);
    uint32_t count = call->function->result_type->scalar_count;

    bind_parameters(t, arguments, argument_count);
    translate_function(t);
    t->call = caller;
    instruction_begin(t, instruction);
    instruction_take_result(t);
    if (call->result)
        result_define_copy(t, call->result);
    else if (call->result_vars)
        result_define(t, vars_load(t, call->result_vars, count), count);
    else
        translate_undef(t);
}

void flow_translate_entry_point(struct translator *t)
{
    t->exit = ir_block_begin(t->b);
    begin_call(t, t->module->entry_id);
    bind_parameters(t, NULL, 0);
    t->instruction = NULL;
    for (struct variable *variable = t->module->variables; variable; variable = variable->next) {
        if (variable->used)
            value_of_id(t, variable->id);
    }
    translate_function(t);
    ir_block_end(t->b);
    t->call = NULL;
    spirv_check_builder(t);
}
