/* The volcano, a height field on rings about its crater, and the smoke above it. */
#include "landscape.h"
#include "noise.h"

#define CENTRE_X_M (-4.0f)
#define CENTRE_Z_M 210.0f
#define HEIGHT_M 47.0f
#define CRATER_RADIUS_M 7.0f
#define OUTER_RADIUS_M 260.0f

/* Only the half that faces the camera, and a little more. */
#define FIRST_TURN 0.45f
#define LAST_TURN 1.05f
#define RINGS 56
#define SPOKES 181

#define PUFF_COUNT 36

/* Each leaves the rim in a direction, in turns, and cools over a distance. */
static const struct flow {
    float turn, length_m;
} flows[] = {{0.7545f, 400}, {0.66f, 42}, {0.86f, 60}, {0.715f, 24}};

static struct vec3 ground(float turn, float radius_m)
{
    float x = CENTRE_X_M + radius_m * cosf(turn * TURN_RADIANS), z = CENTRE_Z_M + radius_m * sinf(turn * TURN_RADIANS);
    float cone = expf(-fabsf(radius_m - CRATER_RADIUS_M) / 42);
    float gullies = fabsf(noise_fractal(turn * 34, radius_m * 0.025f, NOISE_NO_PERIOD, 3, 40) - 0.5f);
    float hills = noise_fractal(x * 0.022f, z * 0.022f, NOISE_NO_PERIOD, 5, 41);
    float flanks = smoothstep(25, 130, fabsf(x)) * smoothstep(75, 150, z);

    return vec3(x,
                HEIGHT_M * cone + gullies * cone * (3 + 34 * (1 - cone)) + 34 * hills * hills * flanks +
                    3 * hills * smoothstep(60, 100, z) - 2.6f,
                z);
}

static float heat(float turn, float radius_m)
{
    float hottest = 1.3f * smoothstep(CRATER_RADIUS_M + 2.5f, CRATER_RADIUS_M - 1, radius_m);

    for (uint32_t i = 0; i < ARRAY_LENGTH(flows); i++) {
        float wander_m =
            (noise_fractal(radius_m * 0.06f, 0, NOISE_NO_PERIOD, 2, 42 + i) - 0.5f) * MIN(radius_m * 0.3f, 9);
        float off_m = (turn - flows[i].turn) * TURN_RADIANS * radius_m + wander_m;
        float width_m = 0.5f + radius_m * 0.009f;
        float flow = expf(-off_m * off_m / (width_m * width_m)) * smoothstep(flows[i].length_m, 0, radius_m - 12);

        hottest = MAX(hottest, 1.15f * flow);
    }
    return hottest;
}

static void add_mountain(struct mesh *mesh)
{
    mesh_begin_part(mesh, PART_FAR, TEXTURE_ASH, (struct material){{0.085f, 0.065f, 0.07f}, 0});
    for (int ring = RINGS - 1; ring >= 0; ring--) {
        for (int spoke = 0; spoke < SPOKES; spoke++) {
            float turn = mix(FIRST_TURN, LAST_TURN, (float)spoke / (SPOKES - 1));
            float radius_m = mix(CRATER_RADIUS_M, OUTER_RADIUS_M, powf((float)ring / (RINGS - 1), 1.9f));
            struct vec3 place = ground(turn, radius_m);
            struct vec3 normal = vec3_cross(vec3_sub(ground(turn + 0.002f, radius_m), place),
                                            vec3_sub(ground(turn, radius_m + 0.5f), place));
            float glow = heat(turn, radius_m);

            mesh_add_vertex(mesh, (struct vertex){place, vec3_normalize(normal), place.x / 40, place.z / 40, 1,
                                                  0.5f * glow + 2 * expf(-radius_m / 9), glow});
        }
    }
    mesh_add_grid(mesh, SPOKES, RINGS);
}

/* Squares that face the camera, highest first. The normal's x and y run from -1 to 1 across each. */
static void add_smoke(struct mesh *mesh)
{
    mesh_begin_part(mesh, PART_SMOKE, TEXTURE_CLOUD, (struct material){{0.036f, 0.033f, 0.048f}, 0});
    for (int puff = PUFF_COUNT - 1; puff >= 0; puff--) {
        float age = powf((float)puff / (PUFF_COUNT - 1), 1.5f), radius_m = 8 + 19 * age;
        struct vec3 centre = vec3(
            CENTRE_X_M + 85 * age * age + 0.7f * radius_m * (noise_white(puff, 0, 50) - 0.5f),
            HEIGHT_M - 2 + 62 * age - 24 * age * age + 0.5f * radius_m * (noise_white(puff, 0, 51) - 0.5f), CENTRE_Z_M);

        for (int corner = 0; corner < 4; corner++) {
            struct vec3 offset = vec3(corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, 0);
            struct vec3 place = vec3_add(centre, vec3_scale(offset, radius_m));

            mesh_add_vertex(mesh, (struct vertex){place, offset, noise_white(puff, 0, 52) + 0.3f * offset.x,
                                                  noise_white(puff, 0, 53) + 0.3f * offset.y, 0.95f - 0.55f * age,
                                                  expf((HEIGHT_M - 1 - place.y) / 6.5f)});
        }
        mesh_add_grid(mesh, 2, 2);
    }
}

void landscape_add_volcano(struct mesh *mesh)
{
    add_mountain(mesh);
    add_smoke(mesh);
}
