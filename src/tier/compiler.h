/* Compiles codes: in the background, the hottest first, or at once. */
#pragma once

#include "code.h"

void tier_compiler_init(struct tier_compiler *compiler);

/* Waits for the thread, which gives up its compile at the next stage. */
void tier_compiler_finish(struct tier_compiler *compiler);

/* Does nothing unless the code is cold. */
void tier_compiler_enqueue(struct tier_code *code);

/* Returns when the code is settled, with its function if it has one. */
jit_function *tier_compiler_compile_now(struct tier_code *code);

/* Returns false if the compiler is working on the code, and will free it. */
bool tier_compiler_withdraw(struct tier_code *code);
