/* Sampling, gathering and LOD queries against a scalar model, both built in place and through routines. */
#include "sample_model.h"

#define ROUNDS 12
#define ADDRESS_MODES 5

static const struct shape {
    VkImageViewType type;
    SpvDim dim;
    bool arrayed;
    VkExtent3D extent;
    uint32_t level_count;
} shapes[] = {
    {VK_IMAGE_VIEW_TYPE_2D, SpvDim2D, false, {13, 22, 1}, 5},
    {VK_IMAGE_VIEW_TYPE_CUBE, SpvDimCube, false, {8, 8, 6}, 4},
    {VK_IMAGE_VIEW_TYPE_2D, SpvDim2D, false, {16, 4, 1}, 1},
    {VK_IMAGE_VIEW_TYPE_2D_ARRAY, SpvDim2D, true, {16, 5, 3}, 3},
    {VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, SpvDimCube, true, {5, 5, 12}, 2},
    {VK_IMAGE_VIEW_TYPE_1D, SpvDim1D, false, {19, 1, 1}, 5},
    {VK_IMAGE_VIEW_TYPE_1D_ARRAY, SpvDim1D, true, {8, 1, 4}, 2},
    {VK_IMAGE_VIEW_TYPE_3D, SpvDim3D, false, {6, 9, 5}, 4},
};
static const struct shape *const flat = &shapes[0], *const cube = &shapes[1], *const single_level = &shapes[2];
#define SHAPES_WITH_TWO_AXES 5

/* Trilinear and repeating, with an explicit LOD. */
static struct model create_model(VkFormat format, const struct shape *shape)
{
    return (struct model){
        .texture = create_texture(format, shape->type, shape->extent, shape->level_count, 1),
        .sampler = {.magFilter = VK_FILTER_LINEAR,
                    .minFilter = VK_FILTER_LINEAR,
                    .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                    .compareEnable = VK_TRUE,
                    .compareOp = VK_COMPARE_OP_LESS,
                    .maxLod = VK_LOD_CLAMP_NONE,
                    .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE},
        .op = {.operation = SPIRV_IMAGE_SAMPLE, .dim = shape->dim, .arrayed = shape->arrayed},
        .with = WITH_LOD,
    };
}

static void set_address_modes(struct model *m, uint32_t first)
{
    m->sampler.addressModeU = first;
    m->sampler.addressModeV = (first + 2) % ADDRESS_MODES;
    m->sampler.addressModeW = (first + 3) % ADDRESS_MODES;
}

static struct kernel_sampler sampler_of(const struct model *m)
{
    const VkSamplerReductionModeCreateInfo reduction = {VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, NULL,
                                                        m->reduction};
    VkSamplerCreateInfo info = m->sampler;

    info.pNext = info.pNext ? info.pNext : &reduction;
    return kernel_describe_sampler(&info);
}

/* Operands lie on a grid, where floats are exact and where the edges and centres of texels come up often. */
static void random_lanes(const struct model *m, struct lane lanes[IR_LANES])
{
    memset(lanes, 0, IR_LANES * sizeof(*lanes));
    for (struct lane *lane = lanes; lane < lanes + IR_LANES; lane++) {
        for (uint32_t i = 0; i < 4; i++)
            lane->at[i].f =
                roundf(random_between(-1.5, 2.5) * 64) / (m->sampler.unnormalizedCoordinates ? 8.0F : 64.0F);
        if (m->op.dim == SpvDimCube) {
            for (uint32_t i = 0; i < 3; i++)
                lane->at[i].f = roundf(random_between(-63, 63)) / 64;
            lane->at[random_bits() % 3].f = random_bits() % 2 ? 1 : -1;
        }
        for (uint32_t i = 0; i < 3; i++)
            lane->offset[i].i = (int32_t)(random_bits() % 64) - 32;
        lane->lod.f = m->sampler.unnormalizedCoordinates ? 0 : roundf(random_between(-1.5, 5) * 4) / 4;
        lane->reference.f = random_between(-0.2, 1.2);
        lane->inactive.u = random_bits() % 8 == 0;
    }
}

static void expect_near(const struct model *m, const struct lane *lane, uint32_t c, double want, double tolerance)
{
    const struct format *format = m->texture->surfaces[0].format;
    double got = model_value(format, lane->results[c].u);

    if (!lane->inactive.u && !(fabs(got - want) <= tolerance * fmax(1, fabs(want))))
        fail_msg("%s, view type %d, sampler key %#x, operands %#x, at (%g, %g, %g) LOD %g: result %u is %.9g, not %.9g",
                 format->name, m->texture->view.type, sampler_of(m).key, m->with, lane->at[0].f, lane->at[1].f,
                 lane->at[2].f, lane->lod.f, c, got, want);
}

/* Four 8-bit channels are mixed in fixed point, up to four times over, and each time within 1/128 of a step. */
static double tolerance_of(const struct model *m)
{
    const struct format *format = m->texture->surfaces[0].format;
    bool in_bytes = format->decode || (format->block_bytes == 4 && format->channels[3].size_bits == 8);

    if (format->number == FORMAT_UNORM && in_bytes && m->op.operation == SPIRV_IMAGE_SAMPLE)
        return 4.0 / 128 / 255;
    return format->number == FORMAT_SRGB ? 4e-5 : 2e-6;
}

static void check_against_model(const struct model *m)
{
    static const int gather_order[] = {2, 3, 1, 0};
    struct kernel_sampler sampler = sampler_of(m);
    struct rig rig = create_rig(&m->texture->descriptor, &sampler, m->op, m->with);
    double tolerance = tolerance_of(m), weight;
    struct lane lanes[IR_LANES];

    for (uint32_t round = 0; round < ROUNDS; round++) {
        random_lanes(m, lanes);
        run_rig(&rig, lanes);
        for (uint32_t i = 0; i < IR_LANES * 4; i++) {
            const struct lane *lane = &lanes[i / 4];
            double want = m->op.operation == SPIRV_IMAGE_GATHER
                              ? model_tap(m, lane, 0, true, gather_order[i % 4], m->op.gather_component, &weight)
                              : model_sample(m, lane, lane->lod.f, i % 4);

            expect_near(m, lane, i % 4, want, tolerance);
        }
    }
    destroy_rig(&rig);
}

static void destroy_model(struct model *m)
{
    destroy_texture((struct texture *)m->texture);
}

static void every_view_filter_and_address_mode_matches_the_model(void **state)
{
    for (size_t shape = 0; shape < ARRAY_LENGTH(shapes); shape++) {
        struct model m = create_model(VK_FORMAT_R8G8B8A8_UNORM, &shapes[shape]);

        for (uint32_t i = 0; i < 16 * ADDRESS_MODES; i++) {
            m.sampler.magFilter = i & 1;
            m.sampler.minFilter = i >> 1 & 1;
            m.sampler.mipmapMode = i >> 2 & 1;
            if (m.op.dim == SpvDimCube)
                m.sampler.flags = i & 8 ? VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT : 0;
            else
                m.with = WITH_LOD | (i & 8 ? WITH_OFFSET : 0);
            set_address_modes(&m, i / 16);
            check_against_model(&m);
        }
        destroy_model(&m);
    }
}

static void texels_of_every_size_and_kind_are_filtered(void **state)
{
    static const VkFormat formats[] = {
        VK_FORMAT_R8_SNORM,         VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_B8G8R8_UNORM,
        VK_FORMAT_B8G8R8A8_SRGB,    VK_FORMAT_R16G16_UNORM,        VK_FORMAT_A2B10G10R10_UNORM_PACK32,
        VK_FORMAT_R16G16B16_SNORM,  VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32_SFLOAT,
        VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_BC1_RGB_UNORM_BLOCK,
        VK_FORMAT_BC3_SRGB_BLOCK,   VK_FORMAT_BC4_SNORM_BLOCK,     VK_FORMAT_BC5_UNORM_BLOCK,
        VK_FORMAT_BC7_UNORM_BLOCK,  VK_FORMAT_X8_D24_UNORM_PACK32,
    };

    for (size_t i = 0; i < 2 * ARRAY_LENGTH(formats); i++) {
        struct model m = create_model(formats[i / 2], i % 2 ? cube : flat);

        for (uint32_t mode = 0; mode < (i % 2 ? 1 : ADDRESS_MODES); mode++) {
            set_address_modes(&m, mode);
            check_against_model(&m);
        }
        destroy_model(&m);
    }
}

/* The shorter ways through a filter are taken only when no lane is near an edge. */
static void a_lane_at_an_edge_changes_no_other_lane(void **state)
{
    for (uint32_t i = 0; i < 2 * ADDRESS_MODES; i++) {
        struct model m = create_model(i % 2 ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_R32_SFLOAT, flat);
        struct lane inside[IR_LANES] = {0}, mixed[IR_LANES];

        m.sampler.addressModeU = m.sampler.addressModeV = i / 2;

        struct kernel_sampler sampler = sampler_of(&m);
        struct rig rig = create_rig(&m.texture->descriptor, &sampler, m.op, m.with);

        for (struct lane *lane = inside; lane < inside + IR_LANES; lane++) {
            lane->at[0].f = roundf(random_between(16, 48)) / 64;
            lane->at[1].f = roundf(random_between(16, 48)) / 64;
            lane->lod.f = 0.25F;
        }
        memcpy(mixed, inside, sizeof(mixed));
        mixed[0].at[0].f = 1;
        run_rig(&rig, inside);
        run_rig(&rig, mixed);
        for (const struct lane *lane = inside + 1; lane < inside + IR_LANES; lane++) {
            expect_near(&m, lane, 0, model_sample(&m, lane, lane->lod.f, 0), tolerance_of(&m));
            for (uint32_t c = 0; c < 4; c++)
                assert_int_equal(lane->results[c].u, mixed[lane - inside].results[c].u);
        }
        destroy_rig(&rig);
        destroy_model(&m);
    }
}

static void a_flat_colour_is_filtered_exactly(void **state)
{
    struct model m = create_model(VK_FORMAT_B8G8R8A8_UNORM, flat);
    struct kernel_sampler sampler = sampler_of(&m);
    struct rig rig = create_rig(&m.texture->descriptor, &sampler, m.op, m.with);
    struct lane lanes[IR_LANES];

    for (int code = 0; code <= UINT8_MAX; code++) {
        for (uint32_t level = 0; level < flat->level_count; level++) {
            const struct format_surface *surface = &m.texture->surfaces[level];

            for (size_t y = 0; y < surface->height_texels; y++)
                memset(surface->base + y * surface->row_bytes, code, surface->width_texels * sizeof(uint32_t));
        }
        random_lanes(&m, lanes);
        run_rig(&rig, lanes);
        for (uint32_t i = 0; i < IR_LANES * 4; i++)
            expect_near(&m, &lanes[i / 4], i % 4, code / 255.0, code % UINT8_MAX ? 0x1p-23 : 0);
    }
    destroy_rig(&rig);
    destroy_model(&m);
}

static void gathers_and_comparisons_match_the_model(void **state)
{
    for (size_t i = 0; i < (size_t)SHAPES_WITH_TWO_AXES * ADDRESS_MODES; i++) {
        const struct shape *shape = &shapes[i % SHAPES_WITH_TWO_AXES];
        struct model colour = create_model(VK_FORMAT_R8G8B8A8_UNORM, shape);
        struct model depth = create_model(i % 2 ? VK_FORMAT_D16_UNORM : VK_FORMAT_D32_SFLOAT, shape);

        set_address_modes(&colour, (uint32_t)i / SHAPES_WITH_TWO_AXES);
        depth.sampler = colour.sampler;
        depth.with |= WITH_REFERENCE;
        check_against_model(&depth);
        colour.op.operation = depth.op.operation = SPIRV_IMAGE_GATHER;
        colour.op.gather_component = i % 4;
        colour.with = shape->dim == SpvDimCube ? 0 : WITH_OFFSET;
        depth.with = WITH_REFERENCE;
        check_against_model(&colour);
        check_against_model(&depth);
        destroy_model(&colour);
        destroy_model(&depth);
    }
}

static void reductions_count_only_texels_with_weight(void **state)
{
    struct model m = create_model(VK_FORMAT_R16G16_UNORM, flat);

    for (uint32_t i = 0; i < 2 * ADDRESS_MODES; i++) {
        m.reduction = i % 2 ? VK_SAMPLER_REDUCTION_MODE_MIN : VK_SAMPLER_REDUCTION_MODE_MAX;
        set_address_modes(&m, i / 2);
        check_against_model(&m);
    }
    destroy_model(&m);
}

static void lod_bounds_of_sampler_and_view_apply(void **state)
{
    static const float bounds[][3] = {{0, 0, 0}, {0, 0.25F, 0}, {1.25F, 2.5F, 0}, {0, 0, 1.75F}, {-2, 9, 0.75F}};
    struct model m = create_model(VK_FORMAT_R8G8B8A8_UNORM, flat);
    struct texture *texture = (struct texture *)m.texture;

    m.sampler.mipLodBias = 0.5F;
    m.sampler.magFilter = VK_FILTER_NEAREST;
    for (size_t i = 0; i < 2 * ARRAY_LENGTH(bounds); i++) {
        m.sampler.mipmapMode = i % 2;
        m.sampler.minLod = bounds[i / 2][0];
        m.sampler.maxLod = bounds[i / 2][1];
        texture->view.min_lod = bounds[i / 2][2];
        describe_texture(texture);
        check_against_model(&m);
    }
    destroy_model(&m);
}

static void unnormalised_coordinates_count_texels(void **state)
{
    struct model m = create_model(VK_FORMAT_R8G8B8A8_UNORM, single_level);

    m.sampler.unnormalizedCoordinates = VK_TRUE;
    m.sampler.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    m.sampler.addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    check_against_model(&m);
    m.sampler.magFilter = m.sampler.minFilter = VK_FILTER_NEAREST;
    check_against_model(&m);
    destroy_model(&m);
}

/* Gives each quad a plane of coordinates, and each lane that plane's gradients. */
static void random_quads(const struct model *m, struct lane lanes[IR_LANES])
{
    random_lanes(m, lanes);
    for (struct lane *quad = lanes; quad < lanes + IR_LANES; quad += 4) {
        float scale = exp2f(random_between(-7, -1));

        for (uint32_t axis = 0; axis < 3; axis++) {
            float dx = random_between(-scale, scale), dy = random_between(-scale, scale);

            for (uint32_t i = 0; i < 4; i++) {
                quad[i].at[axis].f = quad[0].at[axis].f + (i & 1 ? dx : 0) + (i & 2 ? dy : 0);
                quad[i].ddx[axis].f = dx;
                quad[i].ddy[axis].f = dy;
                quad[i].bias.f = random_between(-1, 1);
                quad[i].min_lod.f = random_between(-4, 2);
            }
        }
    }
}

static void the_lod_follows_gradients_of_quads_with_inactive_lanes(void **state)
{
    for (size_t shape = 0; shape < ARRAY_LENGTH(shapes); shape++) {
        struct model m = create_model(VK_FORMAT_R8G8B8A8_UNORM, &shapes[shape]);
        struct kernel_sampler sampler = sampler_of(&m);
        struct spirv_image_op query = m.op;
        struct lane lanes[IR_LANES];

        query.operation = SPIRV_IMAGE_QUERY_LOD;

        struct rig rigs[] = {
            create_rig(&m.texture->descriptor, &sampler, query, 0),
            create_rig(&m.texture->descriptor, &sampler, m.op, WITH_BIAS),
            create_rig(&m.texture->descriptor, &sampler, m.op, WITH_GRADIENTS | WITH_MIN_LOD),
        };

        for (uint32_t round = 0; round < 3 * ROUNDS; round++) {
            random_quads(&m, lanes);
            run_rig(&rigs[round % 3], lanes);
            for (const struct lane *lane = lanes; lane < lanes + IR_LANES; lane++) {
                double lambda = model_lambda(&m, lane);

                if (round % 3 == 0) {
                    expect_near(&m, lane, 0, CLAMP(lambda, 0, shapes[shape].level_count - 1.0), 0.001);
                    expect_near(&m, lane, 1, lambda, 0.001);
                    continue;
                }
                lambda = round % 3 == 1 ? lambda + lane->bias.f : fmax(lambda, lane->min_lod.f);
                expect_near(&m, lane, 0, model_sample(&m, lane, lambda, 0), 1.0 / 256);
            }
        }
        for (size_t i = 0; i < ARRAY_LENGTH(rigs); i++)
            destroy_rig(&rigs[i]);
        destroy_model(&m);
    }
}

static void anisotropy_averages_along_the_major_axis_of_a_finer_level(void **state)
{
    struct model m = create_model(VK_FORMAT_R8G8B8A8_UNORM, flat);
    struct lane lanes[IR_LANES];

    m.sampler.anisotropyEnable = VK_TRUE;
    m.sampler.maxAnisotropy = 8;

    struct kernel_sampler sampler = sampler_of(&m);
    struct rig rig = create_rig(&m.texture->descriptor, &sampler, m.op, WITH_GRADIENTS);

    random_lanes(&m, lanes);
    for (uint32_t i = 0; i < IR_LANES; i++) {
        lanes[i].ddx[0].f = 2.0F / (float)flat->extent.width;
        lanes[i].ddy[1].f = 2.0F * (float)(i + 1) / (float)flat->extent.height;
    }
    run_rig(&rig, lanes);
    for (uint32_t i = 0; i < IR_LANES; i++) {
        uint32_t count = MIN(i + 1, 8);
        struct lane moved = lanes[i];
        double sum = 0;

        for (uint32_t n = 0; n < count; n++) {
            moved.at[1].f = (float)(lanes[i].at[1].f + lanes[i].ddy[1].f * ((n + 0.5) / count - 0.5));
            sum += model_sample(&m, &moved, log2(2.0 * (i + 1) / count), 1);
        }
        expect_near(&m, &lanes[i], 1, sum / count, 1.0 / 256);
    }
    destroy_rig(&rig);
    destroy_model(&m);
}

static void a_custom_border_is_clamped_completed_and_swizzled(void **state)
{
    const VkSamplerCustomBorderColorCreateInfoEXT custom = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
        .customBorderColor.int32 = {-5, 300, 7, 9},
    };
    struct model m = create_model(VK_FORMAT_R8G8_SINT, flat);
    struct texture *texture = (struct texture *)m.texture;
    struct lane lanes[IR_LANES] = {{.at = {{.f = -3}}}};

    m.sampler.pNext = &custom;
    m.sampler.borderColor = VK_BORDER_COLOR_INT_CUSTOM_EXT;
    m.sampler.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    texture->view.components = (VkComponentMapping){VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_A,
                                                    VK_COMPONENT_SWIZZLE_IDENTITY, VK_COMPONENT_SWIZZLE_R};
    describe_texture(texture);

    struct kernel_sampler sampler = sampler_of(&m);
    struct rig rig = create_rig(&texture->descriptor, &sampler, m.op, m.with);

    run_rig(&rig, lanes);
    for (uint32_t c = 0; c < 4; c++)
        assert_int_equal(lanes[0].results[c].i, ((int[]){127, 1, 0, -5})[c]);
    destroy_rig(&rig);
    destroy_model(&m);
}

static uint32_t wild_float(void)
{
    static const float values[] = {NAN, -NAN, INFINITY, -INFINITY, 3e38F, -3e38F, 0x1p31F, -0x1p31F, -1e-40F, 0, 1};

    return random_bits() % 2 ? random_bits() : float_to_bits(values[random_bits() % ARRAY_LENGTH(values)]);
}

/* A stray access meets a guard page. Views and instructions are paired at random, so most are of the wrong type. */
static void wild_operands_and_samplers_stay_within_the_view(void **state)
{
    for (uint32_t round = 0; round < 400; round++) {
        const struct shape *shape = &shapes[round % ARRAY_LENGTH(shapes)];
        const struct shape *expected = round % 3 ? shape : &shapes[random_bits() % ARRAY_LENGTH(shapes)];
        struct model m = create_model(round % 5 ? VK_FORMAT_R8G8B8A8_UNORM : VK_FORMAT_BC1_RGB_UNORM_BLOCK, shape);
        const struct spirv_image_op op = {.operation = random_bits() % 3, .dim = expected->dim, .arrayed = round % 2};
        struct kernel_sampler sampler = {round % 7 ? random_bits() : 0, float_from_bits(wild_float()),
                                         float_from_bits(wild_float()), float_from_bits(wild_float()),
                                         float_from_bits(wild_float())};
        struct rig rig = create_rig(&m.texture->descriptor, &sampler, op, random_bits() % (2 * WITH_OFFSET));
        union word words[IR_LANES * sizeof(struct lane) / sizeof(union word)];
        struct lane *lanes = (struct lane *)words;

        for (uint32_t repeat = 0; repeat < ROUNDS; repeat++) {
            for (size_t i = 0; i < ARRAY_LENGTH(words); i++)
                words[i].wide = wild_float();
            for (uint32_t i = 0; i < IR_LANES; i++)
                lanes[i].inactive.u = i % 4 == 1;
            run_rig(&rig, lanes);
            assert_true(lanes[0].results[0].f >= -1e-6F && lanes[0].results[0].f <= 1 + 1e-6F);
        }
        destroy_rig(&rig);
        destroy_model(&m);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_view_filter_and_address_mode_matches_the_model),
        cmocka_unit_test(texels_of_every_size_and_kind_are_filtered),
        cmocka_unit_test(a_lane_at_an_edge_changes_no_other_lane),
        cmocka_unit_test(a_flat_colour_is_filtered_exactly),
        cmocka_unit_test(gathers_and_comparisons_match_the_model),
        cmocka_unit_test(reductions_count_only_texels_with_weight),
        cmocka_unit_test(lod_bounds_of_sampler_and_view_apply),
        cmocka_unit_test(unnormalised_coordinates_count_texels),
        cmocka_unit_test(the_lod_follows_gradients_of_quads_with_inactive_lanes),
        cmocka_unit_test(anisotropy_averages_along_the_major_axis_of_a_finer_level),
        cmocka_unit_test(a_custom_border_is_clamped_completed_and_swizzled),
        cmocka_unit_test(wild_operands_and_samplers_stay_within_the_view),
    };

    return cmocka_run_group_tests(tests, start_tier, stop_tier);
}
