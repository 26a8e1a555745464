/* Every shape of access against a lane-by-lane model, on a page between two that fault. Inactive lanes point at those.
 */
#include <sys/mman.h>
#include <unistd.h>

#include "programs.h"

#define ROUNDS 60
#define NEAR_ROUNDS 2000
#define DISPLACEMENT_BYTES (-24)

enum predicate {
    ALWAYS,
    UNIFORM,
    VARYING,
    VARYING_ALL_LANES,
    VARYING_VOLATILE,
    PREDICATE_COUNT,
};

struct shape {
    uint8_t bits, count, run_lanes;
    bool varying, base_varies;
    enum predicate predicate;
};

struct inputs {
    uint64_t bases[IR_LANES], offsets[IR_LANES], active[IR_LANES], values[IR_MAX_ELEMENTS][IR_LANES];
};

static uint8_t *page, *model;
static size_t page_bytes;

static struct ir_step access_step(struct ir_program *p, const struct shape *s, uint8_t op, uint32_t value_count)
{
    static const uint8_t flags[PREDICATE_COUNT] = {
        [VARYING_ALL_LANES] = IR_ACCESS_ALL_LANES, [VARYING_VOLATILE] = IR_ACCESS_VOLATILE};
    struct ir_step step = {op,       s->bits,      s->varying,          (uint8_t)(3 + value_count),
                           s->count, s->run_lanes, flags[s->predicate], .imm = (uint64_t)DISPLACEMENT_BYTES};
    uint32_t in = argument(p, 0);

    step.operands[0] = read_row(p, in, 0, 64, s->base_varies);
    step.operands[1] = read_row(p, in, 1, 32, s->varying);
    step.operands[2] = s->predicate == ALWAYS ? constant(p, 1, 1) : read_row(p, in, 2, 1, s->predicate != UNIFORM);
    for (uint32_t k = 0; k < value_count; k++)
        step.operands[3 + k] = read_row(p, in, 3 + k, s->bits, s->varying);
    return step;
}

/* Its other elements are the steps that follow it. */
static uint32_t add_load(struct ir_program *p, struct ir_step step)
{
    uint32_t load = add(p, step);

    for (uint32_t k = 1; k < step.count; k++)
        add(p, (struct ir_step){IR_OP_element, step.bits, step.varying, 1, .operands = {load}, .imm = k});
    return load;
}

/* Loads into argument 1, and then stores to the same place. */
static struct ir_program *load_and_store(const struct shape *s)
{
    struct ir_program *p = program_begin();
    struct ir_step store = access_step(p, s, IR_OP_store, s->count), step = store;

    step.op = IR_OP_load;
    step.operand_count = 3;

    uint32_t load = add_load(p, step);

    add(p, store);
    for (uint32_t k = 0; k < s->count; k++)
        write_row(p, argument(p, 1), k, load + k);
    return p;
}

static uint32_t draw_mask(const struct shape *s)
{
    uint32_t kind = (uint32_t)(random_bits() % 5);

    if (s->predicate == ALWAYS || kind == 0)
        return IR_ALL_LANES;
    if (s->predicate == UNIFORM || kind == 1)
        return 0;
    return kind == 2 ? 1U << random_bits() % IR_LANES : random_bits() & IR_ALL_LANES;
}

/* Where a run starts, from the page's start. Its active lanes often touch an edge of the page, or another run. */
static int64_t draw_position(const struct shape *s, uint32_t run_mask)
{
    int64_t stride = s->count * s->bits / 8;

    if (!run_mask)
        return -(int64_t)page_bytes;

    int64_t lowest = -stride * __builtin_ctz(run_mask);
    int64_t highest = (int64_t)page_bytes - stride * (32 - __builtin_clz(run_mask));
    int64_t positions[] = {lowest, highest, (int64_t)(random_bits() % 64), (int64_t)(random_bits() % 2048)};

    return positions[random_bits() % ARRAY_LENGTH(positions)];
}

static void draw_inputs(const struct shape *s, uint32_t mask, struct inputs *in, int64_t positions[IR_LANES])
{
    uint32_t valid = s->predicate == VARYING_ALL_LANES ? IR_ALL_LANES : mask;

    for (uint32_t i = 0; i < IR_LANES; i++) {
        int64_t shift = i && !s->base_varies ? (int64_t)(in->bases[0] - (uintptr_t)page) : (int16_t)random_bits();

        positions[i] = i % s->run_lanes ? positions[i - 1] + s->count * s->bits / 8
                                        : draw_position(s, valid >> i & ((1U << s->run_lanes) - 1));
        in->bases[i] = (uintptr_t)page + (uint64_t)shift;
        in->offsets[i] = i % s->run_lanes ? random_bits() : (uint64_t)(positions[i] - shift - DISPLACEMENT_BYTES);
        in->active[i] = mask >> i & 1;
        for (uint32_t k = 0; k < IR_MAX_ELEMENTS; k++)
            in->values[k][i] = random_bits() & ir_width_mask(s->bits);
    }
}

static void check_round(const struct path *path, const struct shape *s, struct tier_code *code)
{
    uint64_t out[IR_MAX_ELEMENTS][IR_LANES];
    int64_t positions[IR_LANES];
    uint32_t lanes = s->varying ? IR_LANES : 1, size_bytes = s->bits / 8, wrong = 0;
    struct inputs in;

    draw_inputs(s, draw_mask(s), &in, positions);
    assert_true(tier_run(code, path->thread, ARGUMENTS(&in, out)));
    for (uint32_t i = 0; i < lanes; i++) {
        for (size_t k = 0; k < s->count; k++) {
            uint64_t expected = 0;

            if (in.active[i] || s->predicate == VARYING_ALL_LANES)
                memcpy(&expected, model + positions[i] + k * size_bytes, size_bytes);
            wrong += out[k][i] != expected;
        }
    }
    for (uint32_t i = 0; i < lanes; i++)
        for (size_t k = 0; k < s->count && in.active[i]; k++)
            memcpy(model + positions[i] + k * size_bytes, &in.values[k][i], size_bytes);
    if (wrong || memcmp(page, model, page_bytes) != 0)
        fail_msg("%s: wrong %s of %u x %u bits, runs of %u, varying %d, base varying %d, predicate %d", path->name,
                 wrong ? "load" : "store", s->count, s->bits, s->run_lanes, s->varying, s->base_varies, s->predicate);
}

static void fill_page(void)
{
    for (size_t i = 0; i < page_bytes; i++)
        page[i] = model[i] = (uint8_t)random_bits();
}

static void check_shape(const struct path *path, struct shape s)
{
    struct tier_code *code = code_of(path, load_and_store(&s));

    fill_page();
    for (uint32_t round = 0; round < ROUNDS; round++)
        check_round(path, &s, code);
    tier_code_destroy(code);
}

/* Compiling all the shapes takes long, so the rare ones take only the predicate that has the most code behind it. */
static void check_predicates(const struct path *path, struct shape s)
{
    bool is_common = (s.bits == 32 || s.count == 1) && (s.count == 1 || s.run_lanes == 1 || s.run_lanes == IR_LANES);

    for (s.predicate = ALWAYS; s.predicate < (s.varying ? PREDICATE_COUNT : VARYING); s.predicate++)
        if (is_common || !s.varying || s.predicate == VARYING)
            check_shape(path, s);
}

PATH_TEST(accesses_touch_their_active_lanes_only)
{
    for (uint8_t bits = 8; bits <= 64; bits *= 2) {
        for (uint8_t count = 1; count <= IR_MAX_ELEMENTS; count++) {
            check_predicates(path, (struct shape){bits, count, 1});
            check_predicates(path, (struct shape){bits, count, 1, true, true});
            for (uint8_t run_lanes = 1; run_lanes <= IR_LANES; run_lanes *= 2)
                check_predicates(path, (struct shape){bits, count, run_lanes, true});
        }
    }
}

/* Mostly within reach of the first quad's lane in the same row, and now and then just out of it. */
static int64_t draw_near_position(const struct shape *s, const int64_t *positions, uint32_t lane, uint32_t reach_words)
{
    int64_t highest = (int64_t)page_bytes - IR_NEAR_BYTES;

    if (lane == 0 || lane == 2)
        return random_bits() % 4 ? (int64_t)(random_bits() % (uint64_t)highest) : highest;

    int64_t strays[] = {-4, 1, 2, 4 * (int64_t)(reach_words - s->count + 1), 4 * (int64_t)reach_words};
    int64_t distance = random_bits() % 32 ? 4 * (int64_t)(random_bits() % (reach_words - s->count + 1))
                                          : strays[random_bits() % ARRAY_LENGTH(strays)];

    return MAX(0, MIN(positions[lane & 2] + distance, highest));
}

static void check_near_round(const struct path *path, const struct shape *s, struct tier_code *code)
{
    uint64_t out[IR_MAX_ELEMENTS][IR_LANES];
    int64_t positions[IR_LANES];
    uint32_t mask = random_bits() % 2 ? IR_ALL_LANES : draw_mask(s), reach_words = 2U << random_bits() % 4;
    struct inputs in = {.bases = {(uintptr_t)page}};

    for (uint32_t i = 0; i < IR_LANES; i++) {
        in.active[i] = mask >> i & 1;
        /* Lanes that are all off lie close together too, on the page that faults. */
        positions[i] = mask ? draw_near_position(s, positions, i, reach_words) : -(int64_t)page_bytes;
        in.offsets[i] = (uint64_t)(positions[i] - DISPLACEMENT_BYTES);
    }
    /* With AVX2, each half of the lanes has its own windows. */
    for (uint32_t i = IR_LANES / 2; i < IR_LANES && mask && reach_words == 8; i++) {
        positions[i] = draw_near_position(s, positions + IR_LANES / 2, i - IR_LANES / 2, reach_words);
        in.offsets[i] = (uint64_t)(positions[i] - DISPLACEMENT_BYTES);
    }
    assert_true(tier_run(code, path->thread, ARGUMENTS(&in, out)));
    for (uint32_t i = 0; i < IR_LANES; i++) {
        for (size_t k = 0; k < s->count; k++) {
            uint32_t expected = 0;

            if (in.active[i])
                memcpy(&expected, model + positions[i] + k * sizeof(expected), sizeof(expected));
            assert_int_equal(out[k][i], expected);
        }
    }
}

PATH_TEST(near_loads_give_each_lane_its_own_words)
{
    fill_page();
    for (uint8_t count = 1; count <= 2; count++) {
        for (enum predicate predicate = ALWAYS; predicate <= VARYING; predicate++) {
            const struct shape s = {32, count, 1, true, false, predicate};
            struct ir_program *p = program_begin();
            struct ir_step step = access_step(p, &s, IR_OP_load, 0);

            step.flags = IR_ACCESS_NEAR;

            uint32_t load = add_load(p, step);

            for (uint32_t k = 0; k < count; k++)
                write_row(p, argument(p, 1), k, load + k);

            struct tier_code *code = code_of(path, p);

            for (uint32_t round = 0; round < NEAR_ROUNDS; round++)
                check_near_round(path, &s, code);
            tier_code_destroy(code);
        }
    }
}

static uint64_t after_atomic(enum ir_atomic atomic, uint32_t bits, uint64_t old, uint64_t value, uint64_t expected)
{
    static const enum ir_op ops[] = {[IR_ATOMIC_IADD] = IR_OP_iadd,
                                     IR_OP_imin,
                                     IR_OP_imax,
                                     IR_OP_umin,
                                     IR_OP_umax,
                                     IR_OP_iand,
                                     IR_OP_ior,
                                     IR_OP_ixor,
                                     IR_OP_fadd};

    if (atomic == IR_ATOMIC_LOAD || (atomic == IR_ATOMIC_COMPARE_EXCHANGE && old != expected))
        return old;
    return atomic < IR_ATOMIC_IADD ? value : ir_evaluate(ops[atomic], bits, bits, (uint64_t[3]){old, value});
}

static void check_atomic_round(const struct path *path, const struct shape *s, enum ir_atomic atomic,
                               struct tier_code *code)
{
    uint64_t cells[3] = {0}, expected[3] = {0}, out[IR_LANES], mask = draw_mask(s);
    struct inputs in;

    for (uint32_t i = 0; i < IR_LANES; i++) {
        in.bases[i] = (uintptr_t)cells - DISPLACEMENT_BYTES;
        in.active[i] = mask >> i & 1;
        in.offsets[i] = in.active[i] ? i % 3 * sizeof(uint64_t) : INT32_MAX;
        for (uint32_t k = 0; k < 2; k++)
            in.values[k][i] = ir_float_encode((double)(random_bits() % 4) - 1, s->bits);
    }
    expected[1] = cells[1] = in.values[1][0];
    assert_true(tier_run(code, path->thread, ARGUMENTS(&in, out)));
    for (uint32_t i = 0; i < IR_LANES; i++) {
        assert_int_equal(out[i], in.active[i] ? expected[i % 3] : 0);
        if (in.active[i])
            expected[i % 3] = after_atomic(atomic, s->bits, expected[i % 3], in.values[0][i], in.values[1][i]);
    }
    assert_memory_equal(cells, expected, sizeof(cells));
}

PATH_TEST(atomics_go_lane_after_lane)
{
    for (enum ir_atomic atomic = 0; atomic <= IR_ATOMIC_FADD; atomic++) {
        for (uint8_t bits = 32; bits <= 64; bits *= 2) {
            const struct shape s = {bits, 1, 1, true, atomic % 2, atomic % 3};
            struct ir_program *p = program_begin();
            struct ir_step step =
                access_step(p, &s, IR_OP_atomic, (atomic != IR_ATOMIC_LOAD) + (atomic == IR_ATOMIC_COMPARE_EXCHANGE));

            step.atomic = atomic;
            add(p, (struct ir_step){IR_OP_fence});

            uint32_t old = add(p, step);

            write_row(p, argument(p, 1), 0, old);

            struct tier_code *code = code_of(path, p);

            for (uint32_t round = 0; round < ROUNDS; round++)
                check_atomic_round(path, &s, atomic, code);
            tier_code_destroy(code);
        }
    }
}

static int map_pages(void **state)
{
    page_bytes = (size_t)sysconf(_SC_PAGESIZE);
    model = mmap(NULL, 4 * page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (model == MAP_FAILED)
        return -1;
    page = model + 2 * page_bytes;
    return mprotect(page - page_bytes, page_bytes, PROT_NONE) || mprotect(page + page_bytes, page_bytes, PROT_NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accesses_touch_their_active_lanes_only),
        cmocka_unit_test(near_loads_give_each_lane_its_own_words),
        cmocka_unit_test(atomics_go_lane_after_lane),
    };

    return cmocka_run_group_tests(tests, map_pages, NULL);
}
