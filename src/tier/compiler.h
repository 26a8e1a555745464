/* Compiles codes: in the background, the hottest first, or at once. */
#pragma once

#include "code.h"

void tier_compiler_init(struct tier_compiler *compiler);
void tier_compiler_finish(struct tier_compiler *compiler);

/* Loads LLVM on this thread. Otherwise the compiler's thread does, before its first compile. */
void tier_compiler_load(struct tier_compiler *compiler);

/* Waits for the thread, which gives up its compile at the next stage. Returns false if the thread is waiting for the
 * caller instead, to let it load LLVM; it will then free the tier. */
bool tier_compiler_stop(struct tier_compiler *compiler);

/* Does nothing unless the code is cold. */
void tier_compiler_enqueue(struct tier_code *code);

/* Returns when the code is settled, with its function if it has one. */
jit_function *tier_compiler_compile_now(struct tier_code *code);

/* Returns false if the compiler is working on the code, and will free it. */
bool tier_compiler_withdraw(struct tier_code *code);
