/* The steps of sampling, as the specification's chapter "Image Operations" orders them: cube faces, the level of
 * detail, wrapping, and filtering within a level and between levels.
 *
 * Every index is clamped to the view as the last step of working it out, whatever the operands were. So addresses are
 * valid in inactive lanes too, and loads need no mask. */
#pragma once

#include "image_access.h"
#include "scoria/kernel/view.h"

/* What is known of the active lanes' footprints, where a linear filter has a border. */
enum sample_reach {
    SAMPLE_ANYWHERE,
    SAMPLE_INSIDE,      /* none has a texel of the border */
    SAMPLE_NEAR_BORDER, /* some may have */
};

struct sampling {
    struct ir_builder *b;
    struct image_access *image;
    const struct spirv_image_op *op;
    union sampler_key key;      /* without what the view or the instruction rules out */
    uint32_t axes;              /* see image_axes */
    struct ir_value *reference; /* clamped; NULL if depth is not compared */
    /* One bit: the lanes whose filter is NEAREST, where the others' is LINEAR. NULL if all have the same. */
    struct ir_value *nearest_lanes;
    enum sample_reach reach;
    bool packed; /* colours and weights are as sample_packed.c describes them, not floats */
};

#define SAMPLER_FIELD(s, field) DESCRIPTOR_FIELD((s)->b, (s)->image->source->sampler, struct kernel_sampler, field)

/* The channels of a texel, or of a mix of texels; NULL where the format has none. */
struct sample_colour {
    struct ir_value *channels[4];
};

/* Where to sample, in every level. */
struct sample_point {
    struct ir_value *at[3];
    struct ir_value *slice; /* of the layer or of a cube's first face; NULL is 0 */
    struct ir_value *face;  /* NULL unless the view is sampled as a cube */
};

/* ---- sample.c */

/* Samples, gathers or queries the LOD. */
void sample_emit(struct image_access *image, struct ir_value *results[4]);

/* ---- sample_cube.c */

struct ir_value *sample_cube_count(struct image_access *image);

/* Sets the point's face and its coordinates there. */
void sample_cube_project(struct ir_builder *b, struct ir_value *const direction[3], struct sample_point *point);

/* Turns a gradient of the direction into one of the face's coordinates. */
void sample_cube_gradient(struct ir_builder *b, struct ir_value *const direction[3], struct ir_value *const gradient[3],
                          struct ir_value *on_face[2]);

struct sample_cube_texel {
    struct ir_value *face, *at[2];
};

enum sample_cube_edge {
    SAMPLE_LEFT,
    SAMPLE_RIGHT,
    SAMPLE_TOP,
    SAMPLE_BOTTOM,
};

/* The neighbour across `edge` of a texel that lies on it. `last` is the largest coordinate. */
struct sample_cube_texel sample_cube_cross(struct ir_builder *b, struct sample_cube_texel texel, struct ir_value *edge,
                                           struct ir_value *last);

/* ---- sample_lod.c */

/* The coordinates that have gradients. */
static inline uint32_t sample_gradient_axes(const struct spirv_image_op *op)
{
    return op->dim == SpvDimCube ? 3 : image_axes(op);
}

static inline bool sample_is_implicit(const struct spirv_image_op *op)
{
    return (op->operation == SPIRV_IMAGE_SAMPLE || op->operation == SPIRV_IMAGE_QUERY_LOD) && !op->lod && !op->ddx[0];
}

void sample_quad_gradients(struct ir_builder *b, const struct spirv_image_op *op, struct ir_value *ddx[3],
                           struct ir_value *ddy[3]);

#define SAMPLE_LEVEL_STEPS (1U << KERNEL_MIPMAP_BITS)

struct sample_lod {
    struct ir_value *unclamped; /* the specification's lambda' */
    struct ir_value *magnified; /* one bit */
    /* The specification's d' times SAMPLE_LEVEL_STEPS, from the view's first level: a float within the view. */
    struct ir_value *steps;
    /* Anisotropic only: how many samples to take, as a float, along which gradient. */
    struct ir_value *sample_count, *major_axis[3];
};

struct sample_lod sample_lod(const struct sampling *s);

/* ---- sample_wrap.c */

/* The two texels along one axis that a linear filter mixes. A nearest filter has only the first. */
struct sample_span {
    struct ir_value *index[2];
    struct ir_value *outside[2]; /* one bit: the texel is border, and its index clamped. NULL if it cannot be. */
    struct ir_value *weight;     /* of the second */
    /* One bit: the second texel matters and does not directly follow the first. NULL if that cannot be. */
    struct ir_value *apart;
    struct ir_value *leaves; /* one bit: SAMPLE_INSIDE does not hold. NULL unless the span relies on it. */
};

struct sample_span sample_wrap(const struct sampling *s, VkSamplerAddressMode mode, uint32_t axis,
                               struct ir_value *coordinate, struct ir_value *size_texels);

/* Whether a linear filter reaches past an edge, for a normalised coordinate. */
struct ir_value *sample_leaves_level(const struct sampling *s, struct ir_value *coordinate,
                                     struct ir_value *size_texels);

/* ---- sample_packed.c */

#define SAMPLE_FIXED_BITS 16
#define SAMPLE_FIXED_ONE (1U << SAMPLE_FIXED_BITS)

bool sample_can_pack(const struct sampling *s);
struct sample_colour sample_pack(struct ir_builder *b, struct ir_value *texel);

/* The fraction of a number in fixed point. */
struct ir_value *sample_packed_weight(struct ir_builder *b, struct ir_value *fixed);
struct ir_value *sample_packed_mix(struct ir_builder *b, struct ir_value *x, struct ir_value *y,
                                   struct ir_value *weight);

/* Gives scaled floats. */
struct sample_colour sample_unpack(const struct sampling *s, struct sample_colour packed);

/* ---- sample_filter.c */

static inline bool sample_is_linear(const struct sampling *s)
{
    return s->key.mag_linear || s->key.min_linear;
}

static inline bool sample_is_seamless(const struct sampling *s)
{
    return s->op->dim == SpvDimCube && !s->key.separate_faces;
}

/* Whether filtering gives channels that kernel_texel_scale has yet to scale. */
bool sample_is_unscaled(const struct sampling *s);

/* The weighted average, minimum or maximum. Where the weight of `second` is 0, its value does not matter. */
struct sample_colour sample_mix(const struct sampling *s, struct sample_colour first, struct sample_colour second,
                                struct ir_value *weight);

/* Filters within level `number`; NULL is 0. A gather gives its four results in place of the channels. */
struct sample_colour sample_filter(const struct sampling *s, const struct sample_point *point, struct ir_value *number);

/* A colour that some lanes replace under control flow. */
struct sample_colour_var {
    struct ir_var *channels[4];
};

struct sample_colour_var sample_var_like(struct ir_builder *b, struct sample_colour model); /* not stored to */
struct sample_colour_var sample_var_create(struct ir_builder *b, struct sample_colour initial);
void sample_var_store(struct ir_builder *b, struct sample_colour_var var, struct sample_colour colour);
struct sample_colour sample_var_load(struct ir_builder *b, struct sample_colour_var var);
