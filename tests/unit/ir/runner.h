/* Finishes and runs functions for the IR's tests, failing the test if either goes wrong. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "scoria/tier/tier.h"

/* Destroys the builder. The program has passed the checker. */
struct ir_program *finish(struct ir_builder *b, enum ir_finish_flags flags);

/* Runs `count` instances, with `memory` as argument 0 and their number as argument 3, and destroys the program. The
 * interpreter runs them unless SCORIA_JIT is `always`. */
void run(struct ir_program *program, void *memory, uint32_t count);

/* The group's setup and teardown. */
int runner_start(void **state);
int runner_stop(void **state);
