/* Variables without a layout: function, private, input and output ones. Each scalar is a slot.
 *
 * A slot is an IR variable or a word of the host's. A run-time index picks among a few slots with selects. A variable
 * that is indexed more widely lives in the frame instead, with the lanes of each slot side by side, so that a uniform
 * index is still one vector access. The trial finds those variables. */
#include "translator.h"

#define MAX_SELECTS 24      /* in one access */
#define MAX_CLEARED_SLOTS 8 /* by stores rather than a call */

struct storage {
    uint32_t id;
    const struct type *type;
    struct ir_var **vars;   /* each made at its first use; or */
    struct ir_value *frame; /* with */
    uint32_t slot_bits;
};

static struct ir_access frame_access(struct ir_builder *b, const struct storage *storage, struct ir_value *slot_offset,
                                     uint32_t slot)
{
    uint32_t lane_bytes = storage->slot_bits / 8;
    uint32_t slot_bytes = IR_LANES * lane_bytes;
    struct ir_value *offset = ir_imul_imm(b, ir_lane_id(b), lane_bytes);

    return (struct ir_access){
        .base = storage->frame,
        .offset = slot_offset ? ir_iadd(b, ir_imul_imm(b, slot_offset, slot_bytes), offset) : offset,
        .displacement_bytes = (int32_t)(slot * slot_bytes),
        .bits = (uint8_t)storage->slot_bits,
        .flags = IR_ACCESS_ALL_LANES,
    };
}

static void clear_bytes(void *start, void *size_bytes, void *unused_2, void *unused_3)
{
    memset(start, 0, (size_t)size_bytes);
}

/* Lanes that are inactive here can never read this copy of the variable without passing here again. */
static void place_in_frame(struct ir_builder *b, struct storage *storage, const struct type *type, bool is_initialised)
{
    storage->slot_bits = MAX(type->widest_bits, 32);

    uint32_t size_bytes = type->scalar_count * IR_LANES * (storage->slot_bits / 8);

    storage->frame = ir_frame_alloc(b, size_bytes);
    if (is_initialised)
        return;
    if (type->scalar_count > MAX_CLEARED_SLOTS) {
        ir_call(b, clear_bytes, (struct ir_value *[IR_ARGUMENTS]){storage->frame, ir_const(b, 64, size_bytes)});
        return;
    }
    for (uint32_t slot = 0; slot < type->scalar_count; slot++) {
        struct ir_access access = frame_access(b, storage, NULL, slot);

        ir_store(b, &access, ir_const(b, storage->slot_bits, 0));
    }
}

struct storage *slots_create(struct translator *t, uint32_t id, const struct type *type, bool is_initialised)
{
    struct storage *storage = spirv_alloc(t, 1, sizeof(*storage));

    t->variable_scalars += type_value_scalars(t, type);
    REQUIRE(t, t->variable_scalars <= LIMIT_VARIABLE_SCALARS, "variables pass the limit of %u scalars after inlining",
            LIMIT_VARIABLE_SCALARS);
    storage->id = id;
    storage->type = type;
    if (module_lookup(t, id)->in_frame)
        place_in_frame(t->b, storage, type, is_initialised);
    else
        storage->vars = spirv_alloc(t, type->scalar_count, sizeof(struct ir_var *));
    return storage;
}

static struct ir_var *slot_var(struct translator *t, const struct pointer *pointer, uint32_t slot, uint32_t bits)
{
    struct ir_var **var = &pointer->storage->vars[slot];

    if (!*var)
        *var = ir_var_create(t->b, bits);
    return *var;
}

/* The greatest offset that selects must cover. */
static uint32_t selected_span(struct translator *t, const struct pointer *pointer)
{
    uint64_t selects = pointer->span ? (uint64_t)pointer->span / pointer->step * pointer->pointee->scalar_count : 0;

    if (pointer->storage && selects > MAX_SELECTS) {
        /* Only the trial gets here, and its IR never runs. */
        REQUIRE(t, t->is_trial, "variable %u was not seen to be indexed", pointer->storage->id);
        module_lookup(t, pointer->storage->id)->in_frame = true;
        return 0;
    }
    spirv_charge(t, selects);
    return pointer->span;
}

/* With two indices, some multiples of the step cannot occur, and may lie in other members. */
static bool may_hold(const struct pointer *pointer, uint32_t slot, uint32_t bits)
{
    if (!pointer->storage)
        return pointer->variable->slots[slot].type->bits == bits;
    return type_scalar_bits(pointer->storage->type, slot) == bits;
}

static struct ir_value *load_slot(struct translator *t, const struct pointer *pointer, uint32_t slot, uint32_t bits,
                                  const struct spirv_io *where)
{
    if (!pointer->storage)
        return interface_load(t, pointer, slot, where);
    return ir_var_load(t->b, slot_var(t, pointer, slot, bits));
}

void slots_load(struct translator *t, const struct pointer *pointer, const struct spirv_io *where,
                struct ir_value **scalars)
{
    struct ir_builder *b = t->b;
    bool in_frame = pointer->storage && pointer->storage->frame;
    uint32_t span = in_frame ? 0 : selected_span(t, pointer);

    for (uint32_t i = 0; i < pointer->pointee->scalar_count; i++) {
        uint32_t slot = (uint32_t)pointer->displacement + i;
        uint32_t bits = type_scalar_bits(pointer->pointee, i);

        if (in_frame) {
            struct ir_access access = frame_access(b, pointer->storage, pointer->offset, slot);

            scalars[i] = resize_unsigned(b, ir_load(b, &access), bits);
            continue;
        }
        scalars[i] = load_slot(t, pointer, slot, bits, where);
        for (uint32_t offset = pointer->step; span && offset <= span; offset += pointer->step) {
            if (may_hold(pointer, slot + offset, bits))
                scalars[i] = ir_select(b, ir_ieq_imm(b, pointer->offset, offset),
                                       load_slot(t, pointer, slot + offset, bits, where), scalars[i]);
        }
    }
}

static void store_in_frame(struct ir_builder *b, const struct pointer *pointer, struct ir_value *const *scalars)
{
    for (uint32_t i = 0; i < pointer->pointee->scalar_count; i++) {
        struct ir_access access =
            frame_access(b, pointer->storage, pointer->offset, (uint32_t)pointer->displacement + i);

        access.predicate = pointer->in_range;
        ir_store(b, &access, resize_unsigned(b, scalars[i], access.bits));
    }
}

static void store_at(struct translator *t, const struct pointer *pointer, uint32_t first_slot,
                     struct ir_value *const *scalars, struct ir_value *condition)
{
    struct ir_builder *b = t->b;

    if (condition && !pointer->storage)
        ir_if(b, condition);
    for (uint32_t i = 0; i < pointer->pointee->scalar_count; i++) {
        uint32_t slot = first_slot + i;

        if (pointer->span && !may_hold(pointer, slot, ir_bits(scalars[i])))
            continue;
        if (!pointer->storage) {
            interface_store(t, pointer, slot, scalars[i]);
            continue;
        }

        struct ir_var *var = slot_var(t, pointer, slot, ir_bits(scalars[i]));

        ir_var_store(b, var, condition ? ir_select(b, condition, scalars[i], ir_var_load(b, var)) : scalars[i]);
    }
    if (condition && !pointer->storage)
        ir_endif(b);
}

void slots_store(struct translator *t, const struct pointer *pointer, struct ir_value *const *scalars)
{
    if (pointer->storage && pointer->storage->frame) {
        store_in_frame(t->b, pointer, scalars);
        return;
    }

    uint32_t span = selected_span(t, pointer);

    for (uint32_t offset = 0; offset <= span; offset += MAX(pointer->step, 1)) {
        struct ir_value *is_chosen = pointer->offset ? ir_ieq_imm(t->b, pointer->offset, offset) : NULL;

        store_at(t, pointer, (uint32_t)pointer->displacement + offset, scalars,
                 predicate_and(t->b, pointer->in_range, is_chosen));
    }
}
