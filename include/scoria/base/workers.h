/* The one pool of threads that renders for every device. They start at first need. */
#pragma once

#include "scoria/base/macros.h"

/* Each device holds a reference; the threads end with the last. */
void workers_retain(void);
void workers_release(void);

/* How many threads render, the one that asks included: SCORIA_THREADS, or the usable cores. */
uint32_t workers_count(void);

/* Runs `job` on the calling thread as worker 0, and on up to `wanted - 1` others, each with its own index below
 * workers_count(). Others join only if they are free in time, so the job draws its work from a shared counter and
 * returns when none is left. The call returns when every worker has. */
void workers_run(uint32_t wanted, void (*job)(void *context, uint32_t worker), void *context);

/* Calls `item` once for each index below `count`, on up to `wanted` workers. */
void workers_for_each(uint32_t wanted, uint32_t count, void (*item)(void *context, uint32_t worker, uint32_t index),
                      void *context);
