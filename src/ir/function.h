/* A function while it is built and optimised: one list of instructions, in which markers begin and end constructs.
 *
 * Dominance needs no tree. A value's scope is the innermost construct that can be left without computing it: a loop, or
 * a block that has had a break. The value is at hand until its scope closes; a later use goes through a variable. */
#pragma once

#include "scoria/base/arena.h"
#include "scoria/ir/evaluate.h"

#define IR_LANES_LOG2 4

/* The instructions that never reach a program. The others are named by enum ir_op. */
enum ir_structured_op {
    IR_OP_active = IR_OP_COUNT,
    IR_OP_read_first,
    IR_OP_var_load,
    IR_OP_var_store,
    IR_OP_block_begin,
    IR_OP_block_end,
    IR_OP_loop_begin,
    IR_OP_loop_end,
    IR_OP_break,
    IR_OP_yield,
};

/* The operands of a load, a store or an atomic. */
enum ir_access_operand {
    IR_BASE,
    IR_OFFSET,
    IR_PREDICATE,
    IR_FIRST_VALUE,
};

/* In each aligned group of lanes, active or not, a lane's value is that of the lane before plus the stride, modulo
 * 2^32. Only 32-bit values have a stride or zeros. A zeroed shape says nothing. */
struct ir_shape {
    uint32_t stride;
    uint8_t group_log2;
    uint8_t zeros; /* the low bits that are clear in each group's first lane */
};

struct ir_value {
    uint8_t op; /* enum ir_op or enum ir_structured_op */
    uint8_t bits, operand_count;
    uint8_t count, run_lanes, flags, atomic; /* as in struct ir_step */
    uint8_t used_count : 3; /* of a load: one more than the last element after the first that is used */
    bool live : 1;
    bool partial : 1; /* a break that some lanes in its block may take while others do not */
    union {
        uint64_t imm;
        struct ir_var *var;
        struct ir_block *block;
    };
    uint64_t possible_bits; /* those that may be set in some lane */
    struct ir_value *next;
    struct ir_block *scope;
    union {
        struct ir_var *escape;    /* of a result: carries it out of its scope */
        struct ir_value *sibling; /* the variable's previous store, or the block's previous break */
    };
    union {
        struct ir_value *next_work; /* while pruning */
        struct ir_value *copy;      /* while promoting */
        uint32_t step;              /* while lowering */
    };
    struct ir_shape shape;
    uint32_t id;
    struct ir_value *operands[];
};

/* What the builder's user creates is a plain variable. Promotion replaces it with phis: variables that belong to a
 * construct, are stored to on each way to its join, and are loaded once, there. */
struct ir_var {
    uint8_t bits;
    bool live, promoted;
    bool shaped; /* uniformity analysis has seen a store */
    uint32_t access_count;
    struct ir_block *join; /* of a phi */
    struct ir_var *next;   /* among the join's phis, or the function's plain variables */
    struct ir_block *home; /* a scope whose first access is a store and outside which there is none; else the root */
    struct ir_value *first_store, *last_store;
    /* The value as of the latest access, and the scope of that access. While promoting, the current value. */
    struct ir_value *known;
    struct ir_block *known_scope;
    struct ir_var *copy; /* while promoting, if this stays a variable */
    struct ir_shape shape;
    struct ir_slot *slot;
};

enum ir_construct {
    IR_CONSTRUCT_BLOCK,
    IR_CONSTRUCT_LOOP,
    IR_CONSTRUCT_IF,   /* the block around both arms */
    IR_CONSTRUCT_THEN, /* the block around the first */
};

/* A block, a loop, or the root that holds the whole function. */
struct ir_block {
    enum ir_construct kind;
    uint32_t depth;
    uint32_t loop_depth; /* the loops around its contents */
    uint32_t break_count;
    bool reached, closed, live;
    bool sure_break; /* its first break runs exactly once, unless the lanes leave for a block further out */
    struct ir_block *parent;
    struct ir_block *scope_after;
    struct ir_block *heap[2];
    struct ir_value *last_break;
    struct ir_var *phis;

    /* Loops. */
    bool repeats;
    struct ir_block *exits, *next_exit; /* the blocks just outside whose first break is in this loop */
    struct ir_value *preheader;         /* the last instruction before it */
    struct ir_block *scope_before;
    uint32_t sure_floor;       /* the least loop depth from which its start is sure to be reached */
    uint32_t open_break_depth; /* of the outermost open block that its first iteration may have left for */
    uint32_t late_break_depth; /* the same for breaks that only later iterations take */

    /* Promotion. */
    struct ir_block *copy;
    struct ir_merge *merges;
    struct ir_loop_plan *plan;
    const struct ir_var *visitor;

    /* Uniformity. */
    bool divergent;              /* lanes may wait at its end */
    bool opened;                 /* the walk has come to its first break, or to the loop that holds it */
    bool waiting;                /* divergent and opened */
    uint32_t partial_exit_depth; /* of the outermost target of a partial break in it */

    /* Lowering. */
    uint32_t label, entry_mask;
    struct ir_slot *mask;
};

/* Open addressing, at most half full. */
struct ir_value_set {
    struct ir_value **entries;
    uint32_t capacity, count;
};

struct ir_builder {
    struct arena arena;
    const char *error;
    uint32_t size, frame_bytes;
    bool unreachable, hoists, yields, finished;
    struct ir_value *head, *last; /* the head is no instruction */
    struct ir_value_set leaves, shared;
    struct ir_var *vars;
    struct ir_block root;
    struct ir_block *innermost;
    struct ir_block *scope;  /* the top of a heap of the open scopes */
    struct ir_block **loops; /* the open ones, outermost first */
    uint32_t loop_capacity;
    struct ir_value *zeros[65]; /* by width; they are also the placeholders */
    struct ir_var placeholder_var;
};

#define IR_FOR_EACH(value, b) for (struct ir_value *value = (b)->head->next; value; (value) = (value)->next)

static inline bool ir_is_const(const struct ir_value *value)
{
    return value->op == IR_OP_const;
}

/* Leaves are in no list and may be used anywhere. */
static inline bool ir_op_is_leaf(uint32_t op)
{
    return op == IR_OP_const || op == IR_OP_argument || op == IR_OP_frame || op == IR_OP_lane_id;
}

static inline bool ir_is_marker(const struct ir_value *value)
{
    return value->op >= IR_OP_block_begin && value->op <= IR_OP_loop_end;
}

static inline bool ir_step_has_result(const struct ir_step *step)
{
    return step->op < IR_OP_store || step->op == IR_OP_atomic || step->op == IR_OP_local_get;
}

/* In a varying step: a select's condition and a shift's count. */
static inline bool ir_operand_may_stay_uniform(uint32_t op, uint32_t operand)
{
    return operand == 0 ? op == IR_OP_select : op == IR_OP_ishl || op == IR_OP_ushr || op == IR_OP_ishr;
}

static inline uint32_t ir_atomic_value_count(enum ir_atomic operation)
{
    return operation == IR_ATOMIC_LOAD ? 0 : operation == IR_ATOMIC_COMPARE_EXCHANGE ? 2 : 1;
}

static inline bool ir_is_constant_load(const struct ir_value *value)
{
    return value->op == IR_OP_load && (value->flags & (IR_ACCESS_CONSTANT | IR_ACCESS_VOLATILE)) == IR_ACCESS_CONSTANT;
}

static inline bool ir_is_width(uint32_t bits)
{
    return bits == 1 || bits == 8 || bits == 16 || bits == 32 || bits == 64;
}

/* Whether instructions are dropped as they are built. */
static inline bool ir_is_idle(const struct ir_builder *b)
{
    return b->unreachable || b->error;
}

static inline bool ir_shape_is_uniform(struct ir_shape shape)
{
    return shape.group_log2 == IR_LANES_LOG2 && !shape.stride;
}

static inline bool ir_block_loses_lanes(const struct ir_block *block)
{
    return block->partial_exit_depth < block->depth;
}

/* ---- builder.c */

/* Remembers the first error, and returns a placeholder. */
struct ir_value *ir_fail(struct ir_builder *b, const char *error, uint32_t bits);

/* Empties the list of instructions. Leaves stay. */
void ir_restart(struct ir_builder *b);

/* Copies `like`, with these operands, into the list after `previous`. NULL when memory runs out. */
struct ir_value *ir_insert(struct ir_builder *b, struct ir_value *previous, struct ir_block *scope,
                           const struct ir_value *like, struct ir_value *const *operands);

/* The same at the list's end. A placeholder if the builder is idle. */
struct ir_value *ir_append(struct ir_builder *b, const struct ir_value *like, struct ir_value *const *operands);

/* The same for an instruction that depends on its operands alone: an equal one at hand is returned instead. */
struct ir_value *ir_share(struct ir_builder *b, const struct ir_value *like, struct ir_value *const *operands);

/* ---- variable.c */

struct ir_value *ir_escape(struct ir_builder *b, struct ir_value *value);
struct ir_var *ir_phi_create(struct ir_builder *b, struct ir_block *join, uint32_t bits);

/* What stands for a user's operand at this point. */
static inline struct ir_value *ir_use(struct ir_builder *b, struct ir_value *value)
{
    return LIKELY(value && !value->scope->closed) ? value : ir_escape(b, value);
}

/* ---- control.c. A heap holds open constructs, the deepest on top; NULL is empty. Both return the new top. */

struct ir_block *ir_heap_push(struct ir_block *top, struct ir_block *block);
struct ir_block *ir_heap_pop(struct ir_block *top);

/* ---- hoist.c */

void ir_hoist_note_loop_begin(struct ir_block *loop, const struct ir_block *outer_loop);
void ir_hoist_note_break(struct ir_block *loop, const struct ir_block *target);

/* No lane takes the loop's breaks so far in its first iteration. */
void ir_hoist_note_first_pass(struct ir_block *loop);
void ir_hoist_note_end(struct ir_block *loop, const struct ir_block *construct);

/* The outermost open loop that a shared instruction can go before, or NULL. */
struct ir_block *ir_hoist_target(const struct ir_builder *b, const struct ir_value *like,
                                 struct ir_value *const *operands);

/* ---- simplify.c and range.c */

/* An arithmetic instruction whose operands are at hand and whose widths pass ir_op_takes. */
struct ir_value *ir_simplify(struct ir_builder *b, enum ir_op op, uint32_t bits, struct ir_value *x, struct ir_value *y,
                             struct ir_value *z);
uint64_t ir_possible_bits(enum ir_op op, uint32_t bits, struct ir_value *const *operands);

/* ---- memory.c */

/* A load, store or atomic whose operands are at hand and checked. */
struct ir_value *ir_access_memory(struct ir_builder *b, const struct ir_value *like, struct ir_value *const *operands);
struct ir_value *ir_element(struct ir_builder *b, struct ir_value *load, uint32_t index);

/* ---- shape.c */

struct ir_shape ir_shape_of(const struct ir_value *value);
struct ir_shape ir_shape_meet(struct ir_shape x, struct ir_shape y);

/* ---- The passes, in their order. */

void ir_prune(struct ir_builder *b);
void ir_promote(struct ir_builder *b);
void ir_find_uniformity(struct ir_builder *b);

/* NULL when memory runs out. Each yield is a return that the next step carries on from. */
struct ir_program *ir_lower(struct ir_builder *b);

/* Makes such a program resumable. Returns an error, or NULL. */
const char *ir_split_at_yields(struct ir_program *program, struct arena *arena);

/* The second half of ir_program_check, for a program whose steps are each sound. */
const char *ir_check_flow(const struct ir_program *program);

#define IR_MAX_FRAME_BYTES (1U << 30)
extern const char ir_frame_too_large[];
