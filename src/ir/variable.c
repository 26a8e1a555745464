/* Variables as they are built. A load whose value is evident becomes that value at once; promote.c does the rest. */
#include "function.h"

static struct ir_var *create_var(struct ir_builder *b, struct ir_var **list, uint32_t bits)
{
    if (!ir_is_width(bits))
        ir_fail(b, "a variable is not 1, 8, 16, 32 or 64 bits wide", bits);

    struct ir_var *var = b->error ? NULL : ir_builder_alloc(b, sizeof(*var));

    if (!var)
        return &b->placeholder_var;
    var->bits = bits;
    var->next = *list;
    return *list = var;
}

struct ir_var *ir_var_create(struct ir_builder *b, uint32_t bits)
{
    struct ir_var *var = create_var(b, &b->vars, bits);

    var->known = b->zeros[var->bits];
    var->known_scope = &b->root;
    return var;
}

struct ir_var *ir_phi_create(struct ir_builder *b, struct ir_block *join, uint32_t bits)
{
    struct ir_var *phi = create_var(b, &join->phis, bits);

    phi->join = join;
    return phi;
}

static void note_access(struct ir_builder *b, struct ir_var *var, struct ir_value *value, bool stores)
{
    if (!var->access_count++ && stores)
        var->home = b->scope;
    else if (!var->home || var->home->closed)
        var->home = &b->root;
    if (!var->join) {
        var->known = value;
        var->known_scope = b->scope;
    }
}

/* A loop that began since the latest access may yet store to the variable further down. */
static bool is_known(const struct ir_builder *b, const struct ir_var *var)
{
    return var->known && !var->known_scope->closed && var->known_scope->loop_depth == b->scope->loop_depth;
}

struct ir_value *ir_var_load(struct ir_builder *b, struct ir_var *var)
{
    if (!var)
        return ir_fail(b, "a variable is missing", 32);
    if (ir_is_idle(b))
        return b->zeros[var->bits];
    if (is_known(b, var))
        return var->known;

    struct ir_value *value =
        ir_append(b, &(struct ir_value){.op = IR_OP_var_load, .bits = var->bits, .var = var}, NULL);

    note_access(b, var, value, false);
    return value;
}

static void insert_store(struct ir_builder *b, struct ir_value *previous, struct ir_block *scope, struct ir_var *var,
                         struct ir_value *value)
{
    const struct ir_value like = {.op = IR_OP_var_store, .operand_count = 1, .var = var};
    struct ir_value *store = ir_insert(b, previous, scope, &like, &value);

    if (!store)
        return;
    store->sibling = var->last_store;
    var->last_store = store;
    if (!var->first_store)
        var->first_store = store;
}

void ir_var_store(struct ir_builder *b, struct ir_var *var, struct ir_value *value)
{
    value = ir_use(b, value);
    if (!var || var->bits != value->bits)
        ir_fail(b, "a value is not as wide as the variable that it is stored to", 0);
    if (!var || ir_is_idle(b))
        return;
    insert_store(b, b->last, b->scope, var, value);
    note_access(b, var, value, true);
}

struct ir_value *ir_escape(struct ir_builder *b, struct ir_value *value)
{
    if (!value)
        return ir_fail(b, "an operand is missing", 32);
    if (ir_is_idle(b))
        return b->zeros[value->bits];
    if (!value->escape) {
        struct ir_var *var = create_var(b, &b->vars, value->bits);

        if (b->error)
            return b->zeros[value->bits];
        insert_store(b, value, value->scope, var, value);
        value->escape = var;
    }
    return ir_var_load(b, value->escape);
}
