/* The host of the trial translation. It answers with values that nothing is known of, and notes what it is asked. */
#pragma once

#include "scoria/spirv/spirv.h"

struct trial_host {
    struct spirv_host host;
    struct spirv_info *info;
};

void trial_host_init(struct trial_host *trial, struct ir_builder *b, struct spirv_info *info);
