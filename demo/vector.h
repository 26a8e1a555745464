/* Vectors of three floats, and the little arithmetic that the scene needs. */
#pragma once

#include <math.h>

#include "scoria/base/macros.h"

#define TURN_RADIANS 6.2831853f

struct vec3 {
    float x, y, z;
};

static inline struct vec3 vec3(float x, float y, float z)
{
    return (struct vec3){x, y, z};
}

static inline struct vec3 vec3_add(struct vec3 a, struct vec3 b)
{
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline struct vec3 vec3_sub(struct vec3 a, struct vec3 b)
{
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline struct vec3 vec3_scale(struct vec3 a, float factor)
{
    return vec3(a.x * factor, a.y * factor, a.z * factor);
}

static inline struct vec3 vec3_mix(struct vec3 a, struct vec3 b, float t)
{
    return vec3_add(a, vec3_scale(vec3_sub(b, a), t));
}

static inline float vec3_dot(struct vec3 a, struct vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vec3 vec3_cross(struct vec3 a, struct vec3 b)
{
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline struct vec3 vec3_normalize(struct vec3 a)
{
    return vec3_scale(a, 1 / sqrtf(vec3_dot(a, a)));
}

static inline float mix(float a, float b, float t)
{
    return a + (b - a) * t;
}

static inline float smoothstep(float from, float to, float x)
{
    float t = CLAMP((x - from) / (to - from), 0.0f, 1.0f);

    return t * t * (3 - 2 * t);
}
