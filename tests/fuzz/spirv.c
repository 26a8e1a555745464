/* The libFuzzer target for the front end, the IR passes and the interpreter. An input is a SPIR-V module. */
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
    /* Each buffer is an object of its own, so that AddressSanitizer sees its ends. One is a null descriptor. */
    static _Alignas(16) uint8_t large[1024], odd[22], small[4];
    static struct machine machine = {{{large, sizeof(large)}, {odd, sizeof(odd)}, {small, sizeof(small)}}};

    /* As indices, these words are in range and out of it. */
    for (size_t i = 0; i < sizeof(large); i++)
        large[i] = i % 4 == 0 || i % 24 > 20 ? (uint8_t)(i * 7 / 4) : 0;

    /* Only the stage of an entry point gets past the parser. libFuzzer's inputs come from malloc, so are aligned. */
    FOR_EACH_BIT (stage, VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT) {
        struct gpu_shader code = {(VkShaderStageFlagBits)(1U << stage), (const uint32_t *)data, size_bytes};
        bool accepted;
        const char *fault = machine_try(&machine, &code, &accepted);

        if (fault) {
            (void)fprintf(stderr, "the module fails: %s\n", fault);
            abort();
        }
        if (accepted)
            break;
    }
    return 0;
}
