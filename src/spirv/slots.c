/* Variables without a layout: function, private, input and output ones. Each scalar is a slot.
 *
 * A slot is an IR variable or a word of the host's. A run-time index picks among a few slots with selects. A variable
 * that is indexed more widely lives in the frame instead, with the lanes of each slot side by side, so that a uniform
 * index is still one vector access. If it only ever holds one constant, which is how compilers write a lookup table,
 * it is read from the module and never written. The trial finds those variables. */
#include "translator.h"

#define MAX_SELECTS 24      /* in one access */
#define MAX_CLEARED_SLOTS 8 /* by stores rather than a call */

struct storage {
    struct definition *definition;
    const struct type *type;
    struct ir_var **vars;   /* each made at its first use; or */
    const uint64_t *table;  /* or */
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
static void place_in_frame(struct ir_builder *b, struct storage *storage, bool is_initialised)
{
    const struct type *type = storage->type;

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
    struct definition *definition = module_lookup(t, id);

    t->variable_scalars += type_value_scalars(t, type);
    REQUIRE(t, t->variable_scalars <= LIMIT_VARIABLE_SCALARS, "variables pass the limit of %u scalars after inlining",
            LIMIT_VARIABLE_SCALARS);
    storage->definition = definition;
    storage->type = type;
    if (!definition->is_indexed)
        storage->vars = spirv_alloc(t, type->scalar_count, sizeof(struct ir_var *));
    else if (!t->is_trial && !definition->is_mutable && definition->constant_id)
        storage->table = module_lookup(t, definition->constant_id)->constant->scalars;
    else
        place_in_frame(t->b, storage, is_initialised);
    return storage;
}

static struct ir_var *slot_var(struct translator *t, const struct pointer *pointer, uint32_t slot, uint32_t bits)
{
    struct ir_var **var = &pointer->storage->vars[slot];

    if (!*var)
        *var = ir_var_create(t->b, bits);
    return *var;
}

static void count_selects(struct translator *t, const struct pointer *pointer)
{
    uint64_t selects = pointer->span ? (uint64_t)pointer->span / pointer->step * pointer->pointee->scalar_count : 0;

    if (!pointer->storage) {
        spirv_charge(t, selects);
    } else if (t->is_trial && selects > MAX_SELECTS && !pointer->storage->frame) {
        /* What the variable held is lost, but the trial's IR never runs. */
        pointer->storage->definition->is_indexed = true;
        place_in_frame(t->b, pointer->storage, true);
    }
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

static struct ir_value *load_from_table(struct ir_builder *b, const struct pointer *pointer, uint32_t slot,
                                        uint32_t bits)
{
    const uint64_t *entry = &pointer->storage->table[slot];

    if (!pointer->offset)
        return ir_const(b, bits, *entry);

    struct ir_access access = {
        .base = ir_pointer(b, pointer->storage->table),
        .offset = ir_imul_imm(b, pointer->offset, sizeof(*entry)),
        .displacement_bytes = (int32_t)(slot * sizeof(*entry)),
        .bits = (uint8_t)MAX(bits, 32),
        .flags = IR_ACCESS_CONSTANT | IR_ACCESS_ALL_LANES | IR_ACCESS_ANYWHERE,
    };

    return resize_unsigned(b, ir_load(b, &access), bits);
}

static struct ir_value *load_scalar(struct translator *t, const struct pointer *pointer, uint32_t slot, uint32_t bits,
                                    const struct spirv_io *where)
{
    struct ir_builder *b = t->b;

    if (pointer->storage && pointer->storage->table)
        return load_from_table(b, pointer, slot, bits);
    if (pointer->storage && pointer->storage->frame) {
        struct ir_access access = frame_access(b, pointer->storage, pointer->offset, slot);

        return resize_unsigned(b, ir_load(b, &access), bits);
    }

    struct ir_value *scalar = load_slot(t, pointer, slot, bits, where);

    for (uint32_t offset = pointer->step; pointer->span && offset <= pointer->span; offset += pointer->step) {
        if (may_hold(pointer, slot + offset, bits))
            scalar = ir_select(b, ir_ieq_imm(b, pointer->offset, offset),
                               load_slot(t, pointer, slot + offset, bits, where), scalar);
    }
    return scalar;
}

void slots_load(struct translator *t, const struct pointer *pointer, const struct spirv_io *where,
                struct ir_value **scalars)
{
    count_selects(t, pointer);
    for (uint32_t i = 0; i < pointer->pointee->scalar_count; i++)
        scalars[i] =
            load_scalar(t, pointer, (uint32_t)pointer->displacement + i, type_scalar_bits(pointer->pointee, i), where);
}

void slots_note_store(struct translator *t, const struct pointer *pointer, uint32_t value_id)
{
    if (!t->is_trial || !pointer->storage)
        return;

    struct definition *variable = pointer->storage->definition;
    const struct definition *value = &t->module->definitions[value_id];

    if (pointer->pointee == pointer->storage->type && value->kind == DEFINITION_CONSTANT && value->constant->scalars &&
        (!variable->constant_id || variable->constant_id == value_id))
        variable->constant_id = value_id;
    else
        variable->is_mutable = true;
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
    count_selects(t, pointer);
    if (pointer->storage && pointer->storage->table)
        return;
    if (pointer->storage && pointer->storage->frame) {
        store_in_frame(t->b, pointer, scalars);
        return;
    }
    for (uint32_t offset = 0; offset <= pointer->span; offset += MAX(pointer->step, 1)) {
        struct ir_value *is_chosen = pointer->offset ? ir_ieq_imm(t->b, pointer->offset, offset) : NULL;

        store_at(t, pointer, (uint32_t)pointer->displacement + offset, scalars,
                 predicate_and(t->b, pointer->in_range, is_chosen));
    }
}
