/* The processor's own vectors, of which a varying value takes several, and what the vector extensions cannot say.
 * Compilers split a wider vector badly: gcc compares it one lane at a time. */
#pragma once

#include "scalar.h"

#if defined(__AVX512F__)
#include <immintrin.h>
#define CHUNK_BYTES 64
#define X86(name) _mm512_##name
#elif defined(__AVX2__)
#include <immintrin.h>
#define CHUNK_BYTES 32
#define X86(name) _mm256_##name
#elif defined(__x86_64__)
#include <emmintrin.h>
#define CHUNK_BYTES 16
#define X86(name) _mm_##name
#else
#define CHUNK_BYTES 16
#endif

#define UNROLLED_FOR(...) _Pragma("GCC unroll 16") for (__VA_ARGS__)
#define FOR_EACH_CHUNK(index, lane_bits) \
    UNROLLED_FOR (uint32_t index = 0; (index) < IR_LANES * (lane_bits) / 8 / CHUNK_BYTES; (index)++)

typedef uint32_t chunk_u32 __attribute__((vector_size(CHUNK_BYTES)));
typedef int32_t chunk_i32 __attribute__((vector_size(CHUNK_BYTES)));
typedef float chunk_f32 __attribute__((vector_size(CHUNK_BYTES)));
typedef uint64_t chunk_u64 __attribute__((vector_size(CHUNK_BYTES)));
typedef int64_t chunk_i64 __attribute__((vector_size(CHUNK_BYTES)));
typedef double chunk_f64 __attribute__((vector_size(CHUNK_BYTES)));
typedef long long chunk_whole __attribute__((vector_size(CHUNK_BYTES))); /* what x86's integer intrinsics take */

/* Bit i of the result is set if lane i is, which is all ones or zero. */
static ALWAYS_INLINE uint32_t chunk_to_mask_32(chunk_u32 lanes)
{
#if CHUNK_BYTES == 64
    return _mm512_movepi32_mask((__m512i)lanes);
#elif defined(X86)
    return (uint32_t)X86(movemask_ps)((chunk_f32)lanes);
#else
    return (lanes[0] & 1) | (lanes[1] & 2) | (lanes[2] & 4) | (lanes[3] & 8);
#endif
}

static ALWAYS_INLINE uint32_t chunk_to_mask_64(chunk_u64 lanes)
{
#if CHUNK_BYTES == 64
    return _mm512_movepi64_mask((__m512i)lanes);
#elif defined(X86)
    return (uint32_t)X86(movemask_pd)((chunk_f64)lanes);
#else
    return (uint32_t)((lanes[0] & 1) | (lanes[1] & 2));
#endif
}

static ALWAYS_INLINE chunk_f32 chunk_sqrt_32(chunk_f32 x)
{
#ifdef X86
    return X86(sqrt_ps)(x);
#else
    return (chunk_f32){__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
#endif
}

static ALWAYS_INLINE chunk_f64 chunk_sqrt_64(chunk_f64 x)
{
#ifdef X86
    return X86(sqrt_pd)(x);
#else
    return (chunk_f64){__builtin_sqrt(x[0]), __builtin_sqrt(x[1])};
#endif
}

static ALWAYS_INLINE chunk_f32 chunk_fma_32(chunk_f32 x, chunk_f32 y, chunk_f32 z)
{
#if defined(__FMA__)
    return X86(fmadd_ps)(x, y, z);
#elif HAS_FMA
    for (uint32_t i = 0; i < CHUNK_BYTES / sizeof(float); i++)
        z[i] = __builtin_fmaf(x[i], y[i], z[i]);
    return z;
#else
    soft_doubles low = soft_fma_32(_mm_cvtps_pd(x), _mm_cvtps_pd(y), _mm_cvtps_pd(z));
    soft_doubles high = soft_fma_32(_mm_cvtps_pd(_mm_movehl_ps(x, x)), _mm_cvtps_pd(_mm_movehl_ps(y, y)),
                                    _mm_cvtps_pd(_mm_movehl_ps(z, z)));

    return _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high));
#endif
}

static ALWAYS_INLINE chunk_f64 chunk_fma_64(chunk_f64 x, chunk_f64 y, chunk_f64 z)
{
#if defined(__FMA__)
    return X86(fmadd_pd)(x, y, z);
#else
    chunk_u64 a = (chunk_u64)x, b = (chunk_u64)y, c = (chunk_u64)z;

    return (chunk_f64)(chunk_u64){scalar_fma(a[0], b[0], c[0], 64), scalar_fma(a[1], b[1], c[1], 64)};
#endif
}

static ALWAYS_INLINE chunk_u32 chunk_umul_halves(chunk_u32 x, chunk_u32 y)
{
#ifdef X86
    return (chunk_u32)X86(mulhi_epu16)((chunk_whole)x, (chunk_whole)y);
#else
    return ((x >> 16) * (y >> 16) & 0xffff0000) | (x & 0xffff) * (y & 0xffff) >> 16;
#endif
}

/* Lane i gets lane indices[i] modulo 16 of the varying value. */
static ALWAYS_INLINE chunk_u32 chunk_shuffle(const chunk_u32 *value, chunk_u32 indices)
{
#if CHUNK_BYTES == 64
    return (chunk_u32)_mm512_permutexvar_epi32((__m512i)indices, (__m512i)value[0]);
#elif CHUNK_BYTES == 32
    __m256 low = _mm256_permutevar8x32_ps((__m256)value[0], (__m256i)indices);
    __m256 high = _mm256_permutevar8x32_ps((__m256)value[1], (__m256i)indices);

    return (chunk_u32)_mm256_blendv_ps(low, high, (__m256)(indices << 28));
#else
    const uint32_t *lanes = (const uint32_t *)value;

    indices &= IR_LANES - 1;
    return (chunk_u32){lanes[indices[0]], lanes[indices[1]], lanes[indices[2]], lanes[indices[3]]};
#endif
}

#ifdef __AVX2__
/* Opcodes that are one instruction on 32-bit lanes, which compilers do not find in the portable formulas. */
/* clang-format off */
#define CHUNK_INSTRUCTIONS(X) \
    X(imin,      X86(min_epi32)(i, j)) \
    X(imax,      X86(max_epi32)(i, j)) \
    X(umin,      X86(min_epu32)(i, j)) \
    X(umax,      X86(max_epu32)(i, j)) \
    X(fmin,      X86(min_ps)(x, y)) \
    X(fmax,      X86(max_ps)(x, y)) \
    X(ffloor,    CHUNK_ROUND(x, _MM_FROUND_FLOOR)) \
    X(fceil,     CHUNK_ROUND(x, _MM_FROUND_CEIL)) \
    X(ftrunc,    CHUNK_ROUND(x, _MM_FROUND_TRUNC)) \
    X(fround,    CHUNK_ROUND(x, _MM_FROUND_NINT)) \
    X(f2i,       X86(cvttps_epi32)(x)) \
    X(f2i_round, X86(cvtps_epi32)(x))
/* clang-format on */

#if CHUNK_BYTES == 64
#define CHUNK_ROUND _mm512_roundscale_ps
#else
#define CHUNK_ROUND _mm256_round_ps
#endif

/* Returns false if the opcode is not one of them. */
static ALWAYS_INLINE bool chunk_instruction(enum ir_op op, chunk_u32 a, chunk_u32 b, chunk_u32 *result)
{
    const chunk_whole i = (chunk_whole)a, j = (chunk_whole)b;
    const chunk_f32 x = (chunk_f32)a, y = (chunk_f32)b;

    switch (op) {
#define X(name, value) \
    case IR_OP_##name: \
        *result = (chunk_u32)(value); \
        return true;
        CHUNK_INSTRUCTIONS(X)
#undef X
    default:
        return false;
    }
}
#endif

typedef uint16_t chunk_halves __attribute__((vector_size(CHUNK_BYTES / 2)));

static ALWAYS_INLINE chunk_u32 chunk_half_from_float(chunk_u32 x)
{
#ifdef __F16C__
    return __builtin_convertvector((chunk_halves)X86(cvtps_ph)((chunk_f32)x, _MM_FROUND_TO_NEAREST_INT), chunk_u32);
#else
    return (chunk_u32){soft_half_from_float(x[0]), soft_half_from_float(x[1]), soft_half_from_float(x[2]),
                       soft_half_from_float(x[3])};
#endif
}

static ALWAYS_INLINE chunk_u32 chunk_float_from_half(chunk_u32 x)
{
#ifdef __F16C__
    typedef long long packed __attribute__((vector_size(CHUNK_BYTES / 2)));

    return (chunk_u32)X86(cvtph_ps)((packed) __builtin_convertvector(x, chunk_halves));
#else
    return (chunk_u32){soft_float_from_half(x[0]), soft_float_from_half(x[1]), soft_float_from_half(x[2]),
                       soft_float_from_half(x[3])};
#endif
}
