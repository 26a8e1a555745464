/* The round trip through the queue. */
#include "bench.h"

#define SUBMITS_PER_TURN 100

static void submit(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);
    struct gpu_buffer buffer = gpu_buffer(gpu, sizeof(uint32_t), NULL);
    VkCommandBuffer commands = gpu_begin(gpu);
    uint32_t *word = buffer.data;

    vkCmdFillBuffer(commands, buffer.handle, 0, sizeof(*word), 7);
    gpu_end(commands);
    while (bench_next(bench, SUBMITS_PER_TURN)) {
        for (uint32_t i = 0; i < SUBMITS_PER_TURN; i++) {
            *word = 0;
            gpu_submit(gpu, commands);
            bench_expect_near(*word, 7, 0, "the word of submission", i);
        }
    }
}
BENCH_CASE(submit, 4, "Submit a tiny command buffer and wait")
