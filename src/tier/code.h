/* What the tier and its compiler share. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "interp/interp.h"
#include "jit/jit.h"
#include "loader.h"
#include "scoria/base/map.h"
#include "scoria/tier/tier.h"

#define TIER_NAME_BYTES 64

enum tier_code_state {
    TIER_CODE_COLD,
    TIER_CODE_WAITING,
    TIER_CODE_COMPILING,
    TIER_CODE_SETTLED, /* compiled, or never to be */
};

struct tier_fingerprint {
    uint64_t steps, locals; /* hashes */
    uint32_t step_count, frame_bytes;
};

struct tier_code {
    /* Read by every run, and written once at most. */
    _Atomic(jit_function *) function;
    atomic_bool has_run[2]; /* interpreted, compiled */
    bool yields;
    uint32_t frame_bytes;
    uint64_t serial; /* unlike its address, never that of another code */
    struct tier *tier;
    struct interp_program interpreted;

    /* Written now and then by any thread. Work is in the interpreter's unit. */
    _Alignas(CACHE_LINE_BYTES) _Atomic uint64_t spent_work;
    _Atomic uint64_t run_work, expected_runs;
    uint64_t compile_work;
    _Atomic enum tier_code_state state; /* changes under the compiler's lock */

    /* Under the tier's share_lock. */
    struct tier_fingerprint fingerprint;
    size_t share_count; /* 0 if it is not among the shared */

    /* The compiler's. */
    struct tier_code *next_waiting;
    atomic_bool abandoned;
    struct ir_program *program; /* NULL once settled */
    struct loaded_object machine_code;
    char name[TIER_NAME_BYTES]; /* safe in a path and in a log */
};

struct tier_compiler {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t thread;
    bool started, stopping;
    bool orphaned;       /* nobody waits for the thread, so it frees the tier */
    atomic_uint loading; /* 1 until the thread has loaded LLVM, or failed to; changes under the lock */
    atomic_bool unavailable;
    uint64_t failure_count;
    struct tier_code *waiting;
};

struct tier {
    interp_runner *interpret;
    enum setting_jit jit;
    enum cpu_isa isa;
    _Atomic uint64_t run_counts[2]; /* as has_run */
    _Alignas(CACHE_LINE_BYTES) _Atomic uint64_t spent_work;
    struct tier_compiler compiler;
    pthread_mutex_t share_lock;
    struct map shared; /* of codes, by fingerprint */
};

/* What the code has cost in the interpreter, and what its current command will. */
uint64_t tier_code_heat(const struct tier_code *code);

void tier_code_free(struct tier_code *code);
void tier_free(struct tier *tier);
