/* Writes programs step by step, so that no pass of the builder changes what a test means to run. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdlib.h>

#include "../../../src/tier/loader.h"
#include "../../../src/tier/module.h"
#include "scoria/base/thread.h"
#include "scoria/ir/evaluate.h"
#include "scoria/tier/tier.h"

#define ARGUMENTS(...) ((const void *const[IR_ARGUMENTS]){__VA_ARGS__})

static inline struct ir_program *program_begin(void)
{
    struct ir_program *program = calloc(1, sizeof(*program));

    assert_non_null(program);
    return program;
}

static inline uint32_t add(struct ir_program *p, struct ir_step step)
{
    p->steps = realloc(p->steps, (p->step_count + 1) * sizeof(step));
    assert_non_null(p->steps);
    p->steps[p->step_count] = step;
    return p->step_count++;
}

static inline uint32_t add_local(struct ir_program *p, uint8_t bits, bool varying)
{
    p->locals = realloc(p->locals, (p->local_count + 1) * sizeof(*p->locals));
    assert_non_null(p->locals);
    p->locals[p->local_count] = (struct ir_local){bits, varying};
    return p->local_count++;
}

static inline uint32_t constant(struct ir_program *p, uint8_t bits, uint64_t value)
{
    return add(p, (struct ir_step){IR_OP_const, bits, .imm = value});
}

static inline uint32_t argument(struct ir_program *p, uint32_t index)
{
    return add(p, (struct ir_step){IR_OP_argument, 64, .imm = index});
}

static inline uint32_t splat(struct ir_program *p, uint32_t x)
{
    return add(p, (struct ir_step){IR_OP_splat, p->steps[x].bits, true, 1, .operands = {x}});
}

static inline uint32_t unary(struct ir_program *p, uint8_t op, uint8_t bits, uint32_t x)
{
    return add(p, (struct ir_step){op, bits, p->steps[x].varying, 1, .operands = {x}});
}

static inline uint32_t binary(struct ir_program *p, uint8_t op, uint32_t x, uint32_t y)
{
    uint8_t bits = ir_op_infos[op].traits & IR_TRAIT_BOOL ? 1 : p->steps[x].bits;

    return add(p, (struct ir_step){op, bits, p->steps[x].varying, 2, .operands = {x, y}});
}

static inline uint32_t binary_imm(struct ir_program *p, uint8_t op, uint32_t x, uint64_t y)
{
    uint32_t value = constant(p, p->steps[x].bits, y);

    return binary(p, op, x, p->steps[x].varying ? splat(p, value) : value);
}

static inline uint32_t lane_id(struct ir_program *p)
{
    return add(p, (struct ir_step){IR_OP_lane_id, 32, true});
}

/* An access to row `row` of an array of uint64_t[IR_LANES]; a uniform one takes the row's first. */
static inline struct ir_step row_access(struct ir_program *p, uint8_t op, uint32_t base, uint32_t row, bool varying)
{
    uint32_t offset = varying ? binary_imm(p, IR_OP_imul, lane_id(p), sizeof(uint64_t)) : constant(p, 32, 0);

    return (struct ir_step){op,
                            64,
                            varying,
                            3,
                            1,
                            varying ? IR_LANES : 1,
                            .operands = {base, offset, constant(p, 1, 1)},
                            .imm = sizeof(uint64_t) * IR_LANES * row};
}

static inline uint32_t read_row(struct ir_program *p, uint32_t base, uint32_t row, uint8_t bits, bool varying)
{
    uint32_t value = add(p, row_access(p, IR_OP_load, base, row, varying));

    if (bits == 1)
        return binary_imm(p, IR_OP_ine, value, 0);
    return bits == 64 ? value : unary(p, IR_OP_trunc, bits, value);
}

static inline void write_row(struct ir_program *p, uint32_t base, uint32_t row, uint32_t value)
{
    struct ir_step store = row_access(p, IR_OP_store, base, row, p->steps[value].varying);

    store.operands[store.operand_count++] = p->steps[value].bits == 64 ? value : unary(p, IR_OP_zext, 64, value);
    add(p, store);
}

static inline void program_end(struct ir_program *p)
{
    add(p, (struct ir_step){IR_OP_return});

    const char *error = ir_program_check(p);

    if (error)
        fail_msg("the test's program is wrong: %s", error);
}

static inline uint64_t random_bits(void)
{
    static uint64_t state;
    uint64_t x = state += 0x9e3779b97f4a7c15U;

    x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    return x ^ x >> 32;
}

/* One tier with one instruction set. */
struct path {
    struct tier *tier;
    struct tier_thread *thread;
    bool stands_in; /* for the wider instruction sets that the machine lacks */
    char name[32];
};

/* Code that cannot run here must at least compile and load. Returns what failed, or NULL. */
static inline void *compile_for_wider_machines(void *program)
{
    const char *error = NULL;

#ifdef __x86_64__
    static struct jit_result result;

    for (enum cpu_isa isa = cpu_best_isa() + 1; isa < CPU_ISA_COUNT && !error; isa++) {
        atomic_bool abandoned = false;
        struct jit_request request = {program, isa, .abandoned = &abandoned};
        struct loaded_object loaded = {0};

        result = (struct jit_result){0};
        if (jit_module_compile(&request, &result) == JIT_COMPILED)
            error = loader_load(&loaded, result.object, result.object_bytes, JIT_FUNCTION_SYMBOL);
        else
            error = result.error;
        loader_unload(&loaded);
        free(result.object);
    }
#endif
    return (void *)error;
}

/* LLVM gets a thread that ends, as in the driver: LeakSanitizer can crash on a live one's thread-local storage. */
static inline void assert_compiles_for_wider_machines(struct ir_program *p)
{
    pthread_t thread;
    void *error;

    assert_true(thread_start(&thread, "compiler", compile_for_wider_machines, p));
    pthread_join(thread, &error);
    if (error)
        fail_msg("for a wider instruction set: %s", (const char *)error);
}

static inline struct tier_code *code_of(const struct path *path, struct ir_program *p)
{
    program_end(p);
    if (path->stands_in)
        assert_compiles_for_wider_machines(p);

    struct tier_code *code = tier_code_create(path->tier, p, "test");

    assert_non_null(code);
    return code;
}

/* Runs the test on each path that this build and this machine have, and checks that the path is what ran. */
static inline void on_every_path(void (*test)(const struct path *path))
{
    for (enum cpu_isa isa = CPU_BASELINE; isa <= cpu_best_isa(); isa++) {
        for (int compiled = 0; compiled <= SCORIA_HAS_JIT; compiled++) {
            struct path path = {tier_create(compiled ? SETTING_JIT_ALWAYS : SETTING_JIT_OFF, isa), tier_thread_create(),
                                compiled && isa == cpu_best_isa()};

            (void)snprintf(path.name, sizeof(path.name), "%s %s", compiled ? "compiled" : "interpreted",
                           cpu_isa_name(isa));
            test(&path);

            struct tier_counts counts = tier_counts(path.tier);

            assert_true(compiled ? counts.compiled_programs : counts.interpreted_programs);
            assert_false(compiled ? counts.interpreted_programs : counts.compiled_programs);
            tier_thread_destroy(path.thread);
            tier_destroy(path.tier);
        }
    }
}

/* Defines a cmocka test whose body runs on every path. */
#define PATH_TEST(name) \
    static void name##_on(const struct path *path); \
    static void name(void **state) \
    { \
        on_every_path(name##_on); \
    } \
    static void name##_on(const struct path *path)
