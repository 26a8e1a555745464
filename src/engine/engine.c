/* An engine's life, and the commands that only steer others. */
#include <stdarg.h>
#include <stdlib.h>

#include "pass.h"
#include "scoria/base/log.h"
#include "scoria/base/trace.h"
#include "scoria/base/workers.h"

struct engine *engine_create(struct kernel_cache *cache, const _Atomic uint32_t *stop_flag)
{
    struct engine *engine = malloc(sizeof(*engine));

    if (engine) {
        *engine = (struct engine){.cache = cache, .stop_flag = stop_flag};
        workers_retain();
    }
    return engine;
}

static void destroy_workers(struct engine *engine)
{
    for (uint32_t i = 0; i < engine->worker_count; i++) {
        struct engine_worker *worker = &engine->workers[i];

        kernel_thread_finish(&worker->thread);
        raster_binner_destroy(worker->binner);
        raster_painter_destroy(worker->painter);
        engine_scratch_destroy(worker->scratch);
        free(worker->shared_memory);
    }
    free(engine->workers);
    engine->workers = NULL;
    engine->worker_count = 0;
}

static bool create_workers(struct engine *engine)
{
    uint32_t count = workers_count();

    engine->workers = aligned_alloc(_Alignof(struct engine_worker), count * sizeof(struct engine_worker));
    if (!engine->workers)
        return false;
    while (engine->worker_count < count) {
        struct engine_worker *worker = &engine->workers[engine->worker_count];

        *worker = (struct engine_worker){0};
        if (!kernel_thread_init(&worker->thread, engine->cache))
            break;
        engine->worker_count++;
    }
    if (engine->worker_count < count)
        destroy_workers(engine);
    return engine->workers != NULL;
}

void engine_destroy(struct engine *engine)
{
    if (!engine)
        return;
    destroy_workers(engine);
    engine_pass_destroy(engine->pass);
    free(engine);
    workers_release();
}

void engine_fail(struct engine *engine, const char *format, ...)
{
    char text[LOG_MESSAGE_BYTES];
    va_list arguments;

    if (engine->failed)
        return;
    engine->failed = true;
    va_start(arguments, format);
    vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    log_message(LOG_ERROR, "%s", text);
}

uint64_t engine_counter(const struct engine *engine, enum engine_counter counter)
{
    uint64_t total = 0;

    for (uint32_t i = 0; i < engine->worker_count; i++)
        total += engine->workers[i].counters[counter];
    return total;
}

static void run_list(struct engine *engine, const struct engine_command *command)
{
    for (; command && !engine->failed && !engine_stopped(engine); command = command->next)
        command->run(engine, command);
}

static void report_stopped_program(const struct engine *engine, uint32_t worker)
{
    const struct kernel_program *program = engine->workers[worker].thread.stopped;

    for (uint32_t i = 0; i < worker; i++) {
        if (engine->workers[i].thread.stopped == program)
            return;
    }
    if (program)
        log_message(LOG_ERROR, "the pipeline \"%s\" was running when work was stopped.", kernel_program_name(program));
}

static void report_faults(struct engine *engine)
{
    for (uint32_t i = 0; i < engine->worker_count; i++) {
        if (engine->workers[i].thread.failed)
            engine_fail(engine, "the device is lost: a kernel could not be built or run, most likely for lack of "
                                "host memory.");
    }
    if (!engine_stopped(engine))
        return;
    for (uint32_t i = 0; i < engine->worker_count; i++)
        report_stopped_program(engine, i);
    engine->failed = true;
}

VkResult engine_execute(struct engine *engine, const struct engine_command *first)
{
    if (!engine->workers && !create_workers(engine))
        engine_fail(engine, "the device is lost: there is no host memory to run commands in.");

    uint64_t float_mode = cpu_float_mode_enter();

    engine->skipping = false;
    trace_begin("commands", NULL);
    run_list(engine, first);
    engine_run_end_pass(engine, NULL);
    trace_end();
    cpu_float_mode_leave(float_mode);
    report_faults(engine);
    return engine->failed ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void engine_run_call(struct engine *engine, const struct engine_command *command)
{
    run_list(engine, ((const struct engine_call *)command)->first);
}

/* Within a tile, draws already follow one another. */
void engine_run_barrier(struct engine *engine, const struct engine_command *command)
{
    if (!((const struct engine_barrier *)command)->by_region)
        engine_flush(engine);
}

void engine_run_condition(struct engine *engine, const struct engine_command *command)
{
    const struct engine_condition *condition = (const struct engine_condition *)command;

    engine->skipping = condition->value && (*condition->value != 0) == condition->inverted;
}
