/* Runs a shader on a machine, in the interpreter. */
#include "machine.h"
#include "scoria/tier/tier.h"

static bool run_program(struct ir_program *program, uint32_t subgroup_count)
{
    const void *const arguments[IR_ARGUMENTS] = {0};
    struct tier *tier = tier_create(SETTING_JIT_OFF, CPU_BASELINE);
    struct tier_thread *thread = tier_thread_create();
    struct tier_code *code = tier_code_create(tier, program, "test");
    bool ran = code && tier_run_group(code, thread, arguments, subgroup_count);

    tier_code_destroy(code);
    tier_thread_destroy(thread);
    tier_destroy(tier);
    return ran;
}

bool machine_run(struct machine *machine, const struct gpu_shader *code)
{
    struct spirv_shader *shader = machine_create_shader(machine, code);
    struct ir_program *program = shader ? machine_build(machine, shader) : NULL;
    bool ran = program && run_program(program, (uint32_t)divide_up(machine_invocations(&machine->info), IR_LANES));

    spirv_shader_release(shader);
    return ran;
}
