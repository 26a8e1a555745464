/* Atomic operations, lane after lane. */
#include "address.h"
#include "scalar.h"

static uint64_t load(const void *address, uint32_t bits)
{
    return bits == 64 ? __atomic_load_n((const uint64_t *)address, __ATOMIC_SEQ_CST)
                      : __atomic_load_n((const uint32_t *)address, __ATOMIC_SEQ_CST);
}

/* Returns what was there. */
static uint64_t compare_exchange(void *address, uint32_t bits, uint64_t expected, uint64_t value)
{
    return bits == 64 ? __sync_val_compare_and_swap((uint64_t *)address, expected, value)
                      : __sync_val_compare_and_swap((uint32_t *)address, (uint32_t)expected, (uint32_t)value);
}

static uint64_t update(enum ir_atomic operation, void *address, uint32_t bits, uint64_t value)
{
    static const enum ir_op ops[] = {
        [IR_ATOMIC_IADD] = IR_OP_iadd, [IR_ATOMIC_IMIN] = IR_OP_imin, [IR_ATOMIC_IMAX] = IR_OP_imax,
        [IR_ATOMIC_UMIN] = IR_OP_umin, [IR_ATOMIC_UMAX] = IR_OP_umax, [IR_ATOMIC_AND] = IR_OP_iand,
        [IR_ATOMIC_OR] = IR_OP_ior,    [IR_ATOMIC_XOR] = IR_OP_ixor,  [IR_ATOMIC_FADD] = IR_OP_fadd,
    };

    for (uint64_t old = load(address, bits);;) {
        uint64_t new = operation == IR_ATOMIC_EXCHANGE ? value : scalar_op(ops[operation], bits, bits, old, value, 0);
        uint64_t found = compare_exchange(address, bits, old, new);

        if (found == old)
            return old;
        old = found;
    }
}

void interp_atomic(const struct interp_access *access, uint8_t *registers, uint8_t *result)
{
    const struct lane_addresses addresses = lane_addresses(access, registers);
    uint32_t bits = 8U * access->element_bytes;

    memset(result, 0, (size_t)IR_LANES * access->element_bytes);
    FOR_EACH_BIT (i, *interp_uniform(registers, access->predicate)) {
        uint64_t value = interp_lane(registers + access->values[0], bits, i), old;
        void *address = lane_address(&addresses, i);

        if (access->atomic == IR_ATOMIC_LOAD)
            old = load(address, bits);
        else if (access->atomic == IR_ATOMIC_COMPARE_EXCHANGE)
            old = compare_exchange(address, bits, interp_lane(registers + access->values[1], bits, i), value);
        else
            old = update(access->atomic, address, bits, value);
        interp_set_lane(result, bits, i, old);
    }
}
