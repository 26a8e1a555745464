/* Measuring time. */
#pragma once

#include <stddef.h>

/* On the monotonic clock. */
double timing_now_seconds(void);

/* Sorts the values, of which there is at least one. */
double timing_median(double *values, size_t count);
