/* Removes what no side effect depends on: values, variables, and whole blocks with their breaks.
 *
 * A live instruction needs its operands, and the breaks that decide whether it runs: those of the scopes around it.
 * Loops stay, since one that never ends is an effect. */
#include "function.h"

static void mark(struct ir_value **work, struct ir_value *value)
{
    if (value->live || ir_op_is_leaf(value->op))
        return;
    value->live = true;
    value->next_work = *work;
    *work = value;
}

static void mark_siblings(struct ir_value **work, struct ir_value *last)
{
    for (struct ir_value *value = last; value; value = value->sibling)
        mark(work, value);
}

static void mark_scopes(struct ir_value **work, struct ir_block *scope)
{
    for (; scope && !scope->live; scope = scope->scope_after) {
        scope->live = true;
        mark_siblings(work, scope->last_break);
    }
}

static void mark_needs(struct ir_value **work, struct ir_value *value)
{
    for (uint32_t i = 0; i < value->operand_count; i++)
        mark(work, value->operands[i]);
    mark_scopes(work, value->scope);
    if (value->op == IR_OP_var_load && !value->var->live) {
        value->var->live = true;
        mark_siblings(work, value->var->last_store);
        mark_scopes(work, value->var->join);
    }
}

static bool has_effect(const struct ir_value *value)
{
    switch (value->op) {
    case IR_OP_load:
        return value->flags & IR_ACCESS_VOLATILE;
    case IR_OP_store:
    case IR_OP_atomic:
    case IR_OP_fence:
    case IR_OP_call:
    case IR_OP_yield:
    case IR_OP_loop_begin:
        return true;
    default:
        return false;
    }
}

static bool stays(const struct ir_value *value)
{
    return ir_is_marker(value) ? value->block->live : value->live;
}

static void sweep_vars(struct ir_var **link)
{
    while (*link) {
        if ((*link)->live)
            link = &(*link)->next;
        else
            *link = (*link)->next;
    }
}

void ir_prune(struct ir_builder *b)
{
    struct ir_value *work = NULL;

    IR_FOR_EACH (value, b) {
        if (has_effect(value))
            mark(&work, value);
    }
    while (work) {
        struct ir_value *value = work;

        work = value->next_work;
        value->next_work = NULL;
        mark_needs(&work, value);
    }

    b->last = b->head;
    IR_FOR_EACH (value, b) {
        if (!stays(value))
            continue;
        b->last = b->last->next = value;
        if (value->op == IR_OP_block_begin || value->op == IR_OP_loop_begin)
            sweep_vars(&value->block->phis);
    }
    b->last->next = NULL;
    sweep_vars(&b->vars);
}
