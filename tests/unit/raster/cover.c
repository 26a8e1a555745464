/* Coverage of random triangles against the top-left rule, worked out sample by sample in 64 bits. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "../../../src/raster/cover.h"

struct point {
    int64_t x, y; /* in subpixels from the tile's corner */
};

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

static uint32_t expected_coverage(const struct raster_cover *cover, const struct point corners[3], int x, int y)
{
    const struct point *samples = cover->samples == 1 ? one_sample : four_samples;
    uint32_t coverage = 0;

    if (x < cover->rect.x0 || x >= cover->rect.x1 || y < cover->rect.y0 || y >= cover->rect.y1)
        return 0;
    for (uint32_t i = 0; i < cover->samples; i++) {
        struct point sample = {(x * 8L + samples[i].x) * 32, (y * 8L + samples[i].y) * 32};

        coverage |= (uint32_t)is_covered(corners, sample) << i;
    }
    /* The centre decides for all samples. */
    return (cover->samples == 1 && coverage ? KERNEL_PIXEL_COVERAGE : coverage) & cover->sample_mask;
}

static void check_quads(const struct raster_cover *cover, const struct point corners[3], const kernel_quad *quad,
                        const kernel_quad *end)
{
    uint8_t found[KERNEL_TILE_PIXELS][KERNEL_TILE_PIXELS] = {0};

    for (; quad < end; quad++) {
        for (int lane = 0; lane < 4; lane++) {
            uint32_t word = (*quad)[lane];
            uint8_t *pixel = &found[word >> KERNEL_PIXEL_Y_SHIFT & 63][word >> KERNEL_PIXEL_X_SHIFT & 63];

            assert_int_equal(*pixel, 0);
            *pixel = word & KERNEL_PIXEL_COVERAGE;
        }
    }
    for (int y = 0; y < KERNEL_TILE_PIXELS; y++) {
        for (int x = 0; x < KERNEL_TILE_PIXELS; x++) {
            if (found[y][x] != expected_coverage(cover, corners, x, y))
                fail_msg("pixel %d, %d has coverage %x", x, y, found[y][x]);
        }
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

static struct raster_cover random_cover(const struct point corners[3])
{
    struct raster_cover cover = {
        .rect = {0, 0, KERNEL_TILE_PIXELS, KERNEL_TILE_PIXELS},
        .scissored = true,
        .samples = random_between(0, 1) ? 4 : 1,
        .sample_mask = random_between(0, 3) ? 15 : (uint32_t)random_between(0, 15),
    };

    for (int i = 0; i < 3; i++) {
        struct point a = corners[(i + 1) % 3], b = corners[(i + 2) % 3];

        cover.edges[i] =
            (struct raster_edge){(int32_t)(a.y - b.y), (int32_t)(b.x - a.x), side_of(a, b, (struct point){128, 128})};
    }
    if (random_between(0, 1)) {
        cover.rect.x0 = (int32_t)random_between(0, 40);
        cover.rect.y0 = (int32_t)random_between(0, 40);
        cover.rect.x1 = (int32_t)random_between(cover.rect.x0 + 1, KERNEL_TILE_PIXELS);
        cover.rect.y1 = (int32_t)random_between(cover.rect.y0 + 1, KERNEL_TILE_PIXELS);
    }
    return cover;
}

static void quads_and_blocks_follow_the_top_left_rule(void **state)
{
    static kernel_quad quads[RASTER_TILE_QUADS + KERNEL_BATCH_QUADS];
    const int64_t reaches[] = {2500, 10000, 100000, 4000000};
    int blocks_chosen = 0;

    for (int i = 0; i < 4000; i++) {
        struct point corners[3];

        random_triangle(corners, reaches[i % ARRAY_LENGTH(reaches)]);

        struct raster_cover cover = random_cover(corners);

        blocks_chosen += raster_cover_plan(&cover);
        check_quads(&cover, corners, quads, raster_cover_quads(&cover, 0, quads));
        if (cover.has_spans)
            check_quads(&cover, corners, quads, raster_cover_blocks(&cover, quads));
    }
    assert_in_range(blocks_chosen, 100, 3000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(quads_and_blocks_follow_the_top_left_rule)};

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
