/* The valley. Its columns stand on a hexagonal lattice whose corners are pushed about, as in cooled basalt. */
#include "landscape.h"
#include "noise.h"

#define RADIUS_M 0.6f
#define COLUMN_PITCH_M (RADIUS_M * 1.7320508f)
#define ROW_PITCH_M (RADIUS_M * 1.5f)
#define BEVEL_M 0.05f
#define SUNKEN_M (-0.3f)
#define ROCK_TILE_M 2.6f
#define LAVA_TILE_M 7.0f

/* Each patch of this many columns squared has a material of its own. */
#define PATCH_COLUMNS 3

#define BOULDER_COUNT 30
#define BOULDER_RINGS 11
#define BOULDER_SEGMENTS 17

struct cell {
    int column, row;
};

static float river_x(float z)
{
    return 3.6f * sinf(z * 0.13f - 1.9f) + 0.1f * z;
}

/* Negative in the river. */
static float distance_from_shore(float x, float z)
{
    return fabsf(x - river_x(z)) - 1.5f - 1.4f * noise_fractal(z * 0.2f, x * 0.1f, NOISE_NO_PERIOD, 2, 20);
}

/* Odd rows are shifted by half a column. */
static struct vec3 cell_centre(struct cell cell)
{
    return vec3(((float)cell.column + 0.5f * (float)(cell.row & 1)) * COLUMN_PITCH_M, 0, (float)cell.row * ROW_PITCH_M);
}

static struct cell cell_at(struct vec3 place)
{
    int row = (int)lroundf(place.z / ROW_PITCH_M);

    return (struct cell){(int)lroundf(place.x / COLUMN_PITCH_M - 0.5f * (float)(row & 1)), row};
}

static float cell_random(struct cell cell, uint32_t seed)
{
    return noise_white(cell.column, cell.row, seed);
}

/* Low steps by the river, then cliffs, which give way toward the volcano. */
static float cell_height(struct cell cell)
{
    struct vec3 place = cell_centre(cell);
    float shore = distance_from_shore(place.x, place.z);
    float relief = noise_fractal(place.x * 0.16f, place.z * 0.16f, NOISE_NO_PERIOD, 2, 21);
    float cliff = smoothstep(4.5f, 10.5f, shore + 7 * (relief - 0.5f)) * smoothstep(66, 22, place.z);
    float cliff_m = place.x > river_x(place.z) ? 7.5f : 2.6f;

    if (shore < 0)
        return cell_random(cell, 22) < 0.16f + 0.1f * shore ? 0.15f + 0.4f * cell_random(cell, 23) : SUNKEN_M;
    return 0.15f + 2.6f * relief * smoothstep(-1, 7, shore) + cliff * cliff_m +
           cell_random(cell, 23) * (0.3f + 2.4f * cliff * (1 - cliff) + 0.35f * cliff);
}

/* The river shines as if from a line above its middle. */
static float lava_light(struct vec3 position, struct vec3 normal)
{
    struct vec3 toward = vec3(river_x(position.z) - position.x, 0.35f - position.y, -1.5f);
    float shore = MAX(distance_from_shore(position.x, position.z), 0.0f);
    float facing = vec3_dot(normal, vec3_normalize(toward));

    return CLAMP(0.3f + facing, 0.0f, 1.0f) *
           (2.2f * expf(-0.8f * shore - 1.6f * position.y) + 0.2f * expf(-0.24f * shore));
}

static uint32_t add_rock_vertex(struct mesh *mesh, struct vec3 position, struct vec3 normal, float u_m, float v_m,
                                float openness)
{
    return mesh_add_vertex(mesh, (struct vertex){position, normal, u_m / ROCK_TILE_M, v_m / ROCK_TILE_M, openness,
                                                 lava_light(position, normal)});
}

/* The three columns that meet at a corner agree on how far it is pushed. */
static struct vec3 corner_of(struct vec3 centre, int corner)
{
    float angle = ((float)corner - 0.5f) * TURN_RADIANS / 6;
    struct vec3 place = vec3_add(centre, vec3(RADIUS_M * cosf(angle), 0, RADIUS_M * sinf(angle)));
    int x = (int)lroundf(2 * place.x / COLUMN_PITCH_M), z = (int)lroundf(2 * place.z / RADIUS_M);

    return vec3_add(place, vec3_scale(vec3(noise_white(x, z, 24) - 0.5f, 0, noise_white(x, z, 25) - 0.5f), 0.27f));
}

/* The face between two corners, from under the bevel down to the neighbour's top. */
static void add_side(struct mesh *mesh, struct vec3 from, struct vec3 to, float bottom_m, float shade, float shift_m)
{
    struct vec3 along = vec3_sub(to, from), normal = vec3_normalize(vec3(along.z, 0, -along.x));
    float width_m = sqrtf(vec3_dot(along, along));
    float heights_m[] = {bottom_m, MIN(bottom_m + 0.6f, mix(bottom_m, from.y, 0.6f)), from.y};
    float openness[] = {0.35f, 0.75f, 1};

    for (int row = 0; row < 3; row++) {
        for (int end = 0; end < 2; end++) {
            struct vec3 corner = end ? to : from;

            add_rock_vertex(mesh, vec3(corner.x, heights_m[row], corner.z), normal, shift_m + (float)end * width_m,
                            heights_m[row] * 0.7f, openness[row] * shade);
        }
    }
    mesh_add_grid(mesh, 2, 3);
}

static void add_column(struct mesh *mesh, struct cell cell)
{
    struct vec3 centre = cell_centre(cell), corners[7];
    struct vec3 up = vec3_normalize(vec3(cell_random(cell, 26) - 0.5f, 5, cell_random(cell, 27) - 0.5f));
    float shade = mix(0.72f, 1.1f, cell_random(cell, 28)), shift_m = 9 * cell_random(cell, 29);

    centre.y = cell_height(cell);
    if (centre.y < 0)
        return;
    for (int i = 0; i < 7; i++)
        corners[i] = corner_of(vec3(centre.x, centre.y - BEVEL_M, centre.z), i % 6);

    uint32_t rim = mesh->vertex_count, top = rim + 7;

    for (int i = 0; i < 14; i++) {
        struct vec3 place = i < 7 ? corners[i] : vec3_mix(corners[i - 7], centre, 0.11f);
        struct vec3 outward = vec3_normalize(vec3_add(vec3_sub(place, centre), vec3_scale(up, 0.5f)));

        place.y = i < 7 ? place.y : centre.y;
        add_rock_vertex(mesh, place, i < 7 ? outward : up, place.x + shift_m, place.z, i < 7 ? 0.6f * shade : shade);
    }
    mesh_add_grid(mesh, 7, 2);
    for (uint32_t i = 1; i < 5; i++)
        mesh_add_triangle(mesh, top, top + i, top + i + 1);

    for (int i = 0; i < 6; i++) {
        float angle = (float)i * TURN_RADIANS / 6;
        struct vec3 step = vec3(COLUMN_PITCH_M * cosf(angle), 0, COLUMN_PITCH_M * sinf(angle));
        float neighbour_m = cell_height(cell_at(vec3_add(centre, step)));

        if (neighbour_m < centre.y)
            add_side(mesh, corners[i], corners[i + 1], MAX(neighbour_m - 2 * BEVEL_M, -BEVEL_M), shade,
                     shift_m + angle);
    }
}

static void add_patch(struct mesh *mesh, struct cell first)
{
    struct vec3 place = cell_centre(first);
    bool is_cool = distance_from_shore(place.x, place.z) > 1.5f + 9 * cell_random(first, 30);
    struct vec3 tint = vec3_mix(vec3(0.085f, 0.1f, 0.125f), vec3(0.15f, 0.125f, 0.105f), cell_random(first, 31));

    mesh_begin_part(mesh, PART_NEAR, is_cool ? TEXTURE_LICHEN : TEXTURE_BASALT,
                    (struct material){tint, mix(0.06f, 0.25f, cell_random(first, 32))});
    for (int i = 0; i < PATCH_COLUMNS * PATCH_COLUMNS; i++)
        add_column(mesh, (struct cell){first.column + i % PATCH_COLUMNS, first.row + i / PATCH_COLUMNS});
}

/* A point of a lumpy unit sphere, by its turns about the axis and from the bottom. */
static struct vec3 boulder_point(float around, float up, uint32_t seed)
{
    float longitude = around * TURN_RADIANS, latitude = (up - 0.5f) * TURN_RADIANS / 2;
    struct vec3 point = vec3(cosf(longitude) * cosf(latitude), 0.8f * sinf(latitude), sinf(longitude) * cosf(latitude));

    return vec3_scale(point, 0.55f + 0.9f * noise_fractal(point.x * 1.3f + point.y, point.z * 1.3f - point.y,
                                                          NOISE_NO_PERIOD, 3, seed));
}

static void add_boulder(struct mesh *mesh, int number)
{
    const float step = 0.02f;
    float z = mix(8, 44, powf(noise_white(number, 0, 33), 1.5f));
    float x = river_x(z) + (number % 2 ? 1.0f : -1.0f) * mix(3, 9, noise_white(number, 0, 34));
    struct cell cell = cell_at(vec3(x, 0, z));
    struct vec3 centre = cell_centre(cell);
    float radius_m = mix(0.22f, 0.52f, noise_white(number, 0, 35));
    struct vec3 tint = vec3_mix(vec3(0.15f, 0.065f, 0.045f), vec3(0.07f, 0.05f, 0.05f), noise_white(number, 0, 36));

    centre.y = cell_height(cell) + 0.6f * radius_m;
    mesh_begin_part(mesh, PART_NEAR, TEXTURE_SCORIA, (struct material){tint, 0.05f});
    for (int ring = 0; ring < BOULDER_RINGS; ring++) {
        for (int segment = 0; segment < BOULDER_SEGMENTS; segment++) {
            float around = (float)segment / (BOULDER_SEGMENTS - 1), up = (float)ring / (BOULDER_RINGS - 1);
            float off_pole = CLAMP(up, step, 1 - 2 * step);
            struct vec3 near = boulder_point(around, off_pole, number);
            struct vec3 normal = vec3_cross(vec3_sub(boulder_point(around, off_pole + step, number), near),
                                            vec3_sub(boulder_point(around + step, off_pole, number), near));

            add_rock_vertex(mesh, vec3_add(centre, vec3_scale(boulder_point(around, up, number), radius_m)),
                            vec3_normalize(normal), around * ROCK_TILE_M, up * ROCK_TILE_M / 2, 0.3f + up);
        }
    }
    mesh_add_grid(mesh, BOULDER_SEGMENTS, BOULDER_RINGS);
}

/* The crust is drawn out along the flow, and the middle is hottest. */
static void add_river(struct mesh *mesh)
{
    const int columns = 13, rows = 100;

    mesh_begin_part(mesh, PART_FAR, TEXTURE_LAVA, (struct material){{0.035f, 0.03f, 0.032f}, 0.03f});
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            float z = (VALLEY_LENGTH_M + 4) * (float)row / (float)(rows - 1);
            float across = mix(-4.5f, 4.5f, (float)column / (float)(columns - 1));
            float heat = mix(0.85f, 1.25f, smoothstep(3, 0, fabsf(across))) + 0.008f * z;

            mesh_add_vertex(mesh, (struct vertex){vec3(river_x(z) + across, 0, z), vec3(0, 1, 0), across / LAVA_TILE_M,
                                                  0.6f * z / LAVA_TILE_M, 1, 0.25f, heat});
        }
    }
    mesh_add_grid(mesh, columns, rows);
}

void landscape_add_valley(struct mesh *mesh)
{
    for (int number = 0; number < BOULDER_COUNT; number++)
        add_boulder(mesh, number);

    /* From near to far, and only as wide as the camera sees. */
    for (int row = 3; (float)row * ROW_PITCH_M < VALLEY_LENGTH_M; row += PATCH_COLUMNS) {
        int patches = (int)((3 + 0.72f * (float)row * ROW_PITCH_M) / (COLUMN_PITCH_M * PATCH_COLUMNS)) + 1;

        for (int patch = -patches; patch < patches; patch++)
            add_patch(mesh, (struct cell){patch * PATCH_COLUMNS, row});
    }
    add_river(mesh);
}
