/* Fetches, stores, atomics and queries, both built in place and through routines. */
#include "image_rig.h"

static const VkExtent3D extent = {9, 6, 3};

static void run_once(const struct kernel_image *image, struct spirv_image_op op, enum operands with,
                     struct lane lanes[IR_LANES])
{
    struct rig rig = create_rig(image, NULL, op, with);

    run_rig(&rig, lanes);
    destroy_rig(&rig);
}

static int random_around(uint32_t count)
{
    return (int)(random_bits() % (count + 2)) - 1;
}

static void check_fetches(const struct texture *texture, const struct rig *rig)
{
    const struct format *format = texture->surfaces[0].format;
    struct lane lanes[IR_LANES] = {0};

    for (struct lane *lane = lanes; lane < lanes + IR_LANES; lane++) {
        lane->at[0].i = random_around(extent.width);
        lane->at[1].i = random_around(extent.height);
        lane->at[2].i = random_around(extent.depth);
        lane->lod.i = random_bits() % 2 ? 0 : random_around(texture->view.level_count);
    }
    run_rig(rig, lanes);
    for (const struct lane *lane = lanes; lane < lanes + IR_LANES; lane++) {
        const struct format_surface *level = &texture->surfaces[MIN(lane->lod.u, FORMAT_MAX_LEVELS - 1)];
        const int at[3] = {lane->at[0].i, lane->at[1].i, lane->at[2].i};
        bool inside = lane->at[0].u < level->width_texels && lane->at[1].u < level->height_texels &&
                      lane->at[2].u < level->slices;

        for (uint32_t c = 0; c < 4; c++) {
            double want = inside ? model_texel(texture, lane->lod.i, at, c) : c == 3 && !format->channels[3].size_bits;

            assert_true(fabs(model_value(format, lane->results[c].u) - want) < 1e-6);
        }
    }
}

static void fetches_outside_the_view_give_zero_bits(void **state)
{
    static const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16B16_SINT,
                                       VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC6H_SFLOAT_BLOCK};

    for (size_t i = 0; i < 2 * ARRAY_LENGTH(formats); i++) {
        bool volume = i % 2;
        struct texture *texture =
            create_texture(formats[i / 2], volume ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY, extent, 3, 1);
        const struct spirv_image_op op = {SPIRV_IMAGE_FETCH, .dim = volume ? SpvDim3D : SpvDim2D, .arrayed = !volume};
        struct rig rig = create_rig(&texture->descriptor, NULL, op, WITH_LOD);

        for (uint32_t round = 0; round < 50; round++) {
            check_fetches(texture, &rig);
            /* Decoded blocks must not outlive the bytes that they came from. */
            fill_texture(texture);
        }
        destroy_rig(&rig);
        destroy_texture(texture);
    }
}

static void writes_reach_only_their_sample_and_only_from_allowed_lanes(void **state)
{
    struct texture *texture = create_texture(VK_FORMAT_R16_UINT, VK_IMAGE_VIEW_TYPE_2D_ARRAY, extent, 1, 4);
    struct spirv_image_op op = {SPIRV_IMAGE_WRITE, .dim = SpvDim2D, .arrayed = true, .multisampled = true};
    struct rig rig = create_rig(&texture->descriptor, NULL, op, WITH_SAMPLE);
    uint8_t *expected = malloc(texture->layout.size_bytes);

    assert_non_null(expected);
    memcpy(expected, texture->bytes, texture->layout.size_bytes);
    for (uint32_t round = 0; round < 100; round++) {
        struct lane lanes[IR_LANES] = {0};

        for (struct lane *lane = lanes; lane < lanes + IR_LANES; lane++) {
            const int at[3] = {random_around(extent.width), random_around(extent.height), random_around(extent.depth)};

            *lane = (struct lane){.at = {{.i = at[0]}, {.i = at[1]}, {.i = at[2]}}, .sample.i = random_around(4)};
            lane->texel[0].u = random_bits() % 65536;
            lane->inactive.u = random_bits() % 8 == 0;
            lane->forbidden.u = random_bits() % 8 == 0;
            if (lane->at[0].u < extent.width && lane->at[1].u < extent.height && lane->at[2].u < extent.depth &&
                lane->sample.u < 4 && !lane->inactive.u && !lane->forbidden.u)
                memcpy(expected + (texel_address(texture, 0, at) - texture->bytes) +
                           (size_t)lane->sample.u * texture->surfaces[0].sample_bytes,
                       &lane->texel[0], sizeof(uint16_t));
        }
        run_one_way(&rig, round % 2, lanes);
        assert_memory_equal(texture->bytes, expected, texture->layout.size_bytes);
    }
    free(expected);
    destroy_rig(&rig);
    destroy_texture(texture);
}

static void atomics_on_a_texel_buffer_run_lane_after_lane(void **state)
{
    for (uint32_t i = 0; i < 4; i++) {
        bool wide = i / 2;
        uint64_t step = wide ? UINT64_C(3) << 31 : 3, memory[2] = {0};
        const struct format *format = format_of(wide ? VK_FORMAT_R64_UINT : VK_FORMAT_R32_UINT);
        struct kernel_image buffer = kernel_describe_texel_buffer(format, (uint8_t *)memory, format->block_bytes + 3);
        const struct spirv_image_op op = {SPIRV_IMAGE_ATOMIC, .dim = SpvDimBuffer, .texel_bits = wide ? 64 : 32,
                                          .atomic = IR_ATOMIC_IADD};
        struct rig rig = create_rig(&buffer, NULL, op, 0);
        struct lane lanes[IR_LANES] = {0};

        for (uint32_t lane = 0; lane < IR_LANES; lane++) {
            lanes[lane].at[0].u = lane % 4 == 1;
            lanes[lane].forbidden.u = lane % 4 == 3;
            lanes[lane].texel[0].wide = step;
        }
        run_one_way(&rig, i % 2, lanes);
        for (uint32_t lane = 0; lane < IR_LANES; lane++)
            assert_int_equal(lanes[lane].results[0].wide, lane % 2 ? 0 : lane / 2 * step);
        assert_int_equal(memory[0], 8 * step);
        assert_int_equal(memory[1], 0);
        destroy_rig(&rig);
    }
}

static void queries_describe_the_view(void **state)
{
    struct texture *cubes =
        create_texture(VK_FORMAT_R8_UNORM, VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, (VkExtent3D){9, 9, 18}, 4, 1);
    struct texture *samples = create_texture(VK_FORMAT_R8_UNORM, VK_IMAGE_VIEW_TYPE_2D, extent, 1, 4);
    struct spirv_image_op op = {SPIRV_IMAGE_QUERY_SIZE, .dim = SpvDimCube, .arrayed = true};
    struct lane lanes[IR_LANES] = {{.lod.i = 2}};

    run_once(&cubes->descriptor, op, WITH_LOD, lanes);
    assert_int_equal(lanes[0].results[0].u, 2);
    assert_int_equal(lanes[1].results[1].u, 9);
    assert_int_equal(lanes[0].results[2].u, 3);
    op.operation = SPIRV_IMAGE_QUERY_LEVELS;
    run_once(&cubes->descriptor, op, 0, lanes);
    assert_int_equal(lanes[0].results[0].u, 4);
    run_once(&samples->descriptor, (struct spirv_image_op){SPIRV_IMAGE_QUERY_SAMPLES, .dim = SpvDim2D}, 0, lanes);
    assert_int_equal(lanes[0].results[0].u, 4);
    destroy_texture(cubes);
    destroy_texture(samples);
}

static void null_and_unsuitable_descriptors_give_zero(void **state)
{
    const struct kernel_sampler unwritten = {0};
    /* Its memory is never touched. */
    const struct kernel_image images[] = {
        {0}, kernel_describe_texel_buffer(format_of(VK_FORMAT_R32_UINT), (uint8_t *)16, 64)};

    for (uint32_t i = 0; i < 2 * (SPIRV_IMAGE_QUERY_SAMPLES + 1); i++) {
        struct rig rig = create_rig(&images[i % 2], &unwritten, (struct spirv_image_op){i / 2, .dim = SpvDim2D}, 0);
        struct lane lanes[IR_LANES] = {{.results = {{.u = 1}, {.u = 1}, {.u = 1}, {.u = 1}}}};

        run_rig(&rig, lanes);
        for (uint32_t c = 0; c < 4; c++)
            assert_int_equal(lanes[0].results[c].u, 0);
        destroy_rig(&rig);
    }
}

static void a_stale_view_is_not_read_when_no_lane_uses_it(void **state)
{
    struct texture *texture = create_texture(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_VIEW_TYPE_2D, extent, 1, 1);
    struct kernel_image stale = texture->descriptor;
    const struct kernel_sampler sampler = {0};
    struct lane lanes[IR_LANES];

    destroy_texture(texture);
    stale.levels = NULL;
    for (uint32_t operation = SPIRV_IMAGE_SAMPLE; operation <= SPIRV_IMAGE_QUERY_SAMPLES; operation++) {
        struct rig rig = create_rig(&stale, &sampler, (struct spirv_image_op){operation, .dim = SpvDim2D}, 0);

        memset(lanes, 1, sizeof(lanes));
        run_rig(&rig, lanes);
        assert_int_equal(lanes[0].results[0].u, 0x01010101);
        destroy_rig(&rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fetches_outside_the_view_give_zero_bits),
        cmocka_unit_test(writes_reach_only_their_sample_and_only_from_allowed_lanes),
        cmocka_unit_test(atomics_on_a_texel_buffer_run_lane_after_lane),
        cmocka_unit_test(queries_describe_the_view),
        cmocka_unit_test(null_and_unsuitable_descriptors_give_zero),
        cmocka_unit_test(a_stale_view_is_not_read_when_no_lane_uses_it),
    };

    return cmocka_run_group_tests(tests, start_tier, stop_tier);
}
