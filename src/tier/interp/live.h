/* For how long each step's result and each local needs its register. */
#pragma once

#include "scoria/ir/program.h"

struct live_range {
    uint32_t first, last; /* step indices */
    bool borrows;         /* the step has the register of its operand or local, whose range covers its own */
};

/* One range for each step, then one for each local; an unused local's `first` is UINT32_MAX. The caller frees them.
 * NULL when memory runs out. */
struct live_range *live_ranges(const struct ir_program *program);
