/* Repeatable noise. All of it repeats after `period` cells in x and y, so that it can fill a tiling texture. */
#pragma once

#include "vector.h"

#define NOISE_NO_PERIOD (1 << 20)

/* From 0 to 1, unrelated for any two arguments. */
float noise_white(int x, int y, uint32_t seed);

/* Smooth, from 0 to 1 about a mean of a half. Each octave has half the cell size and half the weight. */
float noise_fractal(float x, float y, int period, int octaves, uint32_t seed);

/* The distances to the two nearest of a set of points, one somewhere in each cell. */
struct noise_cells {
    float nearest, second;
};

struct noise_cells noise_cells(float x, float y, int period, uint32_t seed);
