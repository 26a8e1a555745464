/* Loading the driver and creating a device. */
#include "bench.h"

static void startup(struct bench *bench)
{
    struct gpu *gpu = bench_gpu(bench, NULL);

    bench_stop(bench);
    GPU_CHECK(vkQueueWaitIdle(gpu->queue));
}
BENCH_CASE(startup, 1.5, "Instance and device ready")
