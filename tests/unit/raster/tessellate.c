/* The tessellator against the specification's "Quad Tessellation". */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "scoria/raster/tessellate.h"

static struct raster_domain domain;

static void tessellate_quad(float inner_u, float inner_v, float outer)
{
    const struct kernel_tessellation modes = {SpvExecutionModeQuads, SpvExecutionModeSpacingEqual,
                                              .positive_area = true};

    raster_tessellate(&modes, &(struct kernel_patch_levels){{outer, outer, outer, outer}, {inner_u, inner_v}}, &domain);
}

static uint16_t corner(uint32_t triangle, uint32_t index)
{
    return domain.corners[3 * triangle + index % 3];
}

/* Positive if the point lies to the left of the triangle's edge. */
static double side_of(uint32_t triangle, uint32_t edge, double u, double v)
{
    uint16_t a = corner(triangle, edge), b = corner(triangle, edge + 1);

    return ((double)domain.u[b] - domain.u[a]) * (v - domain.v[a]) -
           ((double)domain.v[b] - domain.v[a]) * (u - domain.u[a]);
}

static uint32_t triangles_at(double u, double v)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < domain.primitive_count; i++)
        count += side_of(i, 0, u, v) > 0 && side_of(i, 1, u, v) > 0 && side_of(i, 2, u, v) > 0;
    return count;
}

static void triangles_of_one_winding_cover_the_domain_once(void **state)
{
    for (uint32_t m = 2; m < 8; m++) {
        for (uint32_t n = 2; n < 8; n++) {
            tessellate_quad((float)m, (float)n, 3);
            /* A pair for each inner rectangle, and one for each segment of the inner and the outer edges. */
            assert_int_equal(domain.primitive_count, 2 * (m - 2) * (n - 2) + 2 * (m - 2) + 2 * (n - 2) + 4 * 3);
            for (uint32_t y = 0; y < 23; y++) {
                for (uint32_t x = 0; x < 23; x++)
                    assert_int_equal(triangles_at((x + 0.3183) / 23, (y + 0.5772) / 23), 1);
            }
        }
    }
}

static bool has_edge(float u0, float v0, float u1, float v1)
{
    for (uint32_t i = 0; i < 3 * domain.primitive_count; i++) {
        uint16_t a = corner(i / 3, i), b = corner(i / 3, i + 1);

        if (domain.u[a] == u0 && domain.v[a] == v0 && domain.u[b] == u1 && domain.v[b] == v1)
            return true;
    }
    return false;
}

/* The specification leaves the diagonals open. With these, a patch that is turned or mirrored keeps its inner mesh. */
static void diagonals_of_inner_rectangles_point_at_the_centre(void **state)
{
    tessellate_quad(8, 4, 1);
    for (int y = 1; y < 3; y++) {
        for (int x = 1; x < 7; x++) {
            float left = (float)x / 8, right = (float)(x + 1) / 8, low = (float)y / 4, high = (float)(y + 1) / 4;
            bool rises = (x < 4) == (y < 2);

            assert_int_equal(has_edge(left, low, right, high), rises);
            assert_int_equal(has_edge(left, high, right, low), !rises);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_of_one_winding_cover_the_domain_once),
        cmocka_unit_test(diagonals_of_inner_rectangles_point_at_the_centre),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
