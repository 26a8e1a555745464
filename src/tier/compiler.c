/* The queue of hot codes and the thread that compiles them. No failure here is an error, since the interpreter gives
 * the same bits; the first gets a warning. */
#include "compiler.h"

#include <stdlib.h>

#include "dump.h"
#include "module.h"
#include "scoria/base/library.h"
#include "scoria/base/log.h"
#include "scoria/base/thread.h"
#include "scoria/base/trace.h"

/* LLVM's time and memory grow faster than a program's length. */
#define MAX_STEPS 50000

void tier_compiler_init(struct tier_compiler *compiler)
{
    *compiler = (struct tier_compiler){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
}

void tier_compiler_finish(struct tier_compiler *compiler)
{
    pthread_cond_destroy(&compiler->changed);
    pthread_mutex_destroy(&compiler->lock);
}

bool tier_compiler_stop(struct tier_compiler *compiler)
{
    if (!compiler->started)
        return true;
    library_await(&compiler->loading);
    pthread_mutex_lock(&compiler->lock);

    pthread_t thread = compiler->thread;
    bool orphaned = compiler->loading;

    compiler->orphaned = orphaned;
    compiler->stopping = true;
    pthread_cond_broadcast(&compiler->changed);
    pthread_mutex_unlock(&compiler->lock);
    if (orphaned)
        pthread_detach(thread);
    else
        pthread_join(thread, NULL);
    return !orphaned;
}

static void give_up(struct tier_compiler *compiler, const char *cause)
{
    if (!atomic_exchange(&compiler->unavailable, true))
        log_message(LOG_WARNING,
                    "cannot compile shaders, so they stay in the slower interpreter: %s. "
                    "Set SCORIA_JIT=off to accept that.",
                    cause);
}

void tier_compiler_load(struct tier_compiler *compiler)
{
    char error[JIT_ERROR_BYTES];

    if (jit_module_is_loaded())
        return;
    trace_begin("load", "LLVM");

    uint64_t float_mode = cpu_float_mode_enter();
    bool loaded = jit_module_load(error);

    cpu_float_mode_leave(float_mode);
    trace_end();
    if (!loaded)
        give_up(compiler, error);
}

static void install(struct tier_code *code, const struct jit_result *result, uint64_t start_ns)
{
    const char *error = loader_load(&code->machine_code, result->object, result->object_bytes, JIT_FUNCTION_SYMBOL);

    if (error) {
        give_up(&code->tier->compiler, error);
        return;
    }
    log_message(LOG_DEBUG, "compiled %s: %u steps to %zu bytes in %.1f ms.", code->name, code->program->step_count,
                code->machine_code.entry_bytes, (double)(clock_now_ns() - start_ns) / 1e6);
    tier_dump_machine_code(code, result->assembly);
    atomic_store_explicit(&code->function, (jit_function *)code->machine_code.entry, memory_order_release);
}

static void compile(struct tier_code *code)
{
    static interp_evaluator *const evaluators[] = CPU_VARIANTS(interp_evaluate);
    struct tier *tier = code->tier;
    const struct jit_request request = {code->program, tier->isa, evaluators[tier->isa], &code->abandoned,
                                        tier_dump_is_wanted()};
    struct jit_result result = {0};
    uint64_t start_ns = clock_now_ns();
    enum jit_outcome outcome = jit_module_compile(&request, &result);

    if (outcome == JIT_COMPILED)
        install(code, &result, start_ns);
    else if (outcome == JIT_FAILED && !code->abandoned)
        log_message(tier->compiler.failure_count++ ? LOG_INFO : LOG_WARNING,
                    "cannot compile %s, so it stays in the slower interpreter: %s.", code->name, result.error);
    free(result.object);
    free(result.assembly);
}

/* Called with the lock, which it lets go meanwhile. */
static void settle(struct tier_compiler *compiler, struct tier_code *code)
{
    code->state = TIER_CODE_COMPILING;
    pthread_mutex_unlock(&compiler->lock);
    trace_begin("compile", code->name);
    if (!compiler->unavailable && code->program->step_count <= MAX_STEPS)
        compile(code);
    trace_end();
    ir_program_destroy(code->program);
    code->program = NULL;
    pthread_mutex_lock(&compiler->lock);
    code->state = TIER_CODE_SETTLED;
    if (code->abandoned)
        tier_code_free(code);
    pthread_cond_broadcast(&compiler->changed);
}

static struct tier_code *take_hottest(struct tier_compiler *compiler)
{
    struct tier_code **hottest = &compiler->waiting;

    for (struct tier_code **link = hottest; *link; link = &(*link)->next_waiting)
        if (tier_code_heat(*link) > tier_code_heat(*hottest))
            hottest = link;

    struct tier_code *code = *hottest;

    *hottest = code->next_waiting;
    return code;
}

static void *serve(void *argument)
{
    struct tier_compiler *compiler = argument;

    tier_compiler_load(compiler);
    pthread_mutex_lock(&compiler->lock);
    compiler->loading = 0;
    while (!compiler->stopping) {
        if (compiler->waiting)
            settle(compiler, take_hottest(compiler));
        else
            pthread_cond_wait(&compiler->changed, &compiler->lock);
    }
    pthread_mutex_unlock(&compiler->lock);
    if (compiler->orphaned)
        tier_free(CONTAINER_OF(compiler, struct tier, compiler));
    return NULL;
}

void tier_compiler_enqueue(struct tier_code *code)
{
    struct tier_compiler *compiler = &code->tier->compiler;

    if (compiler->unavailable)
        return;
    pthread_mutex_lock(&compiler->lock);
    if (!compiler->started) {
        compiler->started = thread_start(&compiler->thread, "scoria-jit", serve, compiler);
        compiler->loading = compiler->started;
    }

    bool started = compiler->started;

    if (started && code->state == TIER_CODE_COLD) {
        code->state = TIER_CODE_WAITING;
        code->next_waiting = compiler->waiting;
        compiler->waiting = code;
        pthread_cond_broadcast(&compiler->changed);
    }
    pthread_mutex_unlock(&compiler->lock);
    if (!started)
        give_up(compiler, "no thread could be started");
}

/* The compiler's thread does the work here too, since the caller's stack may be too small for LLVM. */
jit_function *tier_compiler_compile_now(struct tier_code *code)
{
    struct tier_compiler *compiler = &code->tier->compiler;

    if (code->state == TIER_CODE_COLD)
        tier_compiler_enqueue(code);
    if (code->state == TIER_CODE_WAITING || code->state == TIER_CODE_COMPILING) {
        pthread_mutex_lock(&compiler->lock);
        while (code->state != TIER_CODE_SETTLED)
            pthread_cond_wait(&compiler->changed, &compiler->lock);
        pthread_mutex_unlock(&compiler->lock);
    }
    return code->function;
}

bool tier_compiler_withdraw(struct tier_code *code)
{
    struct tier_compiler *compiler = &code->tier->compiler;

    if (code->state == TIER_CODE_COLD)
        return true;
    pthread_mutex_lock(&compiler->lock);
    if (code->state == TIER_CODE_WAITING) {
        struct tier_code **link = &compiler->waiting;

        while (*link != code)
            link = &(*link)->next_waiting;
        *link = code->next_waiting;
    }

    bool busy = code->state == TIER_CODE_COMPILING;

    code->abandoned = busy;
    pthread_mutex_unlock(&compiler->lock);
    return !busy;
}
