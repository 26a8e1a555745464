/* Eight vertices, triangles or quads side by side, for the sources that are built once per instruction set.
 *
 * The number is the same on every CPU because it shapes the order of quads. Compilers split arithmetic into narrower
 * registers well, but not comparisons and shuffles, so those go by halves where registers are narrower. */
#pragma once

#include <math.h>

#include "scoria/base/macros.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#define LANES 8
#define FOR_EACH_LANE(lane) _Pragma("GCC unroll 8") for (uint32_t lane = 0; (lane) < LANES; (lane)++)

typedef int32_t lanes_int __attribute__((vector_size(4 * LANES)));
typedef uint32_t lanes_word __attribute__((vector_size(4 * LANES)));
typedef float lanes_float __attribute__((vector_size(4 * LANES)));

typedef int32_t half_int __attribute__((vector_size(2 * LANES)));
typedef float half_float __attribute__((vector_size(2 * LANES)));
typedef double half_double __attribute__((vector_size(4 * LANES)));

#define LANE_NUMBERS ((lanes_int){0, 1, 2, 3, 4, 5, 6, 7})

/* Between eight lanes and their halves, for any type of lane. */
#define LANES_LOW(x) __builtin_shufflevector(x, x, 0, 1, 2, 3)
#define LANES_HIGH(x) __builtin_shufflevector(x, x, 4, 5, 6, 7)

static ALWAYS_INLINE lanes_int lanes_join(half_int low, half_int high)
{
#ifdef __AVX2__
    return (lanes_int)_mm256_set_m128i((__m128i)high, (__m128i)low);
#else
    return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
#endif
}

/* All ones in the lanes where the comparison holds. */
#ifdef __AVX2__
#define LANES_TEST(x, test, y) ((x)test(y))
#else
#define LANES_TEST(x, test, y) lanes_join(LANES_LOW(x) test LANES_LOW(y), LANES_HIGH(x) test LANES_HIGH(y))
#endif

static ALWAYS_INLINE lanes_int lanes_of(int32_t x)
{
    return (lanes_int){x, x, x, x, x, x, x, x};
}

static ALWAYS_INLINE lanes_int lanes_less(lanes_int x, lanes_int y)
{
    return LANES_TEST(x, <, y);
}

static ALWAYS_INLINE lanes_int lanes_is_zero(lanes_int x)
{
    return LANES_TEST(x, ==, lanes_of(0));
}

/* Bit i is the sign of lane i. */
static ALWAYS_INLINE uint32_t lanes_signs(lanes_int x)
{
#ifdef __AVX2__
    return (uint32_t)_mm256_movemask_ps((__m256)x);
#else
    lanes_int bits = x >> 31 & (lanes_int){1, 2, 4, 8, 16, 32, 64, 128};
    half_int pairs = LANES_LOW(bits) | LANES_HIGH(bits);

    return (uint32_t)(pairs[0] | pairs[1] | pairs[2] | pairs[3]);
#endif
}

static ALWAYS_INLINE lanes_int lanes_select(lanes_int mask, lanes_int if_set, lanes_int if_clear)
{
    return if_clear ^ (mask & (if_set ^ if_clear));
}

static ALWAYS_INLINE lanes_int lanes_min(lanes_int x, lanes_int y)
{
#ifdef __AVX2__
    return (lanes_int)_mm256_min_epi32((__m256i)x, (__m256i)y);
#else
    return lanes_select(lanes_less(x, y), x, y);
#endif
}

static ALWAYS_INLINE lanes_int lanes_max(lanes_int x, lanes_int y)
{
#ifdef __AVX2__
    return (lanes_int)_mm256_max_epi32((__m256i)x, (__m256i)y);
#else
    return lanes_select(lanes_less(x, y), y, x);
#endif
}

/* To nearest even. What does not fit gives a value that depends on the CPU. */
static ALWAYS_INLINE lanes_int lanes_round(lanes_float x)
{
#ifdef __AVX2__
    return (lanes_int)_mm256_cvtps_epi32(x);
#else
    lanes_int rounded = {0};

    FOR_EACH_LANE (lane)
        rounded[lane] = (int32_t)lrintf(x[lane]);
    return rounded;
#endif
}

/* ---- Doubles. */

struct lanes_double {
    half_double halves[2];
};

#define FOR_EACH_HALF(half) _Pragma("GCC unroll 2") for (uint32_t half = 0; (half) < 2; (half)++)

static ALWAYS_INLINE struct lanes_double lanes_widen_int(lanes_int x)
{
#ifdef __AVX2__
    return (struct lanes_double){
        {_mm256_cvtepi32_pd((__m128i)LANES_LOW(x)), _mm256_cvtepi32_pd((__m128i)LANES_HIGH(x))}};
#else
    return (struct lanes_double){
        {__builtin_convertvector(LANES_LOW(x), half_double), __builtin_convertvector(LANES_HIGH(x), half_double)}};
#endif
}

static ALWAYS_INLINE struct lanes_double lanes_widen_float(lanes_float x)
{
#ifdef __AVX2__
    return (struct lanes_double){{_mm256_cvtps_pd(LANES_LOW(x)), _mm256_cvtps_pd(LANES_HIGH(x))}};
#else
    return (struct lanes_double){
        {__builtin_convertvector(LANES_LOW(x), half_double), __builtin_convertvector(LANES_HIGH(x), half_double)}};
#endif
}

static ALWAYS_INLINE lanes_float lanes_narrow(struct lanes_double x)
{
    return (lanes_float)lanes_join((half_int) __builtin_convertvector(x.halves[0], half_float),
                                   (half_int) __builtin_convertvector(x.halves[1], half_float));
}

/* Toward zero, and no further from it than `limit`. */
static ALWAYS_INLINE half_int half_truncate(half_double x, double limit)
{
#ifdef __AVX2__
    x = _mm256_max_pd(_mm256_min_pd(x, _mm256_set1_pd(limit)), _mm256_set1_pd(-limit));
#else
    for (uint32_t i = 0; i < LANES / 2; i++)
        x[i] = CLAMP(x[i], -limit, limit);
#endif
    return __builtin_convertvector(x, half_int);
}

/* ---- Memory. */

/* Four words of each lane, as they lie in memory or as one vector for each word. */
struct lanes_record {
    lanes_int words[4];
};

/* Shuffles the two halves alike, each within itself. */
#ifdef __AVX2__
#define WITHIN(lane) ((lane) % 4 + (lane) / 4 * LANES)
#define LANES_MIX(x, y, a, b, c, d) \
    __builtin_shufflevector(x, y, WITHIN(a), WITHIN(b), WITHIN(c), WITHIN(d), WITHIN(a) + 4, WITHIN(b) + 4, \
                            WITHIN(c) + 4, WITHIN(d) + 4)
#else
#define LANES_MIX(x, y, ...) \
    lanes_join(__builtin_shufflevector(LANES_LOW(x), LANES_LOW(y), __VA_ARGS__), \
               __builtin_shufflevector(LANES_HIGH(x), LANES_HIGH(y), __VA_ARGS__))
#endif

static ALWAYS_INLINE struct lanes_record lanes_transpose(struct lanes_record record)
{
    const lanes_int *rows = record.words;
    lanes_int upper_left = LANES_MIX(rows[0], rows[1], 0, 4, 1, 5),
              upper_right = LANES_MIX(rows[0], rows[1], 2, 6, 3, 7);
    lanes_int lower_left = LANES_MIX(rows[2], rows[3], 0, 4, 1, 5),
              lower_right = LANES_MIX(rows[2], rows[3], 2, 6, 3, 7);

    return (struct lanes_record){{
        LANES_MIX(upper_left, lower_left, 0, 1, 4, 5),
        LANES_MIX(upper_left, lower_left, 2, 3, 6, 7),
        LANES_MIX(upper_right, lower_right, 0, 1, 4, 5),
        LANES_MIX(upper_right, lower_right, 2, 3, 6, 7),
    }};
}

/* Each address is aligned to 16 bytes. */
static ALWAYS_INLINE struct lanes_record lanes_load(const void *const addresses[LANES])
{
    struct lanes_record record;

#pragma GCC unroll 4
    for (uint32_t i = 0; i < 4; i++)
        record.words[i] = lanes_join(*(const half_int *)addresses[i], *(const half_int *)addresses[i + 4]);
    return lanes_transpose(record);
}

/* Lane i goes to `first` plus i strides. */
static ALWAYS_INLINE void lanes_store(void *first, size_t stride_bytes, struct lanes_record record)
{
    record = lanes_transpose(record);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        *(half_int *)((uint8_t *)first + i * stride_bytes) = LANES_LOW(record.words[i]);
        *(half_int *)((uint8_t *)first + (i + 4) * stride_bytes) = LANES_HIGH(record.words[i]);
    }
}

typedef lanes_word lanes_unaligned __attribute__((aligned(4)));

static ALWAYS_INLINE lanes_int lanes_read(const uint32_t *words)
{
    return (lanes_int) * (const lanes_unaligned *)words;
}

static ALWAYS_INLINE uint32_t *lanes_append_all(uint32_t *end, lanes_word words)
{
    *(lanes_unaligned *)end = words;
    return end + LANES;
}

/* Appends the lanes whose bits are set in `kept`, and may scribble on all eight places. Returns the new end. */
static ALWAYS_INLINE uint32_t *lanes_append(uint32_t *end, lanes_word words, uint32_t kept)
{
#ifdef __AVX2__
    /* For each mask of four, the numbers of its set bits: two bits each, from the right. */
    static const uint8_t orders[16] = {0, 0, 1, 0x04, 2, 0x08, 0x09, 0x24, 3, 0x0c, 0x0d, 0x34, 0x0e, 0x38, 0x39, 0xe4};
    lanes_int order = lanes_of(orders[kept & 15] | orders[kept >> 4] << 8) >> 2 * LANE_NUMBERS;
    lanes_float packed = _mm256_permutevar_ps((__m256)words, (__m256i)order);

    _mm_storeu_ps((float *)end, LANES_LOW(packed));
    _mm_storeu_ps((float *)end + __builtin_popcount(kept & 15), LANES_HIGH(packed));
    return end + __builtin_popcount(kept);
#else
    FOR_EACH_LANE (lane) {
        *end = words[lane];
        end += kept >> lane & 1;
    }
    return end;
#endif
}
