/* Subdivides a patch as the specification's "Tessellation" chapter describes.
 *
 * Positions are integers, so that patches which share an edge cut it at the same points from either end. A ring is a
 * closed list of points that runs anticlockwise in (u, v); the band between two rings is stitched side by side. */
#include "scoria/raster/tessellate.h"

#include <math.h>

#define ONE (1 << 22)
#define MAX_SIDES 4

/* Where an edge is cut. */
struct cuts {
    uint32_t count; /* of segments */
    int32_t at[RASTER_MAX_TESS_LEVEL + 1];
};

/* Each side starts with the last point of the one before. */
struct ring {
    uint32_t segments[MAX_SIDES];
    uint16_t points[MAX_SIDES][RASTER_MAX_TESS_LEVEL + 1];
};

struct mesher {
    const struct kernel_tessellation *modes;
    struct raster_domain *domain;
    uint32_t side_count;
};

/* The two shorter segments of fractional spacing are at the ends. NaN counts as the lowest level. */
static struct cuts cut_edge(SpvExecutionMode spacing, float level)
{
    bool even = spacing == SpvExecutionModeSpacingFractionalEven, odd = spacing == SpvExecutionModeSpacingFractionalOdd;
    float lowest = even ? 2 : 1, highest = (float)(RASTER_MAX_TESS_LEVEL - odd);
    double clamped = level > lowest ? MIN(level, highest) : lowest;
    struct cuts cuts;

    cuts.count = (uint32_t)clamped + ((uint32_t)clamped < clamped);
    if (even || odd)
        cuts.count += cuts.count % 2 != odd;
    else
        clamped = cuts.count;

    double shorter = (clamped + 2 - cuts.count) / 2;

    for (uint32_t i = 0; 2 * i <= cuts.count; i++) {
        int32_t position = (int32_t)lrint((shorter + i - 1) / clamped * ONE);

        cuts.at[i] = i == 0 ? 0 : 2 * i == cuts.count ? ONE / 2 : MAX(position, 1);
        cuts.at[cuts.count - i] = ONE - cuts.at[i];
    }
    return cuts;
}

static uint16_t add_point(const struct mesher *mesher, int32_t u, int32_t v)
{
    struct raster_domain *domain = mesher->domain;

    domain->u[domain->point_count] = (float)u / ONE;
    domain->v[domain->point_count] = (float)v / ONE;
    return (uint16_t)domain->point_count++;
}

/* The corners run anticlockwise. */
static void add_triangle(const struct mesher *mesher, uint16_t a, uint16_t b, uint16_t c)
{
    uint16_t *corners = &mesher->domain->corners[(size_t)3 * mesher->domain->primitive_count++];

    corners[0] = a;
    corners[1] = mesher->modes->positive_area ? b : c;
    corners[2] = mesher->modes->positive_area ? c : b;
}

static void stitch(const struct mesher *mesher, const struct ring *outer, const struct ring *inner)
{
    for (uint32_t side = 0; side < mesher->side_count; side++) {
        const uint16_t *a = outer->points[side], *b = inner->points[side];
        uint32_t a_count = outer->segments[side], b_count = inner->segments[side];

        for (uint32_t i = 0, j = 0; i < a_count || j < b_count;) {
            /* Takes the segment whose middle comes first; the inner side is one segment shorter at each end. */
            if (j == b_count || (i < a_count && (2 * i + 1) * (b_count + 2) < (2 * j + 3) * a_count)) {
                add_triangle(mesher, a[i], a[i + 1], b[j]);
                i++;
            } else {
                add_triangle(mesher, a[i], b[j + 1], b[j]);
                j++;
            }
        }
    }
}

static void close_ring(const struct mesher *mesher, struct ring *ring)
{
    for (uint32_t side = 0; side < mesher->side_count; side++)
        ring->points[side][ring->segments[side]] = ring->points[(side + 1) % mesher->side_count][0];
}

/* A point `along` a side of the triangle or square, and `inward` of it by that much of the opposite corner's weight. */
static uint16_t add_beside(const struct mesher *mesher, uint32_t side, int32_t along, int32_t inward)
{
    if (mesher->side_count == 4) {
        const int32_t turned[] = {along, ONE, ONE - along, 0};

        return add_point(mesher, turned[side], turned[(side + 3) % 4]);
    }

    const int32_t weights[] = {along - inward / 2, ONE - along - inward / 2, inward};

    return add_point(mesher, weights[side], weights[(side + 2) % 3]);
}

/* Returns whether any edge is cut. */
static bool make_outer_ring(const struct mesher *mesher, const float *levels, struct ring *ring)
{
    bool is_cut = false;

    for (uint32_t side = 0; side < mesher->side_count; side++) {
        struct cuts cuts = cut_edge(mesher->modes->spacing, levels[(side + 1) % mesher->side_count]);

        ring->segments[side] = cuts.count;
        is_cut |= cuts.count > 1;
        for (uint32_t i = 0; i < cuts.count; i++)
            ring->points[side][i] = add_beside(mesher, side, cuts.at[i], 0);
    }
    close_ring(mesher, ring);
    return is_cut;
}

/* Ring number `depth` lies under the cuts from that one to its mirror image. */
static void make_inner_triangle(const struct mesher *mesher, const struct cuts *cuts, uint32_t depth, struct ring *ring)
{
    uint32_t segments = cuts->count - 2 * depth;
    int32_t third = (cuts->at[depth] + 1) / 3;
    uint16_t centre = segments ? 0 : add_point(mesher, ONE / 3, ONE / 3);

    for (uint32_t side = 0; side < 3; side++) {
        ring->segments[side] = segments;
        ring->points[side][0] = segments ? add_beside(mesher, side, 3 * third, 2 * third) : centre;
        for (uint32_t i = 1; i < segments; i++)
            ring->points[side][i] = add_beside(mesher, side, cuts->at[depth + i], 2 * third);
    }
    close_ring(mesher, ring);
}

/* A level of 1 counts as just above 1. With odd spacing, that leaves two segments of no length. */
static struct cuts cut_inside(const struct mesher *mesher, float level)
{
    if (!(level > 1) && mesher->modes->spacing == SpvExecutionModeSpacingFractionalOdd)
        return (struct cuts){3, {0, 0, ONE, ONE}};
    return cut_edge(mesher->modes->spacing, level > 1 ? level : 2);
}

static void mesh_triangle(const struct mesher *mesher, const struct kernel_patch_levels *levels)
{
    struct ring rings[2] = {0};
    uint32_t depth = 0;

    if (make_outer_ring(mesher, levels->outer, &rings[0]) || levels->inner[0] > 1) {
        const struct cuts cuts = cut_inside(mesher, levels->inner[0]);

        for (; 2 * (depth + 1) <= cuts.count; depth++) {
            make_inner_triangle(mesher, &cuts, depth + 1, &rings[(depth + 1) % 2]);
            stitch(mesher, &rings[depth % 2], &rings[(depth + 1) % 2]);
        }
    }

    const struct ring *last = &rings[depth % 2];

    if (last->segments[0])
        add_triangle(mesher, last->points[0][0], last->points[1][0], last->points[2][0]);
}

static void add_square(const struct mesher *mesher, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    add_triangle(mesher, (uint16_t)a, (uint16_t)b, (uint16_t)c);
    add_triangle(mesher, (uint16_t)a, (uint16_t)c, (uint16_t)d);
}

static void mesh_quad(const struct mesher *mesher, const struct kernel_patch_levels *levels)
{
    struct ring outer = {0}, inner = {0};

    if (!make_outer_ring(mesher, levels->outer, &outer) && !(levels->inner[0] > 1) && !(levels->inner[1] > 1)) {
        add_square(mesher, outer.points[0][0], outer.points[1][0], outer.points[2][0], outer.points[3][0]);
        return;
    }

    const struct cuts us = cut_inside(mesher, levels->inner[0]), vs = cut_inside(mesher, levels->inner[1]);
    uint32_t first = mesher->domain->point_count, width = us.count - 1, height = vs.count - 1;
    const uint32_t starts[] = {0, width - 1, width * height - 1, width * (height - 1)};
    const uint32_t steps[] = {1, width, 0 - 1U, 0 - width};

    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t x = 0; x < width; x++) {
            uint32_t point = add_point(mesher, us.at[x + 1], vs.at[y + 1]);

            /* Diagonals point at the centre, so that the mesh is as symmetric as the domain. */
            if (x && y && (2 * x < width) == (2 * y < height))
                add_square(mesher, point - width - 1, point - width, point, point - 1);
            else if (x && y)
                add_square(mesher, point - width, point, point - 1, point - width - 1);
        }
    }
    for (uint32_t side = 0; side < 4; side++) {
        inner.segments[side] = (side % 2 ? height : width) - 1;
        for (uint32_t i = 0; i <= inner.segments[side]; i++)
            inner.points[side][i] = (uint16_t)(first + starts[side] + i * steps[side]);
    }
    stitch(mesher, &outer, &inner);
}

static void mesh_isolines(const struct mesher *mesher, const struct kernel_patch_levels *levels)
{
    const struct cuts vs = cut_edge(SpvExecutionModeSpacingEqual, levels->outer[0]);
    const struct cuts us = cut_edge(mesher->modes->spacing, levels->outer[1]);
    struct raster_domain *domain = mesher->domain;

    for (uint32_t line = 0; line < vs.count; line++) {
        add_point(mesher, 0, vs.at[line]);
        for (uint32_t i = 1; i <= us.count; i++) {
            uint16_t *corners = &domain->corners[(size_t)2 * domain->primitive_count++];

            corners[1] = add_point(mesher, us.at[i], vs.at[line]);
            corners[0] = corners[1] - 1;
        }
    }
}

void raster_tessellate(const struct kernel_tessellation *modes, const struct kernel_patch_levels *levels,
                       struct raster_domain *domain)
{
    const struct mesher mesher = {modes, domain,
                                  modes->domain == SpvExecutionModeQuads       ? 4
                                  : modes->domain == SpvExecutionModeTriangles ? 3
                                                                               : 2};

    domain->point_count = domain->primitive_count = 0;
    domain->corner_count = kernel_tessellation_corner_count(modes);
    for (uint32_t i = 0; i < mesher.side_count; i++) {
        if (!(levels->outer[i] > 0))
            return;
    }
    (mesher.side_count == 4 ? mesh_quad : mesher.side_count == 3 ? mesh_triangle : mesh_isolines)(&mesher, levels);
    if (modes->point_mode) {
        domain->primitive_count = domain->point_count;
        for (uint32_t i = 0; i < domain->point_count; i++)
            domain->corners[i] = (uint16_t)i;
    }
    for (uint32_t i = domain->point_count; i % IR_LANES; i++) {
        domain->u[i] = domain->u[0];
        domain->v[i] = domain->v[0];
    }
}
