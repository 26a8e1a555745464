/* Turns variables into SSA values, by building the function again.
 *
 * Going through the builder folds, shares and hoists all that the variables had hidden. A variable needs a phi at each
 * scope that closes after one of its stores. That can be quadratic (many variables, each live across many breaks), so
 * phis are paid for from a budget, and a variable that cannot pay stays as it is. */
#include "function.h"

/* In stores to phis: what each access earns its own variable, and what each instruction adds to a common pool. */
#define BUDGET_PER_ACCESS 16
#define BUDGET_PER_INSTRUCTION 4
#define LEAST_BUDGET 4096

/* One variable at one construct's join. */
struct ir_merge {
    struct ir_var *var, *phi;
    struct ir_merge *next;
    bool differs; /* between the ways to the join */
};

static bool needs_merge(const struct ir_var *var, const struct ir_block *scope)
{
    return scope->depth > var->home->depth;
}

static bool can_afford(const struct ir_var *var, uint64_t *pool)
{
    uint64_t own = (uint64_t)BUDGET_PER_ACCESS * (var->access_count + 1), cost = 0, visits = 0;

    for (const struct ir_value *store = var->last_store; store; store = store->sibling) {
        for (struct ir_block *s = store->scope; needs_merge(var, s) && s->visitor != var; s = s->scope_after) {
            s->visitor = var;
            visits++;
            cost += s->break_count + 1;
            if (cost > own + *pool) {
                *pool -= MIN(*pool, visits);
                return false;
            }
        }
    }
    *pool -= cost - MIN(cost, own);
    return true;
}

static void plan_merges(struct ir_builder *b, struct ir_var *var)
{
    for (const struct ir_value *store = var->last_store; store; store = store->sibling) {
        for (struct ir_block *s = store->scope; needs_merge(var, s) && s->visitor == var; s = s->scope_after) {
            struct ir_merge *merge = ir_builder_alloc(b, sizeof(*merge));

            if (!merge)
                return;
            *merge = (struct ir_merge){.var = var, .next = s->merges};
            s->merges = merge;
            s->visitor = NULL;
        }
    }
}

static void plan(struct ir_builder *b, struct ir_var *vars)
{
    uint64_t pool = LEAST_BUDGET + (uint64_t)BUDGET_PER_INSTRUCTION * b->size;

    for (struct ir_var *var = vars; var; var = var->next) {
        var->promoted = can_afford(var, &pool);
        var->known = b->zeros[var->bits];
        if (var->promoted)
            plan_merges(b, var);
        else
            var->copy = ir_var_create(b, var->bits);
    }
}

/* Whether every lane that comes here has this value in the phi already. */
static bool holds(const struct ir_builder *b, const struct ir_var *phi, const struct ir_value *value)
{
    const struct ir_value *store = phi->last_store;

    return store && store->operands[0] == value && !store->scope->closed &&
           store->scope->loop_depth == b->scope->loop_depth;
}

/* The stores come before a break and are for all active lanes: those that stay are stored to again on their way. */
static void store_to_phis(struct ir_builder *b, const struct ir_block *block)
{
    for (struct ir_merge *merge = block->merges; merge && !ir_is_idle(b); merge = merge->next) {
        struct ir_value *value = merge->var->known;

        if (!merge->phi)
            merge->phi = ir_phi_create(b, block->copy, value->bits);
        else
            merge->differs |= value != merge->phi->first_store->operands[0];
        if (!holds(b, merge->phi, value))
            ir_var_store(b, merge->phi, value);
    }
}

static void end_block(struct ir_builder *b, const struct ir_block *block)
{
    bool joins = block->copy->break_count;

    if (joins)
        store_to_phis(b, block);
    ir_block_end(b);
    for (struct ir_merge *merge = block->merges; merge && joins && !b->error; merge = merge->next) {
        struct ir_value *first = merge->phi->first_store->operands[0];

        merge->var->known = merge->differs || first->scope->closed ? ir_var_load(b, merge->phi) : first;
    }
}

/* A phi's first store goes before the loop, so it is made while the loop does not exist yet. */
static void begin_loop(struct ir_builder *b, struct ir_block *loop)
{
    for (struct ir_merge *merge = loop->merges; merge; merge = merge->next) {
        merge->phi = ir_phi_create(b, loop, merge->var->bits);
        ir_var_store(b, merge->phi, merge->var->known);
    }
    loop->copy = ir_loop_open(b, loop->yields);
    loop->copy->phis = loop->phis;
    for (struct ir_merge *merge = loop->merges; merge; merge = merge->next) {
        merge->phi->join = loop->copy;
        merge->var->known = ir_var_load(b, merge->phi);
    }
}

static void end_loop(struct ir_builder *b, const struct ir_block *loop)
{
    for (struct ir_merge *merge = loop->merges; merge; merge = merge->next)
        ir_var_store(b, merge->phi, merge->var->known);
    ir_loop_end(b);
}

static void rebuild_control(struct ir_builder *b, const struct ir_value *old, struct ir_value *condition)
{
    struct ir_block *construct = old->block;

    if (old->op == IR_OP_block_begin) {
        construct->copy = ir_block_begin(b);
    } else if (old->op == IR_OP_block_end) {
        end_block(b, construct);
    } else if (old->op == IR_OP_loop_begin && construct->repeats) {
        begin_loop(b, construct);
    } else if (old->op == IR_OP_loop_end && construct->repeats) {
        end_loop(b, construct);
    } else if (old->op == IR_OP_break && condition != b->zeros[1]) {
        store_to_phis(b, construct);
        ir_break_if(b, construct->copy, condition);
    }
}

static struct ir_value *rebuild(struct ir_builder *b, const struct ir_value *old, struct ir_value *const *operands)
{
    struct ir_value *x = operands[0];

    if (old->op < IR_ARITHMETIC_COUNT)
        return ir_simplify(b, old->op, old->bits, x, operands[1], operands[2]);

    switch (old->op) {
    case IR_OP_var_load:
        return old->var->promoted ? old->var->known : ir_var_load(b, old->var->copy);
    case IR_OP_var_store:
        if (old->var->promoted)
            old->var->known = x;
        else
            ir_var_store(b, old->var->copy, x);
        return NULL;
    case IR_OP_load:
    case IR_OP_store:
    case IR_OP_atomic:
        return ir_access_memory(b, old, operands);
    case IR_OP_element:
        return ir_element(b, x, (uint32_t)old->imm);
    case IR_OP_active:
        return ir_active(b);
    case IR_OP_ballot:
        return ir_ballot(b, x);
    case IR_OP_lanes_of:
        return ir_lanes_of(b, x);
    case IR_OP_shuffle:
        return ir_shuffle(b, x, operands[1]);
    case IR_OP_swizzle:
        return ir_swizzle(b, x, old->imm);
    case IR_OP_read_first:
        return ir_read_first(b, x);
    case IR_OP_fence:
    case IR_OP_call:
    case IR_OP_yield:
        return ir_append(b, old, operands);
    default:
        rebuild_control(b, old, x);
        return NULL;
    }
}

void ir_promote(struct ir_builder *b)
{
    struct ir_value *first = b->head->next;
    struct ir_var *vars = b->vars;

    ir_restart(b);
    b->hoists = true;
    plan(b, vars);
    for (struct ir_value *old = first; old && !b->error; old = old->next) {
        struct ir_value *operands[IR_MAX_OPERANDS] = {0};

        if (b->unreachable && !ir_is_marker(old))
            continue;
        for (uint32_t i = 0; i < old->operand_count; i++)
            operands[i] = ir_op_is_leaf(old->operands[i]->op) ? old->operands[i] : old->operands[i]->copy;
        old->copy = rebuild(b, old, operands);
    }
}
