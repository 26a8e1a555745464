/* Runs each program in the best tier that it has, and notices when one is worth compiling.
 *
 * The interpreter counts its work, so no run reads a clock. A thread adds up the work of all its runs and charges each
 * quantum to the code that completes it: fair on average, and rare enough that threads do not fight over the counter.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "code.h"
#include "compiler.h"
#include "dump.h"
#include "module.h"
#include "scoria/base/folder.h"
#include "scoria/base/library.h"
#include "scoria/base/log.h"
#include "scoria/base/trace.h"
#include "share.h"
#include "thread.h"

/* Costs in the interpreter's unit of work, which takes about 2.5 ns. */
#define QUANTUM_WORK 50000
#define LOAD_LLVM_WORK 15000000
#define COMPILE_FIXED_WORK 1000000
#define COMPILE_STEP_WORK 40000

struct tier *tier_create(enum setting_jit jit, enum cpu_isa isa)
{
    static interp_runner *const runners[] = CPU_VARIANTS(interp_run);
    struct tier *tier = aligned_alloc(CACHE_LINE_BYTES, sizeof(*tier));

    if (!tier)
        return NULL;
    *tier = (struct tier){.interpret = runners[isa], .jit = jit, .isa = isa, .share_lock = PTHREAD_MUTEX_INITIALIZER};
    tier_compiler_init(&tier->compiler);
    if (jit != SETTING_JIT_OFF) {
        /* The compiler's thread may outlive a dlclose. Pinning takes the dynamic linker's lock, so it cannot be left to
         * a worker: the program may hold that lock while it waits for the work. */
        library_pin();
        jit_module_watch_exit();
    }
    /* For the same reason, a run must never have to wait for another thread to load LLVM. */
    if (jit == SETTING_JIT_ALWAYS)
        tier_compiler_load(&tier->compiler);
    return tier;
}

void tier_free(struct tier *tier)
{
    tier_compiler_finish(&tier->compiler);
    map_finish(&tier->shared, NULL);
    pthread_mutex_destroy(&tier->share_lock);
    free(tier);
}

void tier_destroy(struct tier *tier)
{
    if (!tier)
        return;

    struct tier_counts counts = tier_counts(tier);

    log_message(LOG_INFO, "programs run with %s: %" PRIu64 " interpreted, %" PRIu64 " compiled.",
                cpu_isa_name(tier->isa), counts.interpreted_programs, counts.compiled_programs);
    if (tier_compiler_stop(&tier->compiler))
        tier_free(tier);
}

struct tier_counts tier_counts(const struct tier *tier)
{
    return (struct tier_counts){tier->run_counts[false], tier->run_counts[true]};
}

struct tier_code *tier_code_create(struct tier *tier, struct ir_program *program, const char *name)
{
    static _Atomic uint64_t last_serial;
    struct tier_code *code = aligned_alloc(CACHE_LINE_BYTES, sizeof(*code));

    if (!code) {
        ir_program_destroy(program);
        return NULL;
    }
    *code = (struct tier_code){
        .yields = program->yields,
        .frame_bytes = program->frame_bytes,
        .serial = ++last_serial,
        .tier = tier,
        .compile_work = COMPILE_FIXED_WORK + (uint64_t)program->step_count * COMPILE_STEP_WORK,
        .program = program,
    };
    folder_plain_name(code->name, sizeof(code->name), name ? name : "program");
    tier_dump_program(code);
    if (!interp_program_init(&code->interpreted, program)) {
        tier_code_free(code);
        return NULL;
    }
    code->run_work = code->interpreted.instruction_count;
    if (tier->jit == SETTING_JIT_OFF) {
        ir_program_destroy(program);
        code->program = NULL;
        code->state = TIER_CODE_SETTLED;
    }
    return code;
}

void tier_code_free(struct tier_code *code)
{
    if (code->program)
        ir_program_destroy(code->program);
    interp_program_finish(&code->interpreted);
    loader_unload(&code->machine_code);
    free(code);
}

void tier_code_destroy(struct tier_code *code)
{
    if (code && tier_code_unshare(code) && tier_compiler_withdraw(code))
        tier_code_free(code);
}

static uint64_t coming_work(const struct tier_code *code)
{
    uint64_t work;

    return __builtin_mul_overflow((uint64_t)code->expected_runs, (uint64_t)code->run_work, &work)
               ? INT64_MAX
               : MIN(work, (uint64_t)INT64_MAX);
}

uint64_t tier_code_heat(const struct tier_code *code)
{
    return code->spent_work + coming_work(code);
}

/* Loading LLVM serves every program, so the work of all of them pays for it. */
static void compile_if_hot(struct tier_code *code)
{
    if (code->state == TIER_CODE_COLD && tier_code_heat(code) >= code->compile_work &&
        (jit_module_is_loaded() || code->tier->spent_work + coming_work(code) >= code->compile_work + LOAD_LLVM_WORK))
        tier_compiler_enqueue(code);
}

void tier_expect(struct tier_code *code, uint64_t run_count)
{
    if (code->state != TIER_CODE_COLD || code->tier->jit != SETTING_JIT_AUTO)
        return;
    atomic_store_explicit(&code->expected_runs, run_count, memory_order_relaxed);
    compile_if_hot(code);
}

static void charge(struct tier_code *code, uint64_t work, uint64_t run_work)
{
    if (code->state == TIER_CODE_SETTLED)
        return;
    code->spent_work += work;
    code->tier->spent_work += work;
    code->run_work = (code->run_work + run_work) / 2;
    compile_if_hot(code);
}

static ALWAYS_INLINE void count_run(struct tier_code *code, bool compiled)
{
    if (UNLIKELY(!atomic_load_explicit(&code->has_run[compiled], memory_order_relaxed)) &&
        !atomic_exchange(&code->has_run[compiled], true)) {
        code->tier->run_counts[compiled]++;
        trace_instant(compiled ? "runs compiled" : "runs interpreted", code->name);
    }
}

/* One run, or one group, in the tier that the code had when it began. */
struct run {
    struct tier_code *code;
    jit_function *function;
    struct tier_level *level;
    uint8_t *registers;
    uint64_t work, failure_count;
};

static ALWAYS_INLINE bool begin_run(struct run *run, struct tier_code *code, struct tier_thread *thread,
                                    size_t frames_bytes)
{
    struct tier_level *level = *thread->next_level;
    jit_function *function = atomic_load_explicit(&code->function, memory_order_acquire);
    uint8_t *registers = NULL;

    if (!function && code->tier->jit == SETTING_JIT_ALWAYS)
        function = tier_compiler_compile_now(code);
    if (UNLIKELY(!level))
        level = *thread->next_level = calloc(1, sizeof(*level));
    if (UNLIKELY(!level ||
                 (level->frames.size_bytes < frames_bytes && !tier_buffer_grow(&level->frames, frames_bytes)) ||
                 (!function && !(registers = tier_level_registers(level, code->serial, &code->interpreted))))) {
        thread->failure_count++;
        return false;
    }
    count_run(code, function);
    *run = (struct run){code, function, level, registers, .failure_count = thread->failure_count};
    return true;
}

static ALWAYS_INLINE uint32_t run_to_yield(struct run *run, const void *const arguments[IR_ARGUMENTS], void *frame,
                                           uint32_t resume)
{
    if (run->function)
        return run->function(arguments[0], arguments[1], arguments[2], arguments[3], frame, resume);
    return run->code->tier->interpret(&run->code->interpreted, run->registers, arguments, frame, resume, &run->work);
}

static ALWAYS_INLINE bool end_run(const struct run *run, struct tier_thread *thread)
{
    if (!run->function && UNLIKELY((thread->uncharged_work += run->work) >= QUANTUM_WORK)) {
        charge(run->code, thread->uncharged_work, run->work);
        thread->uncharged_work = 0;
    }
    return thread->failure_count == run->failure_count;
}

bool tier_run(struct tier_code *code, struct tier_thread *thread, const void *const arguments[IR_ARGUMENTS])
{
    struct tier_level **level = thread->next_level;
    struct run run;

    if (!begin_run(&run, code, thread, code->frame_bytes))
        return false;
    thread->next_level = &run.level->inner;
    run_to_yield(&run, arguments, run.level->frames.data, 0);
    thread->next_level = level;
    return end_run(&run, thread);
}

bool tier_run_group(struct tier_code *code, struct tier_thread *thread, const void *const arguments[IR_ARGUMENTS],
                    uint32_t count)
{
    /* Instances that never yield run one after the other, and share a frame. */
    size_t stride_bytes = code->yields ? code->frame_bytes : 0;
    size_t frames_bytes = code->yields ? stride_bytes * count : code->frame_bytes;
    const void *own[IR_ARGUMENTS] = {arguments[0], arguments[1], arguments[2]};
    struct tier_level **level = thread->next_level;
    struct run run;

    if (!count)
        return true;
    if (!begin_run(&run, code, thread, frames_bytes + count * sizeof(uint32_t)))
        return false;

    uint8_t *frames = run.level->frames.data;
    uint32_t *resumes = (uint32_t *)(frames + frames_bytes);

    thread->next_level = &run.level->inner;
    for (bool first = true, yielded = true; yielded; first = false) {
        yielded = false;
        for (uint32_t i = 0; i < count; i++) {
            if (!first && !resumes[i])
                continue;
            own[IR_ARGUMENTS - 1] = (const void *)(uintptr_t)i;
            /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): begin_run was asked for more than 0 bytes. */
            resumes[i] = run_to_yield(&run, own, frames + i * stride_bytes, first ? 0 : resumes[i]);
            yielded |= resumes[i] != 0;
        }
    }
    thread->next_level = level;
    return end_run(&run, thread);
}
