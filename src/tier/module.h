/* Loads the JIT module once for the whole process, and keeps LLVM out of the way of exit(). */
#pragma once

#include "jit/jit.h"

/* On false, `error` says why. Once the process is ending it does nothing, and gives true. */
bool jit_module_load(char error[JIT_ERROR_BYTES]);

bool jit_module_is_loaded(void);

/* If this is the main thread, its exit() will wait for LLVM to be idle, even in the midst of loading. */
void jit_module_watch_exit(void);

enum jit_outcome {
    JIT_COMPILED,
    JIT_FAILED,  /* the result's error says why */
    JIT_EXITING, /* the process is ending */
};

/* Only after jit_module_load has given true. */
enum jit_outcome jit_module_compile(const struct jit_request *request, struct jit_result *result);
