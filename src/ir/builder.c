/* The builder's life, its leaves, and the list and table that instructions go into. */
#include <stdlib.h>

#include "function.h"

#define FIRST_SET_CAPACITY 256

const char ir_out_of_memory[] = "out of memory";
const char ir_frame_too_large[] = "the function's frame is larger than 1 GiB";

struct ir_value *ir_fail(struct ir_builder *b, const char *error, uint32_t bits)
{
    if (!b->error)
        b->error = error;
    return b->zeros[ir_is_width(bits) ? bits : 32];
}

void *ir_builder_alloc(struct ir_builder *b, size_t size_bytes)
{
    void *memory = arena_calloc(&b->arena, 1, size_bytes);

    if (!memory)
        ir_fail(b, ir_out_of_memory, 0);
    return memory;
}

static struct ir_value *create_value(struct ir_builder *b, struct ir_block *scope, const struct ir_value *like,
                                     struct ir_value *const *operands)
{
    struct ir_value *value = arena_alloc(&b->arena, sizeof(*value) + like->operand_count * sizeof(struct ir_value *));

    if (!value) {
        ir_fail(b, ir_out_of_memory, 0);
        return NULL;
    }
    *value = (struct ir_value){
        .op = like->op,
        .bits = like->bits,
        .operand_count = like->operand_count,
        .count = like->count,
        .run_lanes = like->run_lanes,
        .flags = like->flags,
        .atomic = like->atomic,
        .imm = like->imm,
        .possible_bits = like->possible_bits ? like->possible_bits : ir_width_mask(like->bits),
        .scope = scope,
        .id = ++b->size,
    };
    for (uint32_t i = 0; i < like->operand_count; i++)
        value->operands[i] = operands[i];
    return value;
}

struct ir_value *ir_insert(struct ir_builder *b, struct ir_value *previous, struct ir_block *scope,
                           const struct ir_value *like, struct ir_value *const *operands)
{
    struct ir_value *value = create_value(b, scope, like, operands);

    if (!value)
        return NULL;
    value->next = previous->next;
    previous->next = value;
    if (b->last == previous)
        b->last = value;
    return value;
}

struct ir_value *ir_append(struct ir_builder *b, const struct ir_value *like, struct ir_value *const *operands)
{
    struct ir_value *value = ir_is_idle(b) ? NULL : ir_insert(b, b->last, b->scope, like, operands);

    return value ? value : b->zeros[like->bits];
}

static uint32_t hash_value(const struct ir_value *like, struct ir_value *const *operands)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    uint64_t hash = (like->imm ^ like->imm >> 32) * golden_ratio + (uint32_t)(like->op << 8 | like->bits);

    for (uint32_t i = 0; i < like->operand_count; i++)
        hash = hash * golden_ratio + operands[i]->id;
    return (uint32_t)((hash ^ hash >> 29) * golden_ratio >> 32);
}

static bool is_equal(const struct ir_value *value, const struct ir_value *like, struct ir_value *const *operands)
{
    if (value->op != like->op || value->bits != like->bits || value->imm != like->imm || value->count != like->count ||
        value->run_lanes != like->run_lanes || value->flags != like->flags)
        return false;
    for (uint32_t i = 0; i < like->operand_count; i++) {
        if (value->operands[i] != operands[i])
            return false;
    }
    return true;
}

static struct ir_value **probe(const struct ir_value_set *set, const struct ir_value *like,
                               struct ir_value *const *operands)
{
    for (uint32_t i = hash_value(like, operands);; i++) {
        struct ir_value **entry = &set->entries[i & (set->capacity - 1)];

        if (!*entry || is_equal(*entry, like, operands))
            return entry;
    }
}

static bool grow_set(struct ir_value_set *set)
{
    struct ir_value_set grown = {.capacity = MAX(FIRST_SET_CAPACITY, 4 * set->capacity)};

    grown.entries = calloc(grown.capacity, sizeof(struct ir_value *));
    if (!grown.entries)
        return false;
    for (uint32_t i = 0; i < set->capacity; i++) {
        struct ir_value *value = set->entries[i];

        if (value && !value->scope->closed) {
            *probe(&grown, value, value->operands) = value;
            grown.count++;
        }
    }
    free(set->entries);
    *set = grown;
    return true;
}

/* The entry that holds an equal value, or else the one for a new value. NULL when memory runs out. */
static struct ir_value **find_entry(struct ir_value_set *set, const struct ir_value *like,
                                    struct ir_value *const *operands)
{
    if (UNLIKELY(set->count >= set->capacity / 2) && !grow_set(set))
        return NULL;

    struct ir_value **entry = probe(set, like, operands);

    set->count += !*entry;
    return entry;
}

struct ir_value *ir_share(struct ir_builder *b, const struct ir_value *like, struct ir_value *const *operands)
{
    if (ir_is_idle(b))
        return b->zeros[like->bits];

    struct ir_value **entry = find_entry(&b->shared, like, operands);

    if (!entry)
        return ir_fail(b, ir_out_of_memory, like->bits);
    if (*entry && !(*entry)->scope->closed)
        return *entry;

    struct ir_block *loop = b->hoists ? ir_hoist_target(b, like, operands) : NULL;
    struct ir_value *value =
        ir_insert(b, loop ? loop->preheader : b->last, loop ? loop->scope_before : b->scope, like, operands);

    if (!value)
        return b->zeros[like->bits];
    if (loop)
        loop->preheader = value;
    return *entry = value;
}

static struct ir_value *leaf(struct ir_builder *b, enum ir_op op, uint32_t bits, uint64_t imm, uint64_t possible_bits)
{
    const struct ir_value like = {.op = op, .bits = bits, .imm = imm};
    struct ir_value **entry = find_entry(&b->leaves, &like, NULL);

    if (entry && *entry)
        return *entry;
    if (!entry || !(*entry = create_value(b, &b->root, &like, NULL)))
        return ir_fail(b, ir_out_of_memory, bits);
    (*entry)->possible_bits = possible_bits;
    (*entry)->shape = ir_shape_of(*entry);
    return *entry;
}

struct ir_value *ir_const(struct ir_builder *b, uint32_t bits, uint64_t value)
{
    if (!ir_is_width(bits))
        return ir_fail(b, "a constant is not 1, 8, 16, 32 or 64 bits wide", bits);
    value &= ir_width_mask(bits);
    return value ? leaf(b, IR_OP_const, bits, value, value) : b->zeros[bits];
}

struct ir_value *ir_float(struct ir_builder *b, uint32_t bits, double value)
{
    if (bits != 16 && bits != 32 && bits != 64)
        return ir_fail(b, "a float constant is not 16, 32 or 64 bits wide", bits);
    return ir_const(b, bits, ir_float_encode(value, bits));
}

struct ir_value *ir_argument(struct ir_builder *b, uint32_t index)
{
    if (index >= IR_ARGUMENTS)
        return ir_fail(b, "there is no such argument", 64);
    return leaf(b, IR_OP_argument, 64, index, UINT64_MAX);
}

struct ir_value *ir_lane_id(struct ir_builder *b)
{
    return leaf(b, IR_OP_lane_id, 32, 0, IR_LANES - 1);
}

struct ir_value *ir_frame_alloc(struct ir_builder *b, uint32_t size_bytes)
{
    uint32_t offset_bytes = b->frame_bytes;

    if (size_bytes > IR_MAX_FRAME_BYTES - offset_bytes)
        return ir_fail(b, ir_frame_too_large, 64);
    b->frame_bytes += (uint32_t)align_up(size_bytes, CACHE_LINE_BYTES);
    return leaf(b, IR_OP_frame, 64, offset_bytes, UINT64_MAX);
}

uint32_t ir_bits(const struct ir_value *value)
{
    return value ? value->bits : 32;
}

bool ir_as_const(const struct ir_value *value, uint64_t *constant)
{
    if (!value || !ir_is_const(value))
        return false;
    *constant = value->imm;
    return true;
}

void ir_restart(struct ir_builder *b)
{
    b->head->next = NULL;
    b->last = b->head;
    b->vars = NULL;
    b->unreachable = false;
    b->root.live = false;
    b->innermost = &b->root;
    b->scope = ir_heap_push(NULL, &b->root);
    b->shared.count = 0;
    if (b->shared.entries)
        memset(b->shared.entries, 0, b->shared.capacity * sizeof(struct ir_value *));
}

struct ir_builder *ir_builder_create(void)
{
    static const uint8_t widths[] = {1, 8, 16, 32, 64};
    struct ir_builder *b = calloc(1, sizeof(*b));

    if (!b)
        return NULL;
    b->head = ir_builder_alloc(b, sizeof(struct ir_value));
    for (size_t i = 0; i < ARRAY_LENGTH(widths); i++) {
        struct ir_value *zero = create_value(b, &b->root, &(struct ir_value){IR_OP_const, widths[i]}, NULL);

        if (zero) {
            zero->possible_bits = 0;
            zero->shape = ir_shape_of(zero);
        }
        b->zeros[widths[i]] = zero;
    }
    if (b->error) {
        ir_builder_destroy(b);
        return NULL;
    }
    b->placeholder_var.bits = 32;
    ir_restart(b);
    return b;
}

void ir_builder_destroy(struct ir_builder *b)
{
    if (!b)
        return;
    free(b->leaves.entries);
    free(b->shared.entries);
    arena_finish(&b->arena);
    free(b);
}

const char *ir_builder_error(const struct ir_builder *b)
{
    return b->error;
}

uint32_t ir_builder_size(const struct ir_builder *b)
{
    return b->size;
}
