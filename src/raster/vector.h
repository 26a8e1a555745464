/* Four lanes, which every CPU has: a vertex's position, a plane, or the pixels of a quad. */
#pragma once

#include "scoria/raster/draw.h"

typedef int32_t raster_int4 __attribute__((vector_size(16)));

/* Bit i is the sign of lane i. */
static inline uint32_t raster_signs(raster_int4 lanes)
{
#ifdef __SSE__
    return (uint32_t)__builtin_ia32_movmskps((raster_float4)lanes);
#else
    raster_int4 bits = lanes >> 31 & (raster_int4){1, 2, 4, 8};

    return (uint32_t)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}
