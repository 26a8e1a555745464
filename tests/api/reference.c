/* The bytes of the reference scenes, which change only on purpose, and memory checkers' view of drawing them.
 *
 * Other tests prove results right. These hashes only show a change: after a deliberate one, store the new values.
 * `reference --print` draws the scenes and prints their hashes, with no validation layer, and fails unless they are
 * the stored ones. */
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"
#include "process.h"
#include "scenes.h"

static const char stored_hashes[] = "compute a35f5f9a6de7b8a2\n"
                                    "textured 2faba388d558517a\n"
                                    "stages 81a18aacc7ae6e48\n";

static char own_path[PATH_MAX];

static int print_hashes(void)
{
    char hashes[2 * sizeof(stored_hashes)] = "";
    struct gpu gpu;

    gpu_init(&gpu, NULL);
    for (enum scene_kind kind = 0; kind < SCENE_KIND_COUNT; kind++) {
        (void)snprintf(hashes + strlen(hashes), sizeof(hashes) - strlen(hashes), "%s %016" PRIx64 "\n",
                       scene_name(kind), scene_hash(&gpu, kind));
    }
    gpu_finish(&gpu);
    (void)fputs(hashes, stdout);
    if (strcmp(hashes, stored_hashes) != 0)
        gpu_fail("these are not the stored hashes");
    return EXIT_SUCCESS;
}

static void scenes_are_valid(void **state)
{
    for (enum scene_kind kind = 0; kind < SCENE_KIND_COUNT; kind++)
        scene_hash(test_gpu(NULL), kind);
}

static void assert_hashes(const char *const *arguments, const char *const *settings)
{
    assert_string_equal(process_output(arguments, settings), stored_hashes);
}

static void scenes_have_their_stored_hashes_in_both_tiers(void **state)
{
    assert_hashes(GPU_NAMES(own_path, "--print"), GPU_NAMES("SCORIA_JIT=off"));
    assert_hashes(GPU_NAMES(own_path, "--print"), GPU_NAMES("SCORIA_JIT=always"));
}

/* A build with a sanitizer of its own admits no second checker. */
static void valgrind_finds_nothing_in_either_tier(void **state)
{
    const char *const *command =
        GPU_NAMES("valgrind", "-q", "--error-exitcode=1", "--leak-check=full", own_path, "--print");

    if (SANITIZED)
        skip();
    assert_hashes(command, GPU_NAMES("SCORIA_JIT=off"));
    assert_hashes(command, GPU_NAMES("SCORIA_JIT=always", "VALGRIND_OPTS=--suppressions=" LINKER_SUPPRESSION));
}

static void leak_sanitizer_finds_nothing_in_either_tier(void **state)
{
    if (SANITIZED)
        skip();
    assert_hashes(GPU_NAMES(own_path, "--print"), GPU_NAMES("LD_PRELOAD=liblsan.so.0", "SCORIA_JIT=off"));
    assert_hashes(GPU_NAMES(own_path, "--print"), GPU_NAMES("LD_PRELOAD=liblsan.so.0", "SCORIA_JIT=always"));
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        API_TEST(scenes_are_valid),
        API_TEST(scenes_have_their_stored_hashes_in_both_tiers),
        API_TEST(valgrind_finds_nothing_in_either_tier),
        API_TEST(leak_sanitizer_finds_nothing_in_either_tier),
    };

    if (argc > 1 && strcmp(argv[1], "--print") == 0)
        return print_hashes();
    test_start(argc > 1 ? argv[1] : NULL);
    return !realpath("/proc/self/exe", own_path) || cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
