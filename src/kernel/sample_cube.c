/* The geometry of a cube map: which face a direction meets and where, and which faces share an edge. */
#include "sample.h"

#define SIGN_BIT 0x80000000U

enum face {
    POSITIVE_X,
    NEGATIVE_X,
    POSITIVE_Y,
    NEGATIVE_Y,
    POSITIVE_Z,
    NEGATIVE_Z,
    FACE_COUNT,
};

struct ir_value *sample_cube_count(struct image_access *image)
{
    return ir_udiv(image->b, IMAGE_FIELD(image, slices), ir_u32(image->b, FACE_COUNT));
}

/* The major axis of a direction. Of equals, z wins over y, and y over x. */
struct major_axis {
    struct ir_value *is_y, *is_z; /* `is_y` counts only where `is_z` is clear */
    struct ir_value *sign;        /* in the top bit */
};

static struct ir_value *by_axis(struct ir_builder *b, const struct major_axis *major, struct ir_value *x,
                                struct ir_value *y, struct ir_value *z)
{
    return ir_select(b, major->is_z, z, ir_select(b, major->is_y, y, x));
}

static struct major_axis major_axis_of(struct ir_builder *b, struct ir_value *const direction[3])
{
    struct ir_value *x = ir_fabs(b, direction[0]), *y = ir_fabs(b, direction[1]), *z = ir_fabs(b, direction[2]);
    struct major_axis major = {.is_y = ir_fle(b, x, y), .is_z = ir_fle(b, ir_fmax(b, x, y), z)};
    struct ir_value *component = by_axis(b, &major, direction[0], direction[1], direction[2]);

    major.sign = ir_select(b, ir_flt(b, component, ir_f32(b, 0)), ir_u32(b, SIGN_BIT), ir_u32(b, 0));
    return major;
}

/* The specification's (s_c, t_c, |r_c|), for a direction or for its gradient. */
static void to_face_axes(struct ir_builder *b, const struct major_axis *major, struct ir_value *const v[3],
                         struct ir_value *turned[3])
{
    struct ir_value *signed_z = ir_ixor(b, v[2], major->sign), *down = ir_fneg(b, v[1]);

    turned[0] = by_axis(b, major, ir_fneg(b, signed_z), v[0], ir_ixor(b, v[0], major->sign));
    turned[1] = by_axis(b, major, down, signed_z, down);
    turned[2] = ir_ixor(b, by_axis(b, major, v[0], v[1], v[2]), major->sign);
}

void sample_cube_project(struct ir_builder *b, struct ir_value *const direction[3], struct sample_point *point)
{
    struct major_axis major = major_axis_of(b, direction);
    struct ir_value *turned[3], *half = ir_f32(b, 0.5F);

    to_face_axes(b, &major, direction, turned);
    for (uint32_t axis = 0; axis < 2; axis++)
        point->at[axis] = ir_ffma(b, turned[axis], ir_fdiv(b, half, turned[2]), half);
    point->face = ir_ior(b, by_axis(b, &major, ir_u32(b, POSITIVE_X), ir_u32(b, POSITIVE_Y), ir_u32(b, POSITIVE_Z)),
                         ir_ushr_imm(b, major.sign, 31));
}

void sample_cube_gradient(struct ir_builder *b, struct ir_value *const direction[3], struct ir_value *const gradient[3],
                          struct ir_value *on_face[2])
{
    struct major_axis major = major_axis_of(b, direction);
    struct ir_value *turned[3], *change[3];

    to_face_axes(b, &major, direction, turned);
    to_face_axes(b, &major, gradient, change);

    struct ir_value *scale = ir_fdiv(b, ir_f32(b, 0.5F), turned[2]);
    struct ir_value *shrink = ir_fmul(b, change[2], ir_fmul_imm(b, scale, -2));

    for (uint32_t axis = 0; axis < 2; axis++)
        on_face[axis] = ir_fmul(b, ir_ffma(b, turned[axis], shrink, change[axis]), scale);
}

/* What lies across an edge: the face, its edge, and whether its coordinate along the edge runs the other way. */
#define ACROSS_EDGE_MASK 3U
#define ACROSS_REVERSED 4U
#define ACROSS_FACE_SHIFT 3
#define TO(face, edge, reversed) ((face) << ACROSS_FACE_SHIFT | (reversed)*ACROSS_REVERSED | SAMPLE_##edge)

/* By face, then by enum sample_cube_edge. */
/* clang-format off */
static const uint8_t neighbours[FACE_COUNT][4] = {
    {TO(POSITIVE_Z, RIGHT, 0),  TO(NEGATIVE_Z, LEFT, 0),   TO(POSITIVE_Y, RIGHT, 1),  TO(NEGATIVE_Y, RIGHT, 0)},
    {TO(NEGATIVE_Z, RIGHT, 0),  TO(POSITIVE_Z, LEFT, 0),   TO(POSITIVE_Y, LEFT, 0),   TO(NEGATIVE_Y, LEFT, 1)},
    {TO(NEGATIVE_X, TOP, 0),    TO(POSITIVE_X, TOP, 1),    TO(NEGATIVE_Z, TOP, 1),    TO(POSITIVE_Z, TOP, 0)},
    {TO(NEGATIVE_X, BOTTOM, 1), TO(POSITIVE_X, BOTTOM, 0), TO(POSITIVE_Z, BOTTOM, 0), TO(NEGATIVE_Z, BOTTOM, 1)},
    {TO(NEGATIVE_X, RIGHT, 0),  TO(POSITIVE_X, LEFT, 0),   TO(POSITIVE_Y, BOTTOM, 0), TO(NEGATIVE_Y, TOP, 0)},
    {TO(POSITIVE_X, RIGHT, 0),  TO(NEGATIVE_X, LEFT, 0),   TO(POSITIVE_Y, TOP, 1),    TO(NEGATIVE_Y, BOTTOM, 1)},
};
/* clang-format on */

/* A face's row is one word. It does not depend on the edge, so the texels of a footprint share it. */
static struct ir_value *look_across(struct ir_builder *b, struct ir_value *face, struct ir_value *edge)
{
    struct ir_value *row = NULL;

    for (uint32_t i = 0; i < FACE_COUNT; i++) {
        const uint8_t *entries = neighbours[i];
        struct ir_value *word = ir_u32(b, entries[0] | entries[1] << 8 | entries[2] << 16 | (uint32_t)entries[3] << 24);

        row = row ? ir_select(b, ir_ieq_imm(b, face, i), word, row) : word;
    }
    return ir_iand_imm(b, ir_ushr(b, row, ir_ishl_imm(b, edge, 3)), UINT8_MAX);
}

struct sample_cube_texel sample_cube_cross(struct ir_builder *b, struct sample_cube_texel texel, struct ir_value *edge,
                                           struct ir_value *last)
{
    struct ir_value *across = look_across(b, texel.face, edge);
    struct ir_value *along = ir_select(b, ir_ult_imm(b, edge, SAMPLE_TOP), texel.at[1], texel.at[0]);
    struct ir_value *is_side = ir_ult_imm(b, ir_iand_imm(b, across, ACROSS_EDGE_MASK), SAMPLE_TOP);
    /* The right and bottom edges are the odd ones. */
    struct ir_value *at_edge = ir_imul(b, ir_iand_imm(b, across, 1), last);

    along = ir_select(b, ir_ine_imm(b, ir_iand_imm(b, across, ACROSS_REVERSED), 0), ir_isub(b, last, along), along);
    return (struct sample_cube_texel){
        .face = ir_ushr_imm(b, across, ACROSS_FACE_SHIFT),
        .at = {ir_select(b, is_side, at_edge, along), ir_select(b, is_side, along, at_edge)},
    };
}
