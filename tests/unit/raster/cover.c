/* Coverage of random triangles against the top-left rule, worked out sample by sample in 64 bits. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define CPU_ISA baseline
#include "../../../src/raster/cover.h"

/* Each instruction set has its own copy of the code, and all that this machine can run take turns. */
#define VARIANTS(name) \
    __typeof__(name##_baseline) name##_avx2, name##_avx512; \
    static __typeof__(name##_baseline) *const name##_for[] = CPU_VARIANTS(name)
VARIANTS(raster_set_up);
VARIANTS(raster_plan);
VARIANTS(raster_cover);
VARIANTS(raster_cover_by_plan);

static enum cpu_isa isa;

struct point {
    int64_t x, y; /* in subpixels from the tile's corner */
};

struct shape {
    struct point corners[3];
    struct raster_rect bounds; /* within the tile */
};

#define SHAPES 8
#define TILE_X 640
#define TILE_Y 128

/* The specification's standard locations, in eighths of a pixel. */
static const struct point one_sample[] = {{4, 4}}, four_samples[] = {{3, 1}, {7, 3}, {1, 5}, {5, 7}};

static unsigned seed = 1;

static int64_t random_between(int64_t low, int64_t high)
{
    return low + rand_r(&seed) % (high - low + 1);
}

static int64_t side_of(struct point a, struct point b, struct point p)
{
    return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
}

static bool is_covered(const struct point corners[3], struct point sample)
{
    for (int i = 0; i < 3; i++) {
        struct point a = corners[i], b = corners[(i + 1) % 3];
        bool is_top_or_left = b.y < a.y || (b.y == a.y && b.x > a.x);
        int64_t side = side_of(a, b, sample);

        if (side < 0 || (side == 0 && !is_top_or_left))
            return false;
    }
    return true;
}

static uint32_t expected_coverage(const struct raster_site *site, const struct shape *shape, int x, int y)
{
    const struct point *samples = site->samples == 1 ? one_sample : four_samples;
    uint32_t coverage = 0;

    if (x < shape->bounds.x0 || x >= shape->bounds.x1 || y < shape->bounds.y0 || y >= shape->bounds.y1)
        return 0;
    for (uint32_t i = 0; i < site->samples; i++) {
        struct point sample = {(x * 8L + samples[i].x) * 32, (y * 8L + samples[i].y) * 32};

        coverage |= (uint32_t)is_covered(shape->corners, sample) << i;
    }
    /* The centre decides for all samples. */
    return (site->samples == 1 && coverage ? KERNEL_PIXEL_COVERAGE : coverage) & site->sample_mask;
}

/* Checks the quads that are of that triangle, and returns the first that is not. */
static const kernel_quad *check_quads(const struct raster_site *site, const struct shape *shapes, uint32_t index,
                                      const kernel_quad *quad, const kernel_quad *end)
{
    uint8_t found[KERNEL_TILE_PIXELS][KERNEL_TILE_PIXELS] = {0};

    for (; quad < end && *quad >> KERNEL_QUAD_PRIMITIVE_SHIFT == index; quad++) {
        for (uint32_t lane = 0; lane < 4; lane++) {
            uint8_t *pixel = &found[kernel_quad_y(*quad) + lane / 2][kernel_quad_x(*quad) + lane % 2];

            assert_int_equal(*pixel, 0);
            *pixel = *quad >> KERNEL_MAX_SAMPLES * lane & KERNEL_PIXEL_COVERAGE;
        }
    }
    for (int y = 0; y < KERNEL_TILE_PIXELS; y++) {
        for (int x = 0; x < KERNEL_TILE_PIXELS; x++) {
            if (found[y][x] != expected_coverage(site, &shapes[index], x, y))
                fail_msg("pixel %d, %d has coverage %x", x, y, found[y][x]);
        }
    }
    return quad;
}

static void check_blocks(const kernel_quad *first, const kernel_quad *end)
{
    assert_int_equal((end - first) % KERNEL_BATCH_QUADS, 0);
    for (uint32_t i = 0; first + i < end; i++) {
        const kernel_quad leader = first[i - i % KERNEL_BATCH_QUADS];

        assert_int_equal(kernel_quad_x(first[i]) % KERNEL_BLOCK_PIXELS,
                         KERNEL_BLOCK_COLUMNS >> 4 * (i % KERNEL_BATCH_QUADS) & 15);
        assert_int_equal(kernel_quad_x(first[i]) / KERNEL_BLOCK_PIXELS, kernel_quad_x(leader) / KERNEL_BLOCK_PIXELS);
        assert_int_equal(kernel_quad_y(first[i]), kernel_quad_y(leader));
    }
}

/* Corners lie on a coarse grid now and then, so that samples fall exactly on edges and edges are level. */
static void random_triangle(struct point corners[3], int64_t reach)
{
    int64_t grid = (const int64_t[]){1, 32, 128, 2048}[random_between(0, 3)];

    do {
        for (int i = 0; i < 3; i++) {
            int64_t own_reach = i == 0 && random_between(0, 1) ? 8192 : reach;

            corners[i].x = (8192 + random_between(-own_reach, own_reach)) / grid * grid;
            corners[i].y = (8192 + random_between(-own_reach, own_reach)) / grid * grid;
        }
    } while (side_of(corners[0], corners[1], corners[2]) <= 0);
}

static struct raster_triangle random_shape(struct shape *shape, int64_t reach, struct raster_vertex *vertices,
                                           uint32_t first)
{
    struct raster_rect *bounds = &shape->bounds;
    struct raster_triangle triangle = {0};

    random_triangle(shape->corners, reach);
    for (uint32_t i = 0; i < 3; i++) {
        vertices[first + i] = (struct raster_vertex){(int32_t)shape->corners[i].x + TILE_X * RASTER_SUBPIXELS,
                                                     (int32_t)shape->corners[i].y + TILE_Y * RASTER_SUBPIXELS, 0, 1};
        triangle.vertices[i] = (first + i) * sizeof(*vertices);
    }
    *bounds = (struct raster_rect){0, 0, KERNEL_TILE_PIXELS, KERNEL_TILE_PIXELS};
    if (random_between(0, 1)) {
        bounds->x0 = (int32_t)random_between(0, 40);
        bounds->y0 = (int32_t)random_between(0, 40);
        bounds->x1 = (int32_t)random_between(bounds->x0 + 1, KERNEL_TILE_PIXELS);
        bounds->y1 = (int32_t)random_between(bounds->y0 + 1, KERNEL_TILE_PIXELS);
        triangle.provoking_and_flags = RASTER_SCISSORED;
    }
    triangle.x0 = (uint16_t)(TILE_X + bounds->x0);
    triangle.y0 = (uint16_t)(TILE_Y + bounds->y0);
    triangle.x1 = (uint16_t)(TILE_X + bounds->x1);
    triangle.y1 = (uint16_t)(TILE_Y + bounds->y1);
    return triangle;
}

static kernel_quad quads[SHAPES * RASTER_TILE_QUADS + RASTER_PATCH_QUADS];
static struct raster_outlines outlines;

static void check_small_way(const struct raster_site *site, const struct shape shapes[SHAPES])
{
    for (struct raster_range range = {0, SHAPES}; range.first < range.end;) {
        uint32_t index = range.first;
        const kernel_quad *next = quads, *end = raster_cover_for[isa](site, &outlines, &range, quads, quads + 300);

        assert_true(range.first > index);
        for (; index < range.first; index++)
            next = check_quads(site, shapes, index, next, end);
        assert_ptr_equal(next, end);
    }
}

/* Returns whether the triangle suits blocks. */
static bool check_planned_ways(const struct raster_site *site, const struct shape shapes[SHAPES], uint32_t index)
{
    const struct raster_plan plan = raster_plan_for[isa](site, &outlines, index);

    for (int blocks = 0; blocks < 2; blocks++) {
        const kernel_quad *end = raster_cover_by_plan_for[isa](site, &outlines, index, &plan, blocks, quads);

        assert_ptr_equal(check_quads(site, shapes, index, quads, end), end);
        if (blocks)
            check_blocks(quads, end);
    }
    return plan.suits_blocks;
}

static void quads_and_blocks_follow_the_top_left_rule(void **state)
{
    const int64_t reaches[] = {2500, 10000, 100000, 4000000};
    int blocks_chosen = 0;

    for (int round = 0; round < 500; round++) {
        _Alignas(16) struct raster_vertex vertices[3 * SHAPES];
        const struct raster_site site = {(const uint8_t *)vertices, TILE_X, TILE_Y, random_between(0, 1) ? 4 : 1,
                                         random_between(0, 3) ? 15 : (uint32_t)random_between(0, 15)};
        struct shape shapes[SHAPES];
        struct raster_triangle triangles[SHAPES];
        const struct raster_triangle *waiting[SHAPES];
        struct kernel_primitive primitives[SHAPES];

        for (uint32_t i = 0; i < SHAPES; i++) {
            triangles[i] = random_shape(&shapes[i], reaches[(i + round) % ARRAY_LENGTH(reaches)], vertices, 3 * i);
            waiting[i] = &triangles[i];
        }
        isa = (enum cpu_isa)random_between(CPU_BASELINE, cpu_best_isa());
        raster_set_up_for[isa](&site, waiting, SHAPES, &outlines, primitives);
        check_small_way(&site, shapes);
        for (uint32_t i = 0; i < SHAPES; i++)
            blocks_chosen += check_planned_ways(&site, shapes, i);
    }
    assert_in_range(blocks_chosen, 100, 3000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(quads_and_blocks_follow_the_top_left_rule)};

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
