/* Exactly rounded operations that some processors have no instruction for. All take and give bit patterns. */
#pragma once

#include "scoria/base/macros.h"

uint64_t soft_fma_64(uint64_t a, uint64_t b, uint64_t c);
uint32_t soft_half_from_float(uint32_t value);
uint32_t soft_float_from_half(uint32_t value);

static inline double double_from_bits(uint64_t bits)
{
    double value;

    memcpy(&value, &bits, sizeof(value));
    return value;
}

static inline uint64_t double_to_bits(double value)
{
    uint64_t bits;

    memcpy(&bits, &value, sizeof(bits));
    return bits;
}

typedef double soft_doubles __attribute__((vector_size(16)));

/* a * b + c for values that came from floats. The product is exact, and the sum is rounded to odd, after which
 * rounding to float gives what one rounding would have. */
static inline soft_doubles soft_fma_32(soft_doubles a, soft_doubles b, soft_doubles c)
{
    typedef uint64_t words __attribute__((vector_size(16)));
    soft_doubles product = a * b, sum = product + c, c_part = sum - product;
    soft_doubles error = (product - (sum - c_part)) + (c - c_part);
    words inexact = (words)((soft_doubles)((words)error & INT64_MAX) > 0.0) >> 63;
    words rounded_outward = ((words)error ^ (words)sum) >> 63 & inexact;

    return (soft_doubles)(((words)sum - rounded_outward) | inexact);
}
