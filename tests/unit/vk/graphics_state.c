/* Which state applies to a draw, and when the engine is given a new copy of it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "vk/graphics_state.h"

static struct graphics_template template_with(VkDynamicState dynamic)
{
    struct graphics_template pipeline;

    graphics_template_init(&pipeline);
    graphics_template_make_dynamic(&pipeline, dynamic, SUBSET_ALL);
    graphics_template_seal(&pipeline);
    return pipeline;
}

static void dynamic_member_leaves_its_neighbours_static(void **state)
{
    struct graphics_template pipeline = template_with(VK_DYNAMIC_STATE_STENCIL_WRITE_MASK);
    struct graphics_state dynamic = {.fixed.depth_stencil.stencil_values = {{11, 12, 13}, {14, 15, 16}}};
    const struct kernel_stencil_values given[] = {{1, 2, 3}, {4, 5, 6}}, expected[] = {{1, 12, 3}, {4, 15, 6}};
    struct engine_draw_state draw = {0};
    struct arena arena = {0};

    memcpy(pipeline.values.fixed.depth_stencil.stencil_values, given, sizeof(given));
    assert_true(graphics_template_apply(&pipeline, &dynamic, GRAPHICS_ALL_PARTS, &arena, &draw));
    assert_memory_equal(draw.fixed->depth_stencil.stencil_values, expected, sizeof(expected));
    assert_ptr_equal(draw.vertex_input, &pipeline.values.vertex_input);
    assert_ptr_equal(draw.viewports, &pipeline.values.viewports);
    arena_finish(&arena);
}

static void part_is_copied_again_only_when_it_differs(void **state)
{
    struct graphics_template pipeline = template_with(VK_DYNAMIC_STATE_BLEND_CONSTANTS);
    struct graphics_state dynamic = {.fixed.blend.constants = {1, 2, 3, 4}};
    struct engine_draw_state draw = {0};
    struct arena arena = {0};

    assert_true(graphics_template_apply(&pipeline, &dynamic, GRAPHICS_ALL_PARTS, &arena, &draw));

    const struct engine_fixed_state *first = draw.fixed;

    dynamic.fixed.raster.line_width = 9;
    assert_true(graphics_template_apply(&pipeline, &dynamic, GRAPHICS_FIXED, &arena, &draw));
    assert_ptr_equal(draw.fixed, first);

    dynamic.fixed.blend.constants[3] = 5;
    assert_true(graphics_template_apply(&pipeline, &dynamic, GRAPHICS_FIXED, &arena, &draw));
    assert_true(first->blend.constants[3] == 4 && draw.fixed->blend.constants[3] == 5);
    arena_finish(&arena);
}

static void derived_members_follow_dynamic_ones(void **state)
{
    struct graphics_template pipeline = template_with(VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT);
    struct graphics_state dynamic = {.fixed = {.raster.depth_clamp = true, .multisample.samples = 4}};
    struct engine_draw_state draw = {0};
    struct arena arena = {0};

    graphics_template_make_dynamic(&pipeline, VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, SUBSET_ALL);
    pipeline.values.min_sample_shading = 0.5F;
    graphics_template_seal(&pipeline);
    assert_true(pipeline.values.fixed.raster.depth_clip && !pipeline.values.fixed.multisample.sample_shading);
    assert_true(graphics_template_apply(&pipeline, &dynamic, GRAPHICS_ALL_PARTS, &arena, &draw));
    assert_true(!draw.fixed->raster.depth_clip && draw.fixed->multisample.sample_shading);
    arena_finish(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dynamic_member_leaves_its_neighbours_static),
        cmocka_unit_test(part_is_copied_again_only_when_it_differs),
        cmocka_unit_test(derived_members_follow_dynamic_ones),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
