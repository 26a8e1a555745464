/* Where the scene is seen and lit from. */
#pragma once

#include "vector.h"

/* The Frame block of frame.glsl. Matrices are stored by columns. */
struct frame_uniforms {
    float world_to_clip[4][4];
    float world_to_shadow[4][4];
    struct vec3 eye;
    float shadow_texel;
    _Alignas(16) struct vec3 ray_forward;
    _Alignas(16) struct vec3 ray_right;
    _Alignas(16) struct vec3 ray_down;
    _Alignas(16) struct vec3 toward_sun;
};

struct frame_uniforms camera_uniforms(float aspect, uint32_t shadow_size_texels);
