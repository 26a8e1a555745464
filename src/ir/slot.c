/* Slots: locals whose writes are put off until control flow needs them.
 *
 * So a divergent `if` that is too small to be worth a branch comes out as selects, with no local at all. */
#include "draft.h"

static uint32_t local_of(struct ir_draft *draft, struct ir_slot *slot)
{
    if (!slot->local)
        slot->local = ++draft->local_count;
    return slot->local - 1;
}

static void set_local(struct ir_draft *draft, struct ir_slot *slot, uint32_t value, uint32_t mask)
{
    ir_draft_add(draft, &(struct ir_step){IR_OP_local_set, slot->bits, slot->varying, mask ? 2 : 1,
                                          .operands = {value, mask}, .imm = local_of(draft, slot)});
}

static void put_off(struct ir_draft *draft, struct ir_slot *slot, uint32_t value)
{
    slot->value = value;
    slot->value_epoch = draft->epoch;
    slot->pending = true;
    if (!slot->listed) {
        slot->listed = true;
        slot->next_pending = draft->pending;
        draft->pending = slot;
    }
}

static uint32_t fit(struct ir_draft *draft, const struct ir_slot *slot, uint32_t value)
{
    return slot->varying ? ir_draft_varying(draft, value) : ir_draft_uniform(draft, value);
}

void ir_slot_clear(struct ir_draft *draft, struct ir_slot *slot)
{
    put_off(draft, slot, fit(draft, slot, ir_draft_const(draft, slot->bits, 0)));
}

void ir_slot_write(struct ir_draft *draft, struct ir_slot *slot, uint32_t value, uint32_t mask)
{
    if (mask == draft->no_lanes)
        return;
    value = fit(draft, slot, value);
    if (!slot->write_count++)
        slot->first_value = value;
    if (mask == draft->all_lanes) {
        put_off(draft, slot, value);
    } else if (slot->pending) {
        put_off(draft, slot, ir_draft_select(draft, mask, value, slot->value));
    } else {
        set_local(draft, slot, value, mask);
        slot->value_epoch = 0;
    }
}

uint32_t ir_slot_read(struct ir_draft *draft, struct ir_slot *slot)
{
    if (slot->value_epoch != draft->epoch) {
        slot->value = ir_draft_add(
            draft, &(struct ir_step){IR_OP_local_get, slot->bits, slot->varying, .imm = local_of(draft, slot)});
        slot->value_epoch = draft->epoch;
    }
    return slot->value;
}

uint32_t ir_slot_take(struct ir_draft *draft, struct ir_slot *slot)
{
    slot->pending = false;
    return ir_slot_read(draft, slot);
}

void ir_slots_flush(struct ir_draft *draft)
{
    for (struct ir_slot *slot = draft->pending; slot; slot = slot->next_pending) {
        if (slot->pending)
            set_local(draft, slot, slot->value, 0);
        slot->pending = slot->listed = false;
    }
    draft->pending = NULL;
}
