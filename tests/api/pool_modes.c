/* Each mode of SCORIA_POOL: long random histories against a plain model, and the cases that define the mode.
 *
 * Settings last as long as a process, so each mode gets a child of its own. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "pools.h"

#include "pool_modes.shaders.h"

enum mode {
    EXACT,
    LENIENT,
    WORST_CASE,
    NO_RECYCLE,
    MODE_COUNT
};
static const char *const mode_names[MODE_COUNT] = {"exact", "lenient", "worst-case", "no-recycle"};
static enum mode mode;

/* Every set has a tag in an inline block at either end, and the last binding of a layout may be variable. */
#define TAG_BYTES 4
#define LAYOUT_COUNT 6
#define MAX_LIVE 64
#define MAX_BATCH 3

enum {
    SETS,
    BUFFERS,
    IMAGES,
    KINDS
};

struct counts {
    int64_t of[KINDS];
};

struct model {
    struct counts total, used, first_set;
    bool has_first_set, sets_differ, has_freed;
};

struct live_set {
    VkDescriptorSet handle;
    struct counts cost;
    uint32_t layout, tag;
};

struct history {
    struct gpu *gpu;
    uint64_t seed;
    VkDescriptorPool pool;
    struct model model;
    struct live_set live[MAX_LIVE];
    uint32_t live_count, next_tag, layouts_in_use;
};

/* The second and third differ only in that one's images are variable, so their sets can be alike. */
static const struct {
    uint32_t buffers, images;
    bool variable;
} shapes[LAYOUT_COUNT] = {{1, 0}, {2, 3}, {2, 3, true}, {0, 1}, {7, 2}, {1, 40, true}};

static VkDescriptorSetLayout layouts[LAYOUT_COUNT];
static uint32_t granted, exhausted, fragmented;

static uint32_t draw(struct history *history, uint32_t bound)
{
    history->seed = history->seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(history->seed >> 33) % bound;
}

static VkResult model_allocate(struct model *model, const struct live_set *batch, uint32_t count)
{
    struct model after = *model;
    bool is_over = false;

    for (uint32_t i = 0; i < count; i++) {
        after.first_set = after.has_first_set ? after.first_set : batch[i].cost;
        after.has_first_set = true;
        for (int kind = 0; kind < KINDS; kind++) {
            after.sets_differ |= batch[i].cost.of[kind] != after.first_set.of[kind];
            after.used.of[kind] += batch[i].cost.of[kind];
            is_over |= after.used.of[kind] > after.total.of[kind];
        }
    }
    if (is_over && mode != LENIENT)
        return VK_ERROR_OUT_OF_POOL_MEMORY;
    if (mode == WORST_CASE && after.has_freed && after.sets_differ)
        return VK_ERROR_FRAGMENTED_POOL;
    *model = after;
    return VK_SUCCESS;
}

static void allocate_batch(struct history *history)
{
    uint32_t wanted = 1 + draw(history, MAX_BATCH), count = MIN(wanted, MAX_LIVE - history->live_count);
    struct live_set *batch = &history->live[history->live_count];
    VkDescriptorSetLayout chosen[MAX_BATCH];
    VkDescriptorSet handles[MAX_BATCH];
    uint32_t images[MAX_BATCH];

    for (uint32_t i = 0; i < count; i++) {
        uint32_t layout = (1 + draw(history, history->layouts_in_use)) % LAYOUT_COUNT;

        chosen[i] = layouts[layout];
        images[i] = shapes[layout].images;
        if (shapes[layout].variable && draw(history, 4) == 0)
            images[i] = draw(history, images[i]);
        batch[i] = (struct live_set){NULL, {{1, shapes[layout].buffers, images[i]}}, layout, ++history->next_tag};
    }

    VkResult expected = model_allocate(&history->model, batch, count);

    assert_result(test_allocate_batch(history->gpu, history->pool, chosen, count, images, handles), expected);
    granted += expected == VK_SUCCESS;
    exhausted += expected == VK_ERROR_OUT_OF_POOL_MEMORY;
    fragmented += expected == VK_ERROR_FRAGMENTED_POOL;
    for (uint32_t i = 0; i < count; i++) {
        assert_int_equal(handles[i] != VK_NULL_HANDLE, expected == VK_SUCCESS);
        if (!handles[i])
            continue;
        batch[i].handle = handles[i];
        test_write_inline(history->gpu, handles[i], 0, 0, &batch[i].tag, 1);
        test_write_inline(history->gpu, handles[i], 2, 0, &batch[i].tag, 1);
        history->live_count++;
    }
}

static void free_one(struct history *history)
{
    struct live_set *set = &history->live[draw(history, history->live_count)];

    test_free_set(history->gpu, history->pool, set->handle);
    history->model.has_freed = true;
    for (int kind = 0; kind < KINDS && mode != NO_RECYCLE; kind++)
        history->model.used.of[kind] -= set->cost.of[kind];
    *set = history->live[--history->live_count];
}

/* glsl read_tags.comp
layout(local_size_x = 1) in;
layout(set = 0, binding = 0) buffer Tags { uvec2 tags[]; };
layout(set = 1, binding = 0) uniform First { uint first; };
layout(set = 1, binding = 2) uniform Last { uint last; };
layout(push_constant) uniform Push { uint index; };

void main()
{
    tags[index] = uvec2(first, last);
}
*/
static void assert_tags_are_intact(const struct history *history, const struct gpu_pipeline *pipelines,
                                   const struct gpu_set *output, const uint32_t (*tags)[2])
{
    VkCommandBuffer commands = gpu_begin(history->gpu);

    for (uint32_t i = 0; i < history->live_count; i++) {
        const struct gpu_pipeline *pipeline = &pipelines[history->live[i].layout];

        gpu_bind(commands, pipeline, output->handle);
        vkCmdBindDescriptorSets(commands, pipeline->bind_point, pipeline->layout, 1, 1, &history->live[i].handle, 0,
                                NULL);
        gpu_push(commands, pipeline, &i, sizeof(i));
        vkCmdDispatch(commands, 1, 1, 1);
    }
    gpu_run(history->gpu, commands);
    for (uint32_t i = 0; i < history->live_count; i++)
        assert_true(tags[i][0] == history->live[i].tag && tags[i][1] == history->live[i].tag);
}

static void begin_history(struct history *history, struct gpu *gpu, uint64_t seed)
{
    *history = (struct history){.gpu = gpu, .seed = seed, .layouts_in_use = 1 + seed % LAYOUT_COUNT};

    uint32_t sets = 1 + draw(history, 80), buffers = 1 + draw(history, 150), images = 1 + draw(history, 300);

    history->model.total = (struct counts){{sets, buffers, images}};
    history->pool = test_pool(gpu, CAN_FREE, sets, 2 * sets,
                              LIST(VkDescriptorPoolSize, {TYPE(STORAGE_BUFFER), buffers}, {TYPE(SAMPLED_IMAGE), images},
                                   {TYPE(INLINE_UNIFORM_BLOCK), 2 * sets * TAG_BYTES}));
}

static void take_step(struct history *history)
{
    if (draw(history, 100) == 0) {
        assert_success(vkResetDescriptorPool(history->gpu->device, history->pool, 0));
        history->model = (struct model){.total = history->model.total};
        history->live_count = 0;
    } else if (history->live_count == MAX_LIVE || (history->live_count && draw(history, 2))) {
        free_one(history);
    } else {
        allocate_batch(history);
    }
}

static void random_histories_match_the_model(void **state)
{
    struct gpu *gpu = test_gpu_unvalidated(NULL);
    struct gpu_buffer tags = gpu_buffer(gpu, MAX_LIVE * sizeof(uint32_t[2]), NULL);
    struct gpu_set output = GPU_SET(gpu, gpu_storage(&tags));
    struct gpu_pipeline pipelines[LAYOUT_COUNT];
    struct history history;

    for (int i = 0; i < LAYOUT_COUNT; i++) {
        VkFlags flags = shapes[i].variable ? VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT : 0;

        layouts[i] = LAYOUT(gpu, {TYPE(INLINE_UNIFORM_BLOCK), TAG_BYTES}, {TYPE(STORAGE_BUFFER), shapes[i].buffers},
                            {TYPE(INLINE_UNIFORM_BLOCK), TAG_BYTES}, {TYPE(SAMPLED_IMAGE), shapes[i].images, flags});
        pipelines[i] =
            gpu_compute_pipeline(gpu, gpu_pipeline_layout(gpu, LIST(VkDescriptorSetLayout, output.layout, layouts[i])),
                                 &read_tags_comp, NULL);
    }
    for (uint64_t seed = 1; seed <= 48; seed++) {
        begin_history(&history, gpu, seed);
        for (uint32_t step = 1; step <= 4000; step++) {
            take_step(&history);
            if (step % 100 == 0)
                assert_tags_are_intact(&history, pipelines, &output, tags.data);
        }
        test_forget_messages();
    }
    assert_true(granted > 1000);
    assert_true(mode == LENIENT || exhausted > 1000);
    assert_true(mode != WORST_CASE || fragmented > 1000);
}

static void lenient_never_refuses_and_warns_once(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = POOL(gpu, 0, 1, {TYPE(SAMPLER), 1});
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(STORAGE_IMAGE), 5});

    for (int i = 0; i < 1000; i++)
        assert_success(test_try_allocate(gpu, pool, layout));
    assert_int_equal(test_count_messages("is out of"), 1);
}

static void worst_case_fragments_only_where_the_specification_allows(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 100, {TYPE(SAMPLER), 100});
    VkDescriptorSetLayout two = LAYOUT(gpu, {TYPE(SAMPLER), 2}), one = LAYOUT(gpu, {TYPE(SAMPLER), 1});
    VkDescriptorSetLayout one_and_one = LAYOUT(gpu, {TYPE(SAMPLER), 1}, {TYPE(SAMPLER), 1});

    test_free_set(gpu, pool, gpu_set_allocate(gpu, pool, two));
    assert_result(test_try_allocate(gpu, pool, one), VK_ERROR_FRAGMENTED_POOL);
    assert_int_equal(test_exhaust(gpu, pool, one_and_one), 50);

    assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
    test_free_set(gpu, pool, VK_NULL_HANDLE);
    gpu_set_allocate(gpu, pool, one);
    test_free_set(gpu, pool, gpu_set_allocate(gpu, pool, two));
    assert_result(test_try_allocate(gpu, pool, two), VK_ERROR_FRAGMENTED_POOL);
    assert_int_equal(test_count_messages("is fragmented"), 2);
}

static void no_recycle_gives_room_back_only_at_reset(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorPool pool = POOL(gpu, CAN_FREE, 100, {TYPE(SAMPLER), 3});
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 1});

    test_free_set(gpu, pool, gpu_set_allocate(gpu, pool, layout));
    assert_int_equal(test_exhaust(gpu, pool, layout), 2);
    assert_success(vkResetDescriptorPool(gpu->device, pool, 0));
    assert_int_equal(test_exhaust(gpu, pool, layout), 3);
}

/* It comes first in its process. */
static void only_the_first_refusal_goes_to_stderr(void **state)
{
    struct gpu *gpu = test_gpu(NULL);
    VkDescriptorSetLayout layout = LAYOUT(gpu, {TYPE(SAMPLER), 2});
    VkDescriptorPool pools[] = {POOL(gpu, 0, 1, {TYPE(SAMPLER), 1}), POOL(gpu, 0, 1, {TYPE(STORAGE_IMAGE), 1})};
    FILE *capture = tmpfile();
    int saved = dup(STDERR_FILENO);
    char text[4096] = "";

    assert_non_null(capture);
    dup2(fileno(capture), STDERR_FILENO);
    for (int i = 0; i < 4; i++)
        test_try_allocate(gpu, pools[i % 2], layout);
    dup2(saved, STDERR_FILENO);
    close(saved);
    assert_true(pread(fileno(capture), text, sizeof(text) - 1, 0) > 0);
    assert_int_equal(fclose(capture), 0);

    const char *first = strstr(text, "is out of SAMPLER: the set needs 2, 1 of 1 are left.");

    assert_non_null(first);
    assert_null(strstr(first + 1, "is out of"));
    assert_int_equal(test_count_messages("is out of"), 4);
}

static int run_mode(const char *pattern)
{
    const struct CMUnitTest own_cases[MODE_COUNT] = {
        [EXACT] = API_TEST(only_the_first_refusal_goes_to_stderr),
        [LENIENT] = API_TEST(lenient_never_refuses_and_warns_once),
        [WORST_CASE] = API_TEST(worst_case_fragments_only_where_the_specification_allows),
        [NO_RECYCLE] = API_TEST(no_recycle_gives_room_back_only_at_reset),
    };
    const struct CMUnitTest tests[] = {own_cases[mode], API_TEST(random_histories_match_the_model)};

    setenv("SCORIA_POOL", mode_names[mode], 1);
    unsetenv("SCORIA_LOG");
    test_start(pattern);
    return cmocka_run_group_tests_name(mode_names[mode], tests, NULL, NULL) != 0;
}

int main(int argc, char **argv)
{
    bool failed = false;

    for (mode = EXACT; mode < MODE_COUNT; mode++) {
        pid_t child = fork();
        int status = 1;

        if (child == 0)
            return run_mode(argc > 1 ? argv[1] : NULL);
        failed |= child < 0 || waitpid(child, &status, 0) != child || status != 0;
    }
    return failed;
}
