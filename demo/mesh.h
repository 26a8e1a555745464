/* Indexed triangles in host memory, in parts that each have a material of their own. */
#pragma once

#include "textures.h"
#include "vector.h"

#define MESH_MAX_VERTICES 180000
#define MESH_MAX_INDICES 400000
#define MESH_MAX_PARTS 600

struct vertex {
    struct vec3 position;
    struct vec3 normal;
    float u, v;
    float openness;   /* how much of the sky it sees */
    float lava_light; /* how much the river lights it */
    float heat;       /* how much it glows itself */
};

/* As the shaders read it. */
struct material {
    struct vec3 tint;
    float gloss;
};

enum part_kind {
    PART_NEAR, /* casts a shadow */
    PART_FAR,
    PART_SMOKE, /* blended, in order; `openness` is its opacity */
};

struct part {
    enum part_kind kind;
    enum texture texture;
    struct material material;
    uint32_t first_index, index_count;
};

struct mesh {
    uint32_t vertex_count, index_count, part_count;
    struct vertex vertices[MESH_MAX_VERTICES];
    uint32_t indices[MESH_MAX_INDICES];
    struct part parts[MESH_MAX_PARTS];
};

/* Later triangles belong to this part. If the last part got none, this one takes its place. */
void mesh_begin_part(struct mesh *mesh, enum part_kind kind, enum texture texture, struct material material);

/* Returns its index. */
uint32_t mesh_add_vertex(struct mesh *mesh, struct vertex vertex);

/* The corners run counter-clockwise as seen from outside. */
void mesh_add_triangle(struct mesh *mesh, uint32_t a, uint32_t b, uint32_t c);

/* Joins the last `columns` times `rows` vertices, which were added row by row. */
void mesh_add_grid(struct mesh *mesh, uint32_t columns, uint32_t rows);
