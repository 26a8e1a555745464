/* Takes a program through LLVM to an object file. Each compile has its own context, so none leaves anything behind. */
#include <llvm-c/Analysis.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <setjmp.h>
#include <stdlib.h>

#include "emit.h"

/* Programs arrive optimised. What is left is SSA form and the address arithmetic that translation repeats. */
#define PASSES "function(mem2reg,early-cse,simplifycfg)"

/* clang-format off */
static const struct jit_target targets[] = {
#ifdef __x86_64__
    [CPU_BASELINE] = {"x86_64-unknown-linux-gnu", "x86-64",    "",             16, true},
    [CPU_AVX2]     = {"x86_64-unknown-linux-gnu", "x86-64-v3", "+fast-gather", 32, true, true, true},
    [CPU_AVX512]   = {"x86_64-unknown-linux-gnu", "x86-64-v4", "+fast-gather", 64, true, true, true, true},
#else
    [CPU_BASELINE] = {"aarch64-unknown-linux-gnu", "generic",  "+neon",        16, false, true},
#endif
};
/* clang-format on */

struct compilation {
    struct emitter emitter;
    LLVMTargetMachineRef machine;
    struct jit_result *result;
    jmp_buf escape;
};

static _Thread_local struct compilation *current;

/* Keeps the first cause. Returns false, for the caller to pass on. */
static bool fail(struct compilation *compilation, const char *cause)
{
    if (!compilation->result->error[0])
        (void)snprintf(compilation->result->error, JIT_ERROR_BYTES, "%.*s", (int)strcspn(cause, "\n"), cause);
    return false;
}

/* The same for a message of LLVM's, which it frees. */
static bool fail_with_message(struct compilation *compilation, char *message)
{
    fail(compilation, message);
    LLVMDisposeMessage(message);
    return false;
}

/* LLVM ends the process when this returns. An error of another user of the same library is its own to meet. */
static void on_fatal_error(const char *reason)
{
    if (current) {
        fail(current, reason);
        longjmp(current->escape, 1);
    }
    (void)fprintf(stderr, "LLVM ERROR: %s\n", reason);
}

/* Without a handler, LLVM prints these and exits on an error. */
static void on_diagnostic(LLVMDiagnosticInfoRef info, void *compilation)
{
    if (LLVMGetDiagInfoSeverity(info) == LLVMDSError)
        fail_with_message(compilation, LLVMGetDiagInfoDescription(info));
}

static void start(void)
{
    LLVMInstallFatalErrorHandler(on_fatal_error);
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
}

static bool translate(struct compilation *compilation)
{
    struct emitter *e = &compilation->emitter;
    LLVMTargetRef target;
    char *message = NULL;

    if (LLVMGetTargetFromTriple(e->target->triple, &target, &message))
        return fail_with_message(compilation, message);
    compilation->machine = LLVMCreateTargetMachine(target, e->target->triple, e->target->cpu, e->target->features,
                                                   LLVMCodeGenLevelLess, LLVMRelocPIC, LLVMCodeModelSmall);
    if (!compilation->machine)
        return fail(compilation, "LLVM cannot compile for this processor");

    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(compilation->machine);

    LLVMSetTarget(e->module, e->target->triple);
    LLVMSetModuleDataLayout(e->module, layout);
    LLVMDisposeTargetData(layout);
    if (!emit_function(e))
        return fail(compilation, "out of memory");
    if (LLVMVerifyModule(e->module, LLVMReturnStatusAction, &message))
        return fail_with_message(compilation, message);
    LLVMDisposeMessage(message);
    return true;
}

static bool optimise(struct compilation *compilation)
{
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef error = LLVMRunPasses(compilation->emitter.module, PASSES, compilation->machine, options);

    LLVMDisposePassBuilderOptions(options);
    if (error) {
        char *message = LLVMGetErrorMessage(error);

        fail(compilation, message);
        LLVMDisposeErrorMessage(message);
    }
    return !error;
}

/* The bytes of the file and a zero after them, or NULL. */
static void *generate(struct compilation *compilation, LLVMModuleRef module, LLVMCodeGenFileType type,
                      size_t *size_bytes)
{
    LLVMMemoryBufferRef buffer;
    char *message = NULL;

    if (LLVMTargetMachineEmitToMemoryBuffer(compilation->machine, module, type, &message, &buffer)) {
        fail_with_message(compilation, message);
        return NULL;
    }
    *size_bytes = LLVMGetBufferSize(buffer);

    void *file = calloc(*size_bytes + 1, 1);

    if (file)
        memcpy(file, LLVMGetBufferStart(buffer), *size_bytes);
    else
        fail(compilation, "out of memory");
    LLVMDisposeMemoryBuffer(buffer);
    return file;
}

static void run_stages(struct compilation *compilation)
{
    const struct emitter *e = &compilation->emitter;
    struct jit_result *result = compilation->result;

    if (!*e->request->abandoned && (!translate(compilation) || !optimise(compilation)))
        return;
    if (*e->request->abandoned) {
        fail(compilation, "abandoned");
        return;
    }
    if (e->request->wants_assembly) {
        /* Generating code changes the module. */
        LLVMModuleRef copy = LLVMCloneModule(e->module);
        size_t size_bytes;

        result->assembly = generate(compilation, copy, LLVMAssemblyFile, &size_bytes);
        LLVMDisposeModule(copy);
    }
    result->object = generate(compilation, e->module, LLVMObjectFile, &result->object_bytes);
}

/* After a fatal error LLVM's objects are in no state to be freed, and are left. */
static bool run_guarded(struct compilation *compilation)
{
    if (setjmp(compilation->escape))
        return false;
    run_stages(compilation);
    if (compilation->machine)
        LLVMDisposeTargetMachine(compilation->machine);
    LLVMDisposeModule(compilation->emitter.module);
    LLVMContextDispose(compilation->emitter.context);
    return !compilation->result->error[0];
}

static bool compile(const struct jit_request *request, struct jit_result *result)
{
    LLVMContextRef context = LLVMContextCreate();
    struct compilation compilation = {
        .emitter = {request, &targets[request->isa], context, LLVMModuleCreateWithNameInContext("scoria", context)},
        .result = result,
    };

    LLVMContextSetDiagnosticHandler(context, on_diagnostic, &compilation);
    current = &compilation;

    bool compiled = run_guarded(&compilation);

    current = NULL;
    return compiled;
}

__attribute__((visibility("default"))) const struct jit_module scoria_jit_module = {JIT_INTERFACE, start, compile};
