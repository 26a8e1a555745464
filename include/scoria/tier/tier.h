/* Runs IR programs: in the interpreter at once, and as machine code when they have become hot. */
#pragma once

#include "scoria/base/cpu.h"
#include "scoria/base/settings.h"
#include "scoria/ir/program.h"

/* Owns the compiler and its thread, both started at first need. One per device; safe to share between threads. */
struct tier;

/* A program that is ready to run, on any number of threads at once. */
struct tier_code;

/* The registers and frames of one thread. A program may call C that runs another on the same tier_thread. */
struct tier_thread;

struct tier *tier_create(enum setting_jit jit, enum cpu_isa isa);

/* Every code is destroyed first. Logs, at LOG_INFO, what ran in which tier. */
void tier_destroy(struct tier *tier);

struct tier_thread *tier_thread_create(void);
void tier_thread_destroy(struct tier_thread *thread);

/* Takes the program over, on failure too. The name is copied, for logs and dumps. NULL when memory runs out. */
struct tier_code *tier_code_create(struct tier *tier, struct ir_program *program, const char *name);

/* The same, but an equal program that is still alive gives its code, which then has one more owner. */
struct tier_code *tier_code_share(struct tier *tier, struct ir_program *program, const char *name);

/* The owner must not be running it. A compilation in progress is abandoned without waiting for it. */
void tier_code_destroy(struct tier_code *code);

/* Runs a program that does not yield. Returns false if memory for its registers or frame ran out, or had for a program
 * that it called. */
bool tier_run(struct tier_code *code, struct tier_thread *thread, const void *const arguments[IR_ARGUMENTS]);

/* Runs `count` instances of a program in turn, each up to its next yield, round after round until all have returned.
 * Instance i gets i as its last argument. */
bool tier_run_group(struct tier_code *code, struct tier_thread *thread, const void *const arguments[IR_ARGUMENTS],
                    uint32_t count);

/* Says that about this many runs or groups are to come, so that compilation can start before they have cost much. */
void tier_expect(struct tier_code *code, uint64_t run_count);

struct tier_counts {
    uint64_t interpreted_programs, compiled_programs; /* those that have run in that tier */
};

struct tier_counts tier_counts(const struct tier *tier);
