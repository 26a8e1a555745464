/* Places the phis of promoted variables, as the function's control flow is built again.
 *
 * A variable needs a phi at each scope that closes after one of its stores. That can be quadratic (many variables, each
 * live across many breaks), so phis are paid for from a budget, and a variable that cannot pay stays as it is. */
#include "promote.h"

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

void ir_plan_phis(struct ir_builder *b, struct ir_var *vars)
{
    uint64_t pool = LEAST_BUDGET + (uint64_t)BUDGET_PER_INSTRUCTION * b->size;

    for (struct ir_var *var = vars; var; var = var->next) {
        var->promoted = can_afford(var, &pool);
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

void ir_phis_begin_block(struct ir_builder *b, struct ir_block *block)
{
    block->copy = ir_block_begin(b);
    for (struct ir_merge *merge = block->merges; merge; merge = merge->next)
        *merge = (struct ir_merge){.var = merge->var, .next = merge->next};
}

void ir_phis_end_block(struct ir_builder *b, const struct ir_block *block)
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
void ir_phis_begin_loop(struct ir_builder *b, struct ir_block *loop)
{
    for (struct ir_merge *merge = loop->merges; merge; merge = merge->next) {
        merge->phi = ir_phi_create(b, loop, merge->var->bits);
        ir_var_store(b, merge->phi, merge->var->known);
    }
    ir_loop_begin(b);
    if (b->error)
        return;
    loop->copy = b->innermost;
    loop->copy->phis = loop->phis;
    loop->phis = NULL;
    for (struct ir_merge *merge = loop->merges; merge; merge = merge->next) {
        merge->phi->join = loop->copy;
        merge->var->known = ir_var_load(b, merge->phi);
    }
}

void ir_phis_end_loop(struct ir_builder *b, const struct ir_block *loop)
{
    for (struct ir_merge *merge = loop->merges; merge; merge = merge->next)
        ir_var_store(b, merge->phi, merge->var->known);
    ir_loop_end(b);
}

void ir_phis_break_if(struct ir_builder *b, const struct ir_block *block, struct ir_value *condition)
{
    if (condition == b->zeros[1])
        return;
    store_to_phis(b, block);
    ir_break_if(b, block->copy, condition);
}
