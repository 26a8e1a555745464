/* The libFuzzer target for the front end and the IR passes. An input is a SPIR-V module.
 *
 * A module that is accepted must also build into a program that the IR's checker accepts. It is not run, since it may
 * hold device addresses. */
#include <stdio.h>
#include <stdlib.h>

#include "machine.h"
#include "mutate.h"

#define BYTE_MUTATION_ODDS 16

size_t LLVMFuzzerMutate(uint8_t *data, size_t size_bytes, size_t capacity_bytes);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_bytes, size_t capacity_bytes, unsigned seed);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_bytes);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_bytes, size_t capacity_bytes, unsigned seed)
{
    if (seed % BYTE_MUTATION_ODDS == 0)
        return LLVMFuzzerMutate(data, size_bytes, capacity_bytes);
    return sizeof(uint32_t) * mutate_module((uint32_t *)data, (uint32_t)(size_bytes / sizeof(uint32_t)),
                                            (uint32_t)(capacity_bytes / sizeof(uint32_t)), seed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_bytes)
{
    static struct machine machine;

    /* Only the stage of an entry point gets past the parser. libFuzzer's inputs come from malloc, so are aligned. */
    FOR_EACH_BIT (stage, VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT) {
        struct gpu_shader code = {(VkShaderStageFlagBits)(1U << stage), (const uint32_t *)data, size_bytes};
        struct spirv_shader *shader = machine_create_shader(&machine, &code);

        if (!shader)
            continue;

        struct ir_program *program = machine_build(&machine, shader);
        const char *fault = program ? ir_program_check(program) : machine.error;

        if (fault) {
            (void)fprintf(stderr, "an accepted module fails: %s\n", fault);
            abort();
        }
        ir_program_destroy(program);
        spirv_shader_release(shader);
        break;
    }
    return 0;
}
