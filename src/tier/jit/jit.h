/* The interface of libscoria_jit.so, the only part of scoria that links to LLVM. It turns a program into an ELF object
 * that needs no symbol from outside, and keeps nothing of it. */
#pragma once

#include <stdatomic.h>

#include "../interp/interp.h"

#define JIT_MODULE_FILE "libscoria_jit.so"
#define JIT_MODULE_SYMBOL "scoria_jit_module"
#define JIT_FUNCTION_SYMBOL "program"
#define JIT_ERROR_BYTES 256

/* The driver and the module come from one build; this tells when they do not. */
#define JIT_INTERFACE ((uint64_t)1 << 32 | IR_OP_COUNT << 16 | sizeof(struct ir_step))

typedef uint32_t jit_function(const void *a0, const void *a1, const void *a2, const void *a3, void *frame,
                              uint32_t resume);

struct jit_request {
    const struct ir_program *program;
    enum cpu_isa isa;
    interp_evaluator *evaluate;
    const atomic_bool *abandoned; /* looked at between stages */
    bool wants_assembly;
};

/* The caller frees `object` and `assembly`, whatever the outcome. */
struct jit_result {
    uint8_t *object;
    size_t object_bytes;
    char *assembly;
    char error[JIT_ERROR_BYTES];
};

struct jit_module {
    uint64_t interface;
    void (*start)(void);                                                           /* once, before any compile */
    bool (*compile)(const struct jit_request *request, struct jit_result *result); /* on any threads at once */
};
