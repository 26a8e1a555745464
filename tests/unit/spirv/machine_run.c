/* Runs a shader on a machine, in the interpreter. */
#include "machine.h"
#include "scoria/tier/tier.h"

/* Takes the program over. */
static bool run_program(const struct machine *machine, struct ir_program *program)
{
    uint32_t subgroup_count = (uint32_t)divide_up(machine_invocations(&machine->info), IR_LANES);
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
    bool ran = program && run_program(machine, program);

    spirv_shader_release(shader);
    return ran;
}

/* The module has been accepted, so its instructions have lengths. */
static bool has_addresses(const struct gpu_shader *code)
{
    const uint32_t *end = code->words + code->size_bytes / sizeof(uint32_t);

    for (const uint32_t *at = code->words + HEADER_WORDS; at < end; at += *at >> SpvWordCountShift) {
        SpvOp op = (SpvOp)(*at & SpvOpCodeMask);

        if ((op == SpvOpTypePointer || op == SpvOpTypeForwardPointer) && *at >> SpvWordCountShift > 2 &&
            at[2] == SpvStorageClassPhysicalStorageBuffer)
            return true;
    }
    return false;
}

const char *machine_try(struct machine *machine, const struct gpu_shader *code, bool *accepted)
{
    struct spirv_shader *shader = machine_create_shader(machine, code);

    *accepted = shader;
    if (!shader)
        return machine->error[0] ? NULL : "it is refused with no reason";

    struct ir_program *program = machine_build(machine, shader);
    const char *fault = program ? ir_program_check(program) : machine->error;

    machine->stop_flag = 1;
    if (fault || has_addresses(code))
        ir_program_destroy(program);
    else if (!run_program(machine, program))
        fault = "it does not run";
    spirv_shader_release(shader);
    return fault;
}
