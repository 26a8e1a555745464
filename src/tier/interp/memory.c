/* Varying loads and stores, built once for each instruction set.
 *
 * 32-bit elements move a quad of lanes at a time: plain loads and a transpose beat gather instructions. A load's
 * inactive lanes read a block of zeros instead, which needs no branch. */
#include "address.h"
#include "chunk.h"

#define QUADS (IR_LANES / 4)

typedef uint32_t quad __attribute__((vector_size(16)));
typedef uint64_t pairs __attribute__((vector_size(16)));

static const uint64_t zeros[IR_MAX_ELEMENTS];

static ALWAYS_INLINE uint64_t read_bytes(const uint8_t *address, uint32_t size_bytes)
{
    uint64_t value = 0;

    memcpy(&value, address, size_bytes);
    return value;
}

static ALWAYS_INLINE quad read_words(const uint8_t *address, uint32_t count)
{
    quad words;

    if (count == 4)
        memcpy(&words, address, sizeof(words));
    else
        words = (quad)(pairs){read_bytes(address, 8), count == 3 ? read_bytes(address + 8, 4) : 0};
    return words;
}

static ALWAYS_INLINE void transpose(quad rows[4])
{
    quad low01 = __builtin_shufflevector(rows[0], rows[1], 0, 4, 1, 5);
    quad low23 = __builtin_shufflevector(rows[2], rows[3], 0, 4, 1, 5);
    quad high01 = __builtin_shufflevector(rows[0], rows[1], 2, 6, 3, 7);
    quad high23 = __builtin_shufflevector(rows[2], rows[3], 2, 6, 3, 7);

    rows[0] = __builtin_shufflevector(low01, low23, 0, 1, 4, 5);
    rows[1] = __builtin_shufflevector(low01, low23, 2, 3, 6, 7);
    rows[2] = __builtin_shufflevector(high01, high23, 0, 1, 4, 5);
    rows[3] = __builtin_shufflevector(high01, high23, 2, 3, 6, 7);
}

/* Writes whole chunks, because a load that spans several recent stores has to wait for them. */
static ALWAYS_INLINE void set_quads(uint8_t *value, const quad quads[QUADS])
{
    chunk_u32 *chunks = (chunk_u32 *)value;

#if CHUNK_BYTES == 16
    FOR_EACH_CHUNK (k, 32)
        chunks[k] = quads[k];
#else
    __auto_type low = __builtin_shufflevector(quads[0], quads[1], 0, 1, 2, 3, 4, 5, 6, 7);
    __auto_type high = __builtin_shufflevector(quads[2], quads[3], 0, 1, 2, 3, 4, 5, 6, 7);

#if CHUNK_BYTES == 32
    chunks[0] = low;
    chunks[1] = high;
#else
    chunks[0] = __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
#endif
#endif
}

/* Loads `count` 32-bit elements in each lane. */
static ALWAYS_INLINE void load_words(const struct interp_access *access, uint8_t *registers,
                                     const uint8_t *const from[IR_LANES], uint32_t count)
{
    quad elements[IR_MAX_ELEMENTS][QUADS];

    UNROLLED_FOR (size_t q = 0; q < QUADS; q++) {
        const uint8_t *const *lanes = &from[4 * q];
        quad rows[4];

        if (count == 1) {
            rows[0] = (quad){(uint32_t)read_bytes(lanes[0], 4), (uint32_t)read_bytes(lanes[1], 4),
                             (uint32_t)read_bytes(lanes[2], 4), (uint32_t)read_bytes(lanes[3], 4)};
        } else {
            UNROLLED_FOR (uint32_t i = 0; i < 4; i++)
                rows[i] = read_words(lanes[i], count);
            transpose(rows);
        }
        UNROLLED_FOR (uint32_t k = 0; k < count; k++)
            elements[k][q] = rows[k];
    }
    UNROLLED_FOR (uint32_t k = 0; k < count; k++)
        set_quads(registers + access->values[k], elements[k]);
}

static ALWAYS_INLINE void load_elements(const struct interp_access *access, uint8_t *registers,
                                        const uint8_t *const from[IR_LANES], uint32_t size_bytes)
{
    for (size_t k = 0; k < access->count; k++) {
        uint8_t *value = registers + access->values[k];

        for (uint32_t i = 0; i < IR_LANES; i++)
            interp_set_lane(value, 8 * size_bytes, i, read_bytes(from[i] + k * size_bytes, size_bytes));
    }
}

/* One 32-bit element in every lane, in runs. */
static void load_runs(const struct lane_addresses *addresses, uint8_t *value)
{
    quad quads[QUADS];

    UNROLLED_FOR (uint64_t q = 0; q < QUADS; q++) {
        const uint8_t *first = lane_address(addresses, 4 * q);

        if (addresses->run_lanes >= 4)
            quads[q] = read_words(first, 4);
        else
            quads[q] = (quad)(pairs){read_bytes(first, 8), read_bytes(lane_address(addresses, 4 * q + 2), 8)};
    }
    set_quads(value, quads);
}

static ALWAYS_INLINE void point_lanes(const struct lane_addresses *addresses, uint64_t mask,
                                      const uint8_t *from[IR_LANES])
{
    UNROLLED_FOR (uint32_t i = 0; i < IR_LANES; i++) {
        uintptr_t active = -(mask >> i & 1), address = (uintptr_t)lane_address(addresses, i);

        from[i] = (const uint8_t *)((uintptr_t)zeros + ((address - (uintptr_t)zeros) & active));
    }
}

void CPU_VARIANT(interp_load)(const struct interp_access *access, uint8_t *registers)
{
    struct lane_addresses addresses = lane_addresses(access, registers);
    const struct lane_addresses scattered = {addresses.offsets, NULL, addresses.base, .run_lanes = 1};
    uint64_t mask = *interp_uniform(registers, access->predicate);
    const uint8_t *from[IR_LANES];

    if (access->run_lanes > 1 && addresses.stride_bytes == 4 && access->count == 1 && mask == IR_ALL_LANES) {
        load_runs(&addresses, registers + access->values[0]);
        return;
    }
    if (access->run_lanes > 1 || access->base_varies)
        point_lanes(&addresses, mask, from);
    else if (mask == IR_ALL_LANES)
        point_lanes(&scattered, IR_ALL_LANES, from);
    else
        point_lanes(&scattered, mask, from);

    if (access->element_bytes == 1)
        load_elements(access, registers, from, 1);
    else if (access->element_bytes == 2)
        load_elements(access, registers, from, 2);
    else if (access->element_bytes == 8)
        load_elements(access, registers, from, 8);
    else if (access->count == 1)
        load_words(access, registers, from, 1);
    else if (access->count == 2)
        load_words(access, registers, from, 2);
    else if (access->count == 3)
        load_words(access, registers, from, 3);
    else
        load_words(access, registers, from, 4);
}

static ALWAYS_INLINE void store_elements(const struct interp_access *access, uint8_t *registers,
                                         const struct lane_addresses *addresses, uint64_t mask, uint32_t size_bytes)
{
    const struct interp_access shape = *access;

    FOR_EACH_BIT (i, mask) {
        uint8_t *to = lane_address(addresses, i);

        for (size_t k = 0; k < shape.count; k++) {
            uint64_t element = interp_lane(registers + shape.values[k], 8 * size_bytes, i);

            memcpy(to + k * size_bytes, &element, size_bytes);
        }
    }
}

/* Four 32-bit elements in each lane. */
static void store_records(const struct interp_access *access, uint8_t *registers,
                          const struct lane_addresses *addresses, uint64_t mask)
{
    quad records[IR_LANES];

    UNROLLED_FOR (size_t q = 0; q < QUADS; q++) {
        UNROLLED_FOR (size_t k = 0; k < 4; k++)
            records[4 * q + k] = ((quad *)(registers + access->values[k]))[q];
        transpose(&records[4 * q]);
    }
    FOR_EACH_BIT (i, mask)
        memcpy(lane_address(addresses, i), &records[i], sizeof(quad));
}

/* One 32-bit element in each lane, `lanes` of them at a time. With `merge`, inactive lanes keep what is there. */
static ALWAYS_INLINE void store_runs(const struct lane_addresses *addresses, const uint32_t *values, uint64_t mask,
                                     uint32_t lanes, bool merge)
{
    UNROLLED_FOR (uint32_t i = 0; i < IR_LANES; i += lanes) {
        uint8_t *to = lane_address(addresses, i);
        quad words = read_words((const uint8_t *)&values[i], lanes);

        if (merge) {
            quad inactive = (quad)(((quad){1, 2, 4, 8} & (uint32_t)(mask >> i)) == 0);

            words = (words & ~inactive) | (read_words(to, lanes) & inactive);
        }
        memcpy(to, &words, lanes * sizeof(uint32_t));
    }
}

void CPU_VARIANT(interp_store)(const struct interp_access *access, uint8_t *registers)
{
    const struct lane_addresses addresses = lane_addresses(access, registers);
    const uint32_t *first = (const uint32_t *)(registers + access->values[0]);
    uint64_t mask = *interp_uniform(registers, access->predicate);

    if (access->element_bytes == 1)
        store_elements(access, registers, &addresses, mask, 1);
    else if (access->element_bytes == 2)
        store_elements(access, registers, &addresses, mask, 2);
    else if (access->element_bytes == 8)
        store_elements(access, registers, &addresses, mask, 8);
    else if (access->count == 4)
        store_records(access, registers, &addresses, mask);
    else if (access->count > 1 || access->run_lanes == 1 || (mask != IR_ALL_LANES && !access->all_lanes))
        store_elements(access, registers, &addresses, mask, 4);
    else if (access->run_lanes == 2)
        store_runs(&addresses, first, mask, 2, mask != IR_ALL_LANES);
    else
        store_runs(&addresses, first, mask, 4, mask != IR_ALL_LANES);
}
