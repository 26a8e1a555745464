/* What a program may do to its own process while it uses the driver.
 *
 * Most cases end or change a process, so this program runs itself for them, as `host --SCENARIO MICROSECONDS`. */
#include <dlfcn.h>
#include <fenv.h>
#include <inttypes.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __x86_64__
#include <pmmintrin.h>
#endif

#include "harness.h"
#include "plugin.h"
#include "process.h"
#include "scenes.h"

#include "host.shaders.h"

#define THREAD_COUNT 16
#define PATIENCE_SECONDS 120
#define INTERPRETED "1 interpreted, 0 compiled"
#define COMPILED "0 interpreted, 1 compiled"

static useconds_t pause_us;

static uint64_t hash_on_a_new_device(enum scene_kind kind)
{
    struct gpu gpu;

    gpu_init(&gpu, NULL);

    uint64_t hash = scene_hash(&gpu, kind);

    gpu_finish(&gpu);
    return hash;
}

static void compute(void)
{
    printf("hash %" PRIx64 "\n", hash_on_a_new_device(SCENE_COMPUTE));
}

static void *load(const char *library, int scope)
{
    void *handle = dlopen(library, RTLD_LAZY | scope);

    if (!handle)
        gpu_fail("%s", dlerror());
    return handle;
}

/* Mesa's OpenGL drivers bring their LLVM in like this. It must work afterwards too. */
static void compute_beside_another_llvm(void)
{
    void *llvm = load("libLLVM-15.so.1", RTLD_GLOBAL);
    void *(*create)(void) = (void *(*)(void))dlsym(llvm, "LLVMContextCreate");
    void (*dispose)(void *) = (void (*)(void *))dlsym(llvm, "LLVMContextDispose");
    void *context = create();

    compute();
    dispose(context);
    dispose(create());
}

static void compute_beside_an_llvm_without_versions(void)
{
    load(RIVAL_LLVM, RTLD_GLOBAL);
    compute();
}

static void compute_with_a_fatal_error_in_llvm(void)
{
    load(FAILING_LLVM, RTLD_GLOBAL);
    compute();
}

static void compute_in_a_forked_child(void)
{
    int status;

    hash_on_a_new_device(SCENE_COMPUTE);
    (void)fputs("forking\n", stderr);

    pid_t child = fork();

    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        compute();
        exit(EXIT_SUCCESS);
    }
    if (waitpid(child, &status, 0) != child || status != 0)
        gpu_fail("the child failed");
}

static int is_jit_module(struct dl_phdr_info *library, size_t size_bytes, void *unused)
{
    return strstr(library->dlpi_name, "libscoria_jit") != NULL;
}

/* If none ever does, the alarm ends the scenario. */
static void await_the_compiler(void)
{
    while (!dl_iterate_phdr(is_jit_module, NULL))
        usleep(100);
}

static void submit(struct gpu *gpu, VkCommandBuffer commands, VkFence fence)
{
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};

    gpu_end(commands);
    GPU_CHECK(vkQueueSubmit(gpu->queue, 1, &info, fence));
}

/* glsl long.comp
layout(local_size_x = 64) in;
layout(binding = 0) buffer Values { uint stop; float value; };

void main()
{
    float x = gl_GlobalInvocationID.x;

    if (stop == 0) {
        x = tan(x) + asin(x) + pow(x, 1.7) + atan(x, 3) + sinh(x) + acosh(x);
        x = tan(x) + asin(x) + pow(x, 1.7) + atan(x, 3) + sinh(x) + acosh(x);
        if (x == 1234.5)
            value = x;
    }
}
*/
/* A dispatch so large that the compiler starts on it at once. If told to stop, it is soon done all the same. */
static void submit_hot_work(struct gpu *gpu, uint32_t stop)
{
    gpu_init(gpu, NULL);

    struct gpu_buffer buffer = gpu_buffer(gpu, 8, (uint32_t[]){stop, 0});
    struct gpu_set set = GPU_SET(gpu, gpu_storage(&buffer));

    submit(gpu, gpu_record_dispatch(gpu, &long_comp, &set, 1, 32768, stop ? 8 : 32768), VK_NULL_HANDLE);
}

static void exit_while_working(void)
{
    static struct gpu gpu;

    submit_hot_work(&gpu, false);
    await_the_compiler();
    usleep(pause_us);
    exit(EXIT_SUCCESS);
}

/* The loader closes the driver's library with the instance. */
static void *destroy_while_compiling(void *unused)
{
    struct gpu gpu;

    submit_hot_work(&gpu, true);
    await_the_compiler();
    usleep(pause_us);
    gpu_finish(&gpu);
    return NULL;
}

static void destroy_while_compiling_off_the_main_thread(void)
{
    pthread_t thread;

    if (pthread_create(&thread, NULL, destroy_while_compiling, NULL) || pthread_join(thread, NULL))
        gpu_fail("no thread");
}

/* glsl endless.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer Values { uint value; };

void main()
{
    while (value != 1)
        value += 2;
}
*/
static void wait_for_an_endless_shader(void)
{
    static struct gpu gpu;
    VkFence fence;

    gpu_init(&gpu, NULL);

    struct gpu_buffer buffer = gpu_buffer(&gpu, 4, &(uint32_t){0});
    struct gpu_set set = GPU_SET(&gpu, gpu_storage(&buffer));

    GPU_CHECK(vkCreateFence(gpu.device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence));
    gpu_own(&gpu, VK_OBJECT_TYPE_FENCE, fence);
    submit(&gpu, gpu_record_dispatch(&gpu, &endless_comp, &set, 1, 1, 1), fence);
    if (vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, pause_us * 1000ULL) == VK_TIMEOUT)
        puts("timed out");
}

static struct gpu plugin_gpu;
static void (*constructor)(void);

void plugin_on_load(void)
{
    constructor();
}

static void within_a_constructor(void (*work)(void))
{
    constructor = work;
    load(PLUGIN, RTLD_LOCAL);
}

/* The pause leaves the work to the queue's thread. */
static void do_hot_work(void)
{
    submit_hot_work(&plugin_gpu, true);
    usleep(pause_us);
    GPU_CHECK(vkDeviceWaitIdle(plugin_gpu.device));
}

static void do_hot_work_and_destroy(void)
{
    do_hot_work();
    gpu_finish(&plugin_gpu);
}

static void do_hot_work_and_exit(void)
{
    do_hot_work();
    puts("exiting");
    exit(EXIT_SUCCESS);
}

static void work_in_a_constructor(void)
{
    within_a_constructor(do_hot_work);
    await_the_compiler();
    gpu_finish(&plugin_gpu);
}

static void destroy_in_a_constructor(void)
{
    uint32_t thread_count = process_threads() + THREAD_SANITIZED; /* which starts one of its own */

    within_a_constructor(do_hot_work_and_destroy);
    while (process_threads() > thread_count)
        usleep(1000);
}

static void exit_in_a_constructor(void)
{
    within_a_constructor(do_hot_work_and_exit);
}

static const struct {
    const char *option;
    void (*play)(void);
} scenarios[] = {
    {"--llvm", compute_beside_another_llvm},
    {"--rival-llvm", compute_beside_an_llvm_without_versions},
    {"--failing-llvm", compute_with_a_fatal_error_in_llvm},
    {"--fork", compute_in_a_forked_child},
    {"--endless", wait_for_an_endless_shader},
    {"--plugin", work_in_a_constructor},
    {"--plugin-destroy", destroy_in_a_constructor},
    {"--plugin-exit", exit_in_a_constructor},
    {"--exit", exit_while_working},
    {"--destroy", destroy_while_compiling_off_the_main_thread},
};

static const char *play(const char *option, const char *tier, uint32_t microseconds)
{
    char pause[16];

    (void)snprintf(pause, sizeof(pause), "%u", microseconds);
    return process_output(GPU_NAMES("/proc/self/exe", option, pause),
                          GPU_NAMES(tier, "SCORIA_THREADS=3", "SCORIA_LOG=info"));
}

static void assert_has(const char *output, const char *text)
{
    if (!strstr(output, text))
        fail_msg("\"%s\" is not in this:\n%s", text, output);
}

static void assert_computed(const char *output, const char *tiers)
{
    char line[32];

    (void)snprintf(line, sizeof(line), "hash %" PRIx64 "\n", hash_on_a_new_device(SCENE_COMPUTE));
    assert_has(output, line);
    assert_has(output, "rendering on 3 threads");
    assert_has(output, tiers);
}

static void another_llvm_does_no_harm(void **state)
{
    assert_computed(play("--llvm", "SCORIA_JIT=always", 0), COMPILED);
}

static void an_llvm_without_versions_is_named_and_left_alone(void **state)
{
    const char *output = play("--rival-llvm", "SCORIA_JIT=always", 0);

    assert_has(output, RIVAL_LLVM " exports an LLVM of its own");
    assert_computed(output, INTERPRETED);
}

static void a_fatal_error_in_llvm_leaves_the_shader_to_the_interpreter(void **state)
{
    /* What LLVM had made by then cannot be freed. */
    if (ADDRESS_SANITIZED)
        skip();

    const char *output = play("--failing-llvm", "SCORIA_JIT=always", 0);

    assert_has(output, "stays in the slower interpreter: the impostor was called");
    assert_computed(output, INTERPRETED);
}

static void a_child_forked_after_the_instance_has_threads_and_a_compiler(void **state)
{
    const char *output = play("--fork", "SCORIA_JIT=always", 0);

    assert_has(output, "forking");
    assert_computed(strstr(output, "forking"), COMPILED);
}

static void with_no_time_limit_a_wait_for_an_endless_shader_still_ends(void **state)
{
    assert_has(play("--endless", "SCORIA_JIT=off", 50000), "timed out");
    assert_has(play("--endless", "SCORIA_JIT=always", 50000), "timed out");
}

/* The pauses span the loading of LLVM, the compile and the run of its code. */
static void exit_is_clean_at_any_time(void **state)
{
    for (uint32_t microseconds = 100; microseconds < 300000; microseconds *= 2)
        assert_null(strstr(play("--exit", "SCORIA_JIT=auto", microseconds), "cannot"));
}

static void destroying_and_unloading_are_clean_at_any_time(void **state)
{
    for (uint32_t microseconds = 100; microseconds < 300000; microseconds *= 4)
        assert_null(strstr(play("--destroy", "SCORIA_JIT=auto", microseconds), "cannot"));
}

/* No other thread can load LLVM meanwhile. */
static void a_constructor_may_work_destroy_and_exit(void **state)
{
    assert_has(play("--plugin", "SCORIA_JIT=auto", 100000), INTERPRETED);
    assert_has(play("--plugin-destroy", "SCORIA_JIT=auto", 100000), INTERPRETED);
    assert_has(play("--plugin-destroy", "SCORIA_JIT=always", 100000), COMPILED);
    assert_has(play("--plugin-exit", "SCORIA_JIT=auto", 100000), "exiting");
}

static void *hash_each_scene(void *hashes)
{
    for (enum scene_kind kind = 0; kind < SCENE_KIND_COUNT; kind++)
        ((uint64_t *)hashes)[kind] = hash_on_a_new_device(kind);
    return NULL;
}

static void many_threads_create_use_and_destroy_devices(void **state)
{
    uint64_t expected[SCENE_KIND_COUNT], hashes[THREAD_COUNT][SCENE_KIND_COUNT];
    pthread_t threads[THREAD_COUNT];

    for (uint32_t i = 0; i < THREAD_COUNT; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, hash_each_scene, hashes[i]), 0);
    for (uint32_t i = 0; i < THREAD_COUNT; i++)
        pthread_join(threads[i], NULL);
    hash_each_scene(expected);
    for (uint32_t i = 0; i < THREAD_COUNT; i++)
        assert_memory_equal(hashes[i], expected, sizeof(expected));
}

static void use_floats_in_objects(struct gpu *gpu)
{
    const VkImageViewMinLodCreateInfoEXT min_lod = {VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, NULL, 0.1F};
    struct gpu_image image = gpu_image(gpu, &(struct gpu_image_info){VK_FORMAT_R8_UNORM, 4, 4, .levels = 3});
    const VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                        &min_lod,
                                        0,
                                        image.handle,
                                        VK_IMAGE_VIEW_TYPE_2D,
                                        image.info.format,
                                        .subresourceRange = {image.aspects, 1, 2, 0, 1}};
    VkImageView view;

    assert_success(vkCreateImageView(gpu->device, &info, NULL, &view));
    gpu_own(gpu, VK_OBJECT_TYPE_IMAGE_VIEW, view);
    gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, NULL, 0), &long_comp, NULL);
    gpu_sampler_from(gpu, &(VkSamplerCreateInfo){VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .minLod = __builtin_nanf(""),
                                                 .maxLod = __builtin_nanf("")});
}

/* With every trap on, any inexact operation in the program's mode raises SIGFPE. */
static void the_floating_point_mode_changes_nothing_and_is_kept(void **state)
{
    uint64_t expected[SCENE_KIND_COUNT], hashes[SCENE_KIND_COUNT];
    fenv_t usual;

    hash_each_scene(expected);
    fegetenv(&usual);
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    feenableexcept(FE_ALL_EXCEPT);
#ifdef __x86_64__
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif

    femode_t before = {0}, after = {0};

    fegetmode(&before);
    hash_each_scene(hashes);
    use_floats_in_objects(test_gpu_unvalidated(NULL));
    fegetmode(&after);

    int raised = fetestexcept(FE_ALL_EXCEPT);

    fesetenv(&usual);
    assert_int_equal(raised, 0);
    assert_memory_equal(&after, &before, sizeof(before));
    assert_memory_equal(hashes, expected, sizeof(expected));
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        API_TEST(another_llvm_does_no_harm),
        API_TEST(an_llvm_without_versions_is_named_and_left_alone),
        API_TEST(a_fatal_error_in_llvm_leaves_the_shader_to_the_interpreter),
        API_TEST(a_child_forked_after_the_instance_has_threads_and_a_compiler),
        API_TEST(with_no_time_limit_a_wait_for_an_endless_shader_still_ends),
        API_TEST(exit_is_clean_at_any_time),
        API_TEST(destroying_and_unloading_are_clean_at_any_time),
        API_TEST(a_constructor_may_work_destroy_and_exit),
        API_TEST(many_threads_create_use_and_destroy_devices),
        API_TEST(the_floating_point_mode_changes_nothing_and_is_kept),
    };

    for (size_t i = 0; argc == 3 && i < ARRAY_LENGTH(scenarios); i++) {
        if (strcmp(argv[1], scenarios[i].option) == 0) {
            alarm(PATIENCE_SECONDS);
            pause_us = (useconds_t)strtoul(argv[2], NULL, 10);
            scenarios[i].play();
            return EXIT_SUCCESS;
        }
    }
    test_start(argc > 1 ? argv[1] : NULL);
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
