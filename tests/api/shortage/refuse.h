/* The system refuses each of the driver's requests for memory, files and threads in turn.
 *
 * The work must then give its usual result, or stop at a call that reports the lack. After that the device must do the
 * same work rightly, or be lost. Either way it must give back all that it took. */
#pragma once

#include "harness.h"

struct work {
    uint64_t (*run)(struct gpu *gpu, uint32_t argument); /* gives the same for every run that gets to its end */
    uint32_t argument;
    const struct gpu_options *options; /* for the gpu; may be NULL */
    VkResult other_lack;               /* a result that reports the lack, besides those for memory */
    void (*clean_up)(void);            /* may be NULL */
};

void refuse_each_request(const struct work *work);
