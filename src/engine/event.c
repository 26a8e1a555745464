/* Events. Commands run in order, so a wait finds an event unset only if the host has yet to set it. */
#include "scoria/engine/event.h"

#include <time.h>

#include "context.h"

#define POLL_NS 200000

void engine_run_set_event(struct engine *engine, const struct engine_command *command)
{
    const struct engine_set_event *set = (const struct engine_set_event *)command;

    atomic_store_explicit(set->event, set->value, memory_order_release);
}

void engine_run_wait_event(struct engine *engine, const struct engine_command *command)
{
    const struct engine_wait_event *wait = (const struct engine_wait_event *)command;

    while (!atomic_load_explicit(wait->event, memory_order_acquire) && !engine_stopped(engine))
        nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
}
