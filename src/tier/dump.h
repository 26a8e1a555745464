/* The files that SCORIA_DUMP asks for. These do nothing when it is not set. */
#pragma once

#include "code.h"

bool tier_dump_is_wanted(void);
void tier_dump_program(const struct tier_code *code);

/* Also tells `perf` the function's name. */
void tier_dump_machine_code(const struct tier_code *code, const char *assembly);
