/* Value noise and cellular noise on an integer hash. */
#include "noise.h"

float noise_white(int x, int y, uint32_t seed)
{
    uint32_t bits = (uint32_t)x * 0x9e3779b1U ^ (uint32_t)y * 0x85ebca77U ^ (seed + 1) * 0xc2b2ae3dU;

    bits = (bits ^ bits >> 15) * 0x2c1b3c6dU;
    bits = (bits ^ bits >> 13) * 0x297a2d39U;
    return (float)((bits ^ bits >> 16) >> 8) / (float)(1 << 24);
}

/* The period is a power of two. */
static float periodic_white(int x, int y, int period, uint32_t seed)
{
    return noise_white(x & (period - 1), y & (period - 1), seed);
}

static float smooth(float x, float y, int period, uint32_t seed)
{
    int left = (int)floorf(x), top = (int)floorf(y);
    float across = smoothstep(0, 1, x - (float)left), rows[2];

    for (int i = 0; i < 2; i++)
        rows[i] =
            mix(periodic_white(left, top + i, period, seed), periodic_white(left + 1, top + i, period, seed), across);
    return mix(rows[0], rows[1], smoothstep(0, 1, y - (float)top));
}

float noise_fractal(float x, float y, int period, int octaves, uint32_t seed)
{
    float sum = 0, weights = 0;

    for (int octave = 0; octave < octaves; octave++) {
        float frequency = (float)(1 << octave);

        sum += smooth(x * frequency, y * frequency, period << octave, seed * 16 + octave) / frequency;
        weights += 1 / frequency;
    }
    return sum / weights;
}

struct noise_cells noise_cells(float x, float y, int period, uint32_t seed)
{
    float nearest = INFINITY, second = INFINITY;

    for (int i = 0; i < 9; i++) {
        int column = (int)floorf(x) + i % 3 - 1, row = (int)floorf(y) + i / 3 - 1;
        float dx = (float)column + periodic_white(column, row, period, seed) - x;
        float dy = (float)row + periodic_white(column, row, period, seed + 1) - y;
        float squared = dx * dx + dy * dy;

        second = MIN(second, MAX(nearest, squared));
        nearest = MIN(nearest, squared);
    }
    return (struct noise_cells){sqrtf(nearest), sqrtf(second)};
}
