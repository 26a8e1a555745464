/* Counts what the driver takes from the system, and refuses on demand. Nothing else in the process is affected. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct supply {
    /* Requests for memory, files and threads are numbered from 0. Those in [first_refused, end_refused) fail. */
    _Atomic uint64_t request_count, first_refused, end_refused;
    atomic_bool refuses_threads;

    _Atomic int64_t live_blocks, mapped_bytes;
    _Atomic uint64_t started_threads;
};

__attribute__((visibility("default"))) extern struct supply supply;
