/* Shortages in all that needs no window. */
#include "objects.h"
#include "refuse.h"
#include "scenes.h"
#include "supply.h"

static struct gpu extra_gpu;

static void destroy_extra_gpu(void)
{
    gpu_finish(&extra_gpu);
}

static uint64_t create_extra_gpu(struct gpu *gpu, uint32_t unused)
{
    destroy_extra_gpu();
    gpu_init(&extra_gpu, NULL);
    return extra_gpu.properties.apiVersion;
}

static uint64_t use_objects(struct gpu *gpu, uint32_t unused)
{
    return objects_use_all(gpu);
}

static uint64_t draw_scene(struct gpu *gpu, uint32_t kind)
{
    return scene_hash(gpu, kind);
}

/* The loader passes over a driver that cannot create an instance. */
static void creating_a_device_survives(void **state)
{
    refuse_each_request(
        &(struct work){create_extra_gpu, .other_lack = VK_ERROR_INCOMPATIBLE_DRIVER, .clean_up = destroy_extra_gpu});
}

static void every_kind_of_object_survives(void **state)
{
    refuse_each_request(&(struct work){use_objects, .options = &objects_options});
}

static void a_dispatch_survives(void **state)
{
    refuse_each_request(&(struct work){draw_scene, SCENE_COMPUTE});
}

static void a_textured_draw_survives(void **state)
{
    refuse_each_request(&(struct work){draw_scene, SCENE_TEXTURED});
}

static void a_draw_with_every_stage_survives(void **state)
{
    refuse_each_request(&(struct work){draw_scene, SCENE_STAGES});
}

static void without_threads_the_results_are_the_same(void **state)
{
    for (enum scene_kind kind = 0; kind < SCENE_KIND_COUNT; kind++) {
        supply.started_threads = 0;

        uint64_t expected = scene_hash(test_gpu_unvalidated(NULL), kind);

        test_finish_gpu();
        assert_true(supply.started_threads > 0);
        test_forget_messages();
        supply.refuses_threads = true;
        assert_int_equal(scene_hash(test_gpu_unvalidated(NULL), kind), expected);
        test_finish_gpu();
        supply.refuses_threads = false;
        assert_int_equal(test_count_messages("rendering on 1, not 3"), 1);
    }
}

API_MAIN(API_TEST(creating_a_device_survives), API_TEST(every_kind_of_object_survives), API_TEST(a_dispatch_survives),
         API_TEST(a_textured_draw_survives), API_TEST(a_draw_with_every_stage_survives),
         API_TEST(without_threads_the_results_are_the_same))
