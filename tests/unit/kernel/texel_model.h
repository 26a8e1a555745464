/* What the tests of texels and images share: the specification's conversions in double precision, random numbers, and
 * a thread to run IR on. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "scoria/format/format.h"
#include "scoria/kernel/routine.h"

static struct tier *tier;
static struct kernel_cache *cache;
static struct kernel_thread thread;

/* The interpreter, unless SCORIA_JIT says "always". */
static inline int start_tier(void **state)
{
    tier = tier_create(settings()->jit == SETTING_JIT_ALWAYS ? SETTING_JIT_ALWAYS : SETTING_JIT_OFF, cpu_isa());
    cache = tier ? kernel_cache_create(tier) : NULL;
    return !cache || !kernel_thread_init(&thread, cache);
}

static inline int stop_tier(void **state)
{
    kernel_thread_finish(&thread);
    kernel_cache_destroy(cache);
    tier_destroy(tier);
    return 0;
}

/* Destroys the builder. */
static inline struct tier_code *finish_code(struct ir_builder *b)
{
    struct ir_program *program = ir_builder_finish(b, 0);

    if (!program)
        fail_msg("%s", ir_builder_error(b));
    ir_builder_destroy(b);

    struct tier_code *code = tier_code_create(tier, program, "test");

    assert_non_null(code);
    return code;
}

/* Lane i's element of an array that starts `displacement_bytes` into an argument. */
static inline struct ir_access lane_array(struct ir_builder *b, uint32_t argument, size_t displacement_bytes,
                                          uint32_t stride_bytes, uint32_t bits)
{
    return (struct ir_access){
        .base = ir_argument(b, argument),
        .offset = ir_imul_imm(b, ir_lane_id(b), stride_bytes),
        .displacement_bytes = (int32_t)displacement_bytes,
        .bits = (uint8_t)bits,
    };
}

static inline uint32_t random_bits(void)
{
    static uint64_t state = 1;

    state = state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(state >> 32);
}

static inline float random_between(double low, double high)
{
    return (float)(low + (high - low) * random_bits() / 0x1p32);
}

static inline uint64_t model_code(const struct format *format, const uint8_t *texel, uint32_t channel)
{
    uint64_t code = 0;

    for (uint32_t i = 0; i < format->channels[channel].size_bits; i++) {
        uint32_t bit = format->channels[channel].shift_bits + i;

        code |= (uint64_t)(texel[bit / 8] >> bit % 8 & 1) << i;
    }
    return code;
}

static inline double model_small_float(uint64_t code, int mantissa_bits)
{
    int exponent = (int)(code >> mantissa_bits & 31);
    double fraction = ldexp((double)(code & ((1U << mantissa_bits) - 1)), -mantissa_bits);

    if (exponent == 31)
        return fraction != 0 ? NAN : INFINITY;
    return exponent ? ldexp(1 + fraction, exponent - 15) : ldexp(fraction, -14);
}

static inline double model_srgb_to_linear(double x)
{
    return x <= 0.04045 ? x / 12.92 : pow((x + 0.055) / 1.055, 2.4);
}

/* For channels of up to 32 bits. */
static inline double model_channel(const struct format *format, const uint8_t *texel, uint32_t channel)
{
    int size_bits = format->channels[channel].size_bits;
    uint64_t code = model_code(format, texel, channel);
    double range = ldexp(1, size_bits), plain = (double)code, twos = plain >= range / 2 ? plain - range : plain;

    if (!size_bits)
        return channel == 3;
    switch (format->number) {
    case FORMAT_UNORM:
        return plain / (range - 1);
    case FORMAT_SNORM:
        return fmax(twos / (range / 2 - 1), -1);
    case FORMAT_SSCALED:
    case FORMAT_SINT:
        return twos;
    case FORMAT_SFLOAT:
        return size_bits == 32 ? float_from_bits((uint32_t)code) : model_small_float(code, 10) * (twos < 0 ? -1 : 1);
    case FORMAT_UFLOAT:
        return model_small_float(code, size_bits - 5);
    case FORMAT_SHARED_EXPONENT:
        return ldexp(plain, (texel[3] >> 3) - 24);
    case FORMAT_SRGB:
        return channel == 3 ? plain / 255 : model_srgb_to_linear(plain / 255);
    default:
        return plain;
    }
}

/* The number that a shader's 32-bit value stands for. */
static inline double model_value(const struct format *format, uint32_t bits)
{
    if (format->number == FORMAT_SINT)
        return (int32_t)bits;
    return format->number == FORMAT_UINT ? (double)bits : (double)float_from_bits(bits);
}
