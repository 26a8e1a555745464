/* Appends to a mesh. */
#include "mesh.h"

static void check_room(uint32_t count, uint32_t limit, const char *what)
{
    if (count > limit)
        gpu_fail("the scene has more than %u %s", limit, what);
}

void mesh_begin_part(struct mesh *mesh, enum part_kind kind, enum texture texture, struct material material)
{
    if (mesh->part_count == 0 || mesh->parts[mesh->part_count - 1].index_count > 0)
        check_room(++mesh->part_count, MESH_MAX_PARTS, "parts");
    mesh->parts[mesh->part_count - 1] = (struct part){kind, texture, material, mesh->index_count};
}

uint32_t mesh_add_vertex(struct mesh *mesh, struct vertex vertex)
{
    check_room(mesh->vertex_count + 1, MESH_MAX_VERTICES, "vertices");
    mesh->vertices[mesh->vertex_count] = vertex;
    return mesh->vertex_count++;
}

void mesh_add_triangle(struct mesh *mesh, uint32_t a, uint32_t b, uint32_t c)
{
    const uint32_t corners[] = {a, b, c};

    check_room(mesh->index_count + 3, MESH_MAX_INDICES, "indices");
    memcpy(&mesh->indices[mesh->index_count], corners, sizeof(corners));
    mesh->index_count += 3;
    mesh->parts[mesh->part_count - 1].index_count += 3;
}

void mesh_add_grid(struct mesh *mesh, uint32_t columns, uint32_t rows)
{
    uint32_t first = mesh->vertex_count - columns * rows;

    for (uint32_t row = 0; row + 1 < rows; row++) {
        for (uint32_t column = 0; column + 1 < columns; column++) {
            uint32_t corner = first + row * columns + column;

            mesh_add_triangle(mesh, corner, corner + 1, corner + columns + 1);
            mesh_add_triangle(mesh, corner, corner + columns + 1, corner + columns);
        }
    }
}
