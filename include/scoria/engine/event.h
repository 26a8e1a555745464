/* The commands that set, reset and wait for events. An event is a word that is not zero while it is set. */
#pragma once

#include "scoria/engine/engine.h"

struct engine_set_event {
    struct engine_command command;
    _Atomic uint32_t *event;
    uint32_t value;
};
void engine_run_set_event(struct engine *engine, const struct engine_command *command);

struct engine_wait_event {
    struct engine_command command;
    const _Atomic uint32_t *event;
};
void engine_run_wait_event(struct engine *engine, const struct engine_command *command);
