/* The specification's sampling, one texel at a time in double precision. */
#pragma once

#include "image_rig.h"

struct model {
    const struct texture *texture;
    VkSamplerCreateInfo sampler;
    VkSamplerReductionMode reduction;
    struct spirv_image_op op;
    enum operands with;
};

static inline int model_axes(const struct model *m)
{
    return m->op.dim == SpvDim1D ? 1 : m->op.dim == SpvDim3D ? 3 : 2;
}

static inline int model_size(const struct model *m, int level, int axis)
{
    const struct format_surface *surface = &m->texture->surfaces[level];

    return (int)(axis == 0 ? surface->width_texels : axis == 1 ? surface->height_texels : surface->slices);
}

static inline bool model_is_seamless(const struct model *m)
{
    return m->op.dim == SpvDimCube && !(m->sampler.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT);
}

/* For each face, the directions of s, t and the major axis. */
static const int cube_axes[6][3][3] = {
    {{0, 0, -1}, {0, -1, 0}, {1, 0, 0}}, {{0, 0, 1}, {0, -1, 0}, {-1, 0, 0}}, {{1, 0, 0}, {0, 0, 1}, {0, 1, 0}},
    {{1, 0, 0}, {0, 0, -1}, {0, -1, 0}}, {{1, 0, 0}, {0, -1, 0}, {0, 0, 1}},  {{-1, 0, 0}, {0, -1, 0}, {0, 0, -1}},
};

static inline double cube_component(int face, int axis, const double v[3])
{
    return cube_axes[face][axis][0] * v[0] + cube_axes[face][axis][1] * v[1] + cube_axes[face][axis][2] * v[2];
}

static inline int cube_face(const double v[3])
{
    int face = 0;

    for (int i = 1; i < 6; i++)
        face = cube_component(i, 2, v) >= cube_component(face, 2, v) ? i : face;
    return face;
}

static inline double cube_coordinate(int face, int axis, const double v[3])
{
    return cube_component(face, axis, v) / cube_component(face, 2, v) / 2 + 0.5;
}

static inline int model_wrap(VkSamplerAddressMode mode, int i, int size)
{
    int mirrored = (i % (2 * size) + 2 * size) % (2 * size) - size;

    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return (i % size + size) % size;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return size - 1 - (mirrored >= 0 ? mirrored : -1 - mirrored);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
        return CLAMP(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return MIN(i >= 0 ? i : -1 - i, size - 1);
    default:
        return i;
    }
}

/* The border is opaque white, and the comparison LESS. */
static inline double model_input(const struct model *m, const struct lane *lane, int level, const int at[3], uint32_t c)
{
    const struct format *format = m->texture->surfaces[0].format;
    bool inside = true;

    for (int axis = 0; axis < 3; axis++)
        inside &= at[axis] >= 0 && at[axis] < model_size(m, level, axis);

    double value = inside ? model_texel(m->texture, level, at, c) : format->channels[c].size_bits || c == 3;
    double reference = format->number == FORMAT_UNORM ? CLAMP(lane->reference.f, 0, 1) : lane->reference.f;

    return m->with & WITH_REFERENCE && c == 0 ? reference < value : value;
}

/* A texel past one edge is found by looking at its centre from the middle of the cube. */
static inline double model_cube_input(const struct model *m, const struct lane *lane, int level, const int at[3],
                                      uint32_t c)
{
    int size = model_size(m, level, 0), face = at[2] % 6;
    int x = CLAMP(at[0], 0, size - 1), y = CLAMP(at[1], 0, size - 1);
    double v[3];

    if (x != at[0] && y != at[1])
        return (model_cube_input(m, lane, level, (int[]){x, y, at[2]}, c) +
                model_cube_input(m, lane, level, (int[]){at[0], y, at[2]}, c) +
                model_cube_input(m, lane, level, (int[]){x, at[1], at[2]}, c)) /
               3;
    for (int i = 0; i < 3; i++)
        v[i] = cube_axes[face][0][i] * (2 * at[0] + 1 - size) + cube_axes[face][1][i] * (2 * at[1] + 1 - size) +
               cube_axes[face][2][i] * size;

    int seen = cube_face(v);
    const int there[3] = {(int)(cube_coordinate(seen, 0, v) * size), (int)(cube_coordinate(seen, 1, v) * size),
                          at[2] - face + seen};

    return model_input(m, lane, level, there, c);
}

static inline double model_reduce(const struct model *m, double so_far, double value, double weight)
{
    if (weight == 0)
        return so_far;
    if (m->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
        return (isnan(so_far) ? 0 : so_far) + value * weight;
    return m->reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? fmin(so_far, value) : fmax(so_far, value);
}

/* Texel `n` of a footprint, x first, and its weight. */
static inline double model_tap(const struct model *m, const struct lane *lane, int level, bool linear, int n,
                               uint32_t c, double *weight)
{
    const VkSamplerAddressMode modes[] = {m->sampler.addressModeU, m->sampler.addressModeV, m->sampler.addressModeW};
    const double v[3] = {lane->at[0].f, lane->at[1].f, lane->at[2].f};
    bool cube = m->op.dim == SpvDimCube;
    int at[3] = {0}, faces = cube ? 6 : 1, face = cube ? cube_face(v) : 0;
    int layer = m->op.arrayed ? (int)rintf(lane->at[model_axes(m) + cube].f) : 0;

    at[2] = CLAMP(layer, 0, model_size(m, level, 2) / faces - 1) * faces + face;
    *weight = 1;
    for (int axis = 0; axis < model_axes(m); axis++) {
        int size = model_size(m, level, axis);
        double u = (cube ? cube_coordinate(face, axis, v) : v[axis]) * (m->sampler.unnormalizedCoordinates ? 1 : size);

        u += (m->with & WITH_OFFSET ? lane->offset[axis].i : 0) - (linear ? 0.5 : 0);
        at[axis] = (int)floor(u) + (n >> axis & 1);
        if (linear)
            *weight *= n >> axis & 1 ? u - floor(u) : 1 - (u - floor(u));
        if (!model_is_seamless(m))
            at[axis] = model_wrap(modes[axis], at[axis], size);
        else if (!linear)
            at[axis] = CLAMP(at[axis], 0, size - 1);
    }
    return model_is_seamless(m) ? model_cube_input(m, lane, level, at, c) : model_input(m, lane, level, at, c);
}

static inline double model_sample(const struct model *m, const struct lane *lane, double lambda, uint32_t c)
{
    lambda = CLAMP(lambda + m->sampler.mipLodBias, m->sampler.minLod, m->sampler.maxLod);

    bool linear = (lambda <= 0 ? m->sampler.magFilter : m->sampler.minFilter) == VK_FILTER_LINEAR;
    double d = fmax(CLAMP(lambda, 0, m->texture->view.level_count - 1.0), m->texture->view.min_lod), result = NAN;

    if (m->sampler.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST)
        d = ceil(d + 0.5) - 1;
    for (int level = (int)floor(d); level <= (int)ceil(d); level++) {
        for (int n = 0; n < (linear ? 1 << model_axes(m) : 1); n++) {
            double weight, value = model_tap(m, lane, level, linear, n, c, &weight);

            result = model_reduce(m, result, value, weight * (1 - fabs(d - level)));
        }
    }
    return result;
}

/* From the lane's gradients. */
static inline double model_lambda(const struct model *m, const struct lane *lane)
{
    const double v[3] = {lane->at[0].f, lane->at[1].f, lane->at[2].f}, step = 1e-6;
    double squares[2] = {0};

    for (int i = 0; i < 2; i++) {
        const union word *g = i ? lane->ddy : lane->ddx;
        const double moved[3] = {v[0] + g[0].f * step, v[1] + g[1].f * step, v[2] + g[2].f * step};

        for (int axis = 0; axis < model_axes(m); axis++) {
            double change = g[axis].f;

            if (m->op.dim == SpvDimCube)
                change = (cube_coordinate(cube_face(v), axis, moved) - cube_coordinate(cube_face(v), axis, v)) / step;
            squares[i] += pow(change * model_size(m, 0, axis), 2);
        }
    }
    return log2(fmax(squares[0], squares[1])) / 2;
}
