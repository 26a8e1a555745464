/* One tier and one thread's registers for a whole test program. */
#include "runner.h"

static struct tier *tier;
static struct tier_thread *thread;

int runner_start(void **state)
{
    tier = tier_create(settings()->jit == SETTING_JIT_ALWAYS ? SETTING_JIT_ALWAYS : SETTING_JIT_OFF, cpu_isa());
    thread = tier_thread_create();
    return tier && thread ? 0 : -1;
}

int runner_stop(void **state)
{
    tier_thread_destroy(thread);
    tier_destroy(tier);
    return 0;
}

struct ir_program *finish(struct ir_builder *b, enum ir_finish_flags flags)
{
    struct ir_program *program = ir_builder_finish(b, flags);
    const char *error = program ? ir_program_check(program) : ir_builder_error(b);

    ir_builder_destroy(b);
    if (error)
        fail_msg("%s", error);
    return program;
}

void run(struct ir_program *program, void *memory, uint32_t count)
{
    struct tier_code *code = tier_code_create(tier, program, "test");

    assert_non_null(code);
    assert_true(tier_run_group(code, thread, (const void *const[IR_ARGUMENTS]){memory}, count));
    tier_code_destroy(code);
}
