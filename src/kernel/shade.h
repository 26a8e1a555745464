/* The kernel that runs a fragment shader and all that comes after it. */
#pragma once

#include "blend.h"
#include "depth.h"

struct kernel_shade_key {
    uint8_t stage, images;
    bool blocks;
    uint8_t samples;
    bool per_sample, all_at_sample;
    bool alpha_to_coverage, alpha_to_one;
    bool smooth_lines;
    bool reports_coverage; /* what is left of it goes back to the list of quads */
    struct kernel_tests late_tests;
    struct kernel_merge merges[KERNEL_MAX_COLOURS];
};

/* The recipe's key is a struct kernel_shade_key and its context the program. */
bool kernel_build_shade(struct ir_builder *b, const struct kernel_recipe *recipe);
