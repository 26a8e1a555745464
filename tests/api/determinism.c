/* Tier, instruction set and thread count never change a byte.
 *
 * The driver reads its settings once, so this program runs itself for each combination, as
 * `determinism WORK REPEATS`. The driver's own log then shows which path ran. */
#define XXH_INLINE_ALL

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

#include "client/picture.h"
#include "demo/scene.h"
#include "harness.h"
#include "process.h"
#include "scoria/base/cpu.h"

#include "determinism.shaders.h"

#define INVOCATIONS 65536
#define RESULTS 16
#define MOST_REPEATS 4096

/* glsl transcendentals.comp
layout(local_size_x = 64) in;
layout(binding = 0) buffer Results { float results[][16]; };

void main()
{
    uint index = gl_GlobalInvocationID.x;
    float unit = (index + 0.5) / 65536;
    float wide = (unit - 0.5) * 200;
    float positive = uintBitsToFloat(index * 32639 + 1); // from the denormals to the largest exponent
    float chaos = unit;

    // This magnifies a difference in the last bit of any step, in a loop that lanes leave at different times.
    for (uint i = 0; i < 4 + index % 13; i++)
        chaos = fract(sin(chaos * 91.7) * exp(chaos) * 43.5 + pow(chaos + 0.1, 1.7) / sqrt(chaos + 0.3));
    results[index] = float[](sin(wide), cos(wide * 1000), tan(wide), asin(unit), acos(unit), atan(wide, unit - 0.3),
                             exp(wide), exp2(wide * 1.5), log(positive), log2(positive), pow(positive, unit),
                             inversesqrt(positive), sinh(wide) / cosh(wide * unit), tanh(wide * unit),
                             asinh(wide) + acosh(1 + unit) * atanh(unit), chaos);
}
*/
static uint64_t hash_transcendentals(struct gpu *gpu)
{
    static struct gpu_buffer buffer;
    static VkCommandBuffer commands;

    if (!commands) {
        buffer = gpu_buffer(gpu, sizeof(float[INVOCATIONS][RESULTS]), NULL);

        struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));

        commands = gpu_record_dispatch(gpu, &transcendentals_comp, &set, INVOCATIONS / 64, 1, 1);
        gpu_end(commands);
    }
    memset(buffer.data, 0, buffer.size_bytes);
    gpu_submit(gpu, commands);

    const float(*results)[RESULTS] = buffer.data;

    for (uint32_t i = 0; i < INVOCATIONS; i++)
        assert_near(results[i][4], acos((i + 0.5) / INVOCATIONS), 1e-3);
    return XXH3_64bits(buffer.data, buffer.size_bytes);
}

static uint64_t hash_demo_frame(struct gpu *gpu)
{
    static struct scene scene;

    if (!scene.gpu)
        scene_init(&scene, gpu, (VkExtent2D){320, 180}, VK_SAMPLE_COUNT_1_BIT);
    scene_render(&scene);

    struct picture picture = picture_from_image(gpu, &scene.target);
    uint32_t pixel_count = picture.width * picture.height, lava_count = 0, sky_count = 0;
    uint64_t hash = XXH3_64bits(picture.pixels, (size_t)pixel_count * 4);

    /* Blank frames would agree too. */
    for (const uint8_t *pixel = picture.pixels; pixel < picture.pixels + (size_t)pixel_count * 4; pixel += 4) {
        lava_count += pixel[0] > 240 && pixel[2] < 100;
        sky_count += pixel[2] > pixel[0] + 20;
    }
    free(picture.pixels);
    if (lava_count < pixel_count / 1000 || sky_count < pixel_count / 50)
        gpu_fail("the frame has %u pixels of lava and %u of sky", lava_count, sky_count);
    return hash;
}

static int probe(const char *work, long repeats)
{
    uint64_t (*hash)(struct gpu *) = strcmp(work, "demo") == 0 ? hash_demo_frame : hash_transcendentals;
    struct gpu gpu;

    gpu_init(&gpu, NULL);

    uint64_t first = hash(&gpu);

    for (long i = 1; i < repeats; i++) {
        if (hash(&gpu) != first)
            gpu_fail("repeat %ld differs from the first", i);
    }
    gpu_finish(&gpu);
    printf("hash %" PRIx64 "\n", first);
    return EXIT_SUCCESS;
}

struct outcome {
    uint64_t hash, interpreted, compiled, threads;
};

static uint64_t number_after(const char *output, const char *text, int base)
{
    const char *found = strstr(output, text);

    if (!found)
        gpu_fail("\"%s\" is not in this:\n%s", text, output);
    return strtoull(found + strlen(text), NULL, base);
}

static struct outcome run_probe(const char *work, const char *jit, enum cpu_isa isa, uint32_t threads, uint32_t repeats)
{
    char count[16], settings[3][32], tiers_line[64];

    (void)snprintf(count, sizeof(count), "%u", repeats);
    (void)snprintf(settings[0], sizeof(settings[0]), "SCORIA_JIT=%s", jit);
    (void)snprintf(settings[1], sizeof(settings[1]), "SCORIA_CPU=%s", cpu_isa_name(isa));
    (void)snprintf(settings[2], sizeof(settings[2]), "SCORIA_THREADS=%u", threads);
    (void)snprintf(tiers_line, sizeof(tiers_line), "programs run with %s: ", cpu_isa_name(isa));

    const char *output = process_output(GPU_NAMES("/proc/self/exe", work, count),
                                        GPU_NAMES("SCORIA_LOG=info", settings[0], settings[1], settings[2]));

    return (struct outcome){
        .hash = number_after(output, "hash ", 16),
        .interpreted = number_after(output, tiers_line, 10),
        .compiled = number_after(output, " interpreted, ", 10),
        /* The line comes when work is first shared. */
        .threads = strstr(output, "rendering on ") ? number_after(output, "rendering on ", 10) : 1,
    };
}

static uint64_t proven_hash(const char *work, const char *jit, enum cpu_isa isa, uint32_t threads)
{
    bool is_auto = strcmp(jit, "auto") == 0;
    uint32_t repeats = is_auto ? 8 : 1;
    struct outcome outcome = run_probe(work, jit, isa, threads, repeats);

    /* Compiled code takes over in the background, after a time that depends on the machine. */
    while (is_auto && !outcome.compiled && repeats < MOST_REPEATS)
        outcome = run_probe(work, jit, isa, threads, repeats *= 8);
    print_message("%s %s %u: %" PRIx64 ", %" PRIu64 " interpreted, %" PRIu64 " compiled\n", jit, cpu_isa_name(isa),
                  threads, outcome.hash, outcome.interpreted, outcome.compiled);
    assert_int_equal(outcome.interpreted > 0, strcmp(jit, "always") != 0);
    assert_int_equal(outcome.compiled > 0, strcmp(jit, "off") != 0);
    assert_int_equal(outcome.threads, threads);
    return outcome.hash;
}

static void check_every_path(const char *work)
{
    static const char *const jits[] = {"off", "always", "auto"};
    static const uint32_t thread_counts[] = {1, 2, 7};
    uint64_t expected = proven_hash(work, "off", cpu_best_isa(), 1);

    for (size_t jit = 0; jit < ARRAY_LENGTH(jits); jit++) {
        for (enum cpu_isa isa = CPU_BASELINE; isa <= cpu_best_isa(); isa++) {
            for (size_t i = 0; i < ARRAY_LENGTH(thread_counts); i++)
                assert_int_equal(proven_hash(work, jits[jit], isa, thread_counts[i]), expected);
        }
    }
}

static void transcendentals_are_the_same_on_every_path(void **state)
{
    check_every_path("transcendentals");
}

static void demo_frame_is_the_same_on_every_path(void **state)
{
    check_every_path("demo");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        API_TEST(transcendentals_are_the_same_on_every_path),
        API_TEST(demo_frame_is_the_same_on_every_path),
    };

    if (argc == 3)
        return probe(argv[1], strtol(argv[2], NULL, 10));
    test_start(argc > 1 ? argv[1] : NULL);
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
