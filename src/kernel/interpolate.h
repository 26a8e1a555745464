/* The inputs of a fragment shader. */
#pragma once

#include "pixels.h"

struct kernel_interpolator {
    const struct kernel_pixels *pixels;
    const struct kernel_record *record;
    uint32_t samples;
    struct ir_value *sample;   /* that is being shaded, or NULL if the pixel is shaded once */
    bool all_at_sample;        /* inputs that ask for no position are taken at that sample too */
    struct ir_value *coverage; /* as the shader sees it */
};

/* Any input but HelperInvocation and ViewIndex. */
struct ir_value *kernel_interpolate(const struct kernel_interpolator *interpolator, const struct spirv_io *io);

/* About how much of the pixel a smooth line covers: exactly, if the pixel were turned to lie along the line. */
struct ir_value *kernel_line_coverage(const struct kernel_interpolator *interpolator);
