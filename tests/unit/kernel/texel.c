/* Texel conversion in every uncompressed format, against the specification's formulas. */
#include "scoria/kernel/texel.h"

#include "texel_model.h"

#define MAX_TEXEL_BYTES 32
#define GUARD 0xa5

/* 16 texels, and their values: 32-bit ones in the low half. */
struct batch {
    uint8_t texels[IR_LANES * MAX_TEXEL_BYTES + 1];
    uint64_t values[4][IR_LANES];
};

static struct ir_access values_of(struct ir_builder *b, const struct format *format, uint32_t channel)
{
    return lane_array(b, 1, offsetof(struct batch, values[channel]), sizeof(uint64_t), kernel_texel_value_bits(format));
}

static struct ir_access texels_of(struct ir_builder *b, const struct format *format)
{
    struct ir_access access = lane_array(b, 1, 0, format->block_bytes, 0);

    access.run_lanes = 2;
    return access;
}

static struct tier_code *build_unpack(const struct format *format)
{
    struct ir_builder *b = ir_builder_create();
    struct kernel_texel texel = kernel_texel_load(b, format, texels_of(b, format));
    struct ir_value *rgba[4];

    kernel_texel_unpack(b, format, &texel, rgba);
    for (uint32_t c = 0; c < 4; c++) {
        struct ir_access access = values_of(b, format, c);

        ir_store(b, &access, rgba[c]);
    }
    return finish_code(b);
}

static struct tier_code *build_pack(const struct format *format, VkColorComponentFlags channels)
{
    struct ir_builder *b = ir_builder_create();
    struct ir_value *rgba[4];

    for (uint32_t c = 0; c < 4; c++) {
        struct ir_access access = values_of(b, format, c);

        rgba[c] = ir_load(b, &access);
    }

    struct kernel_texel old = kernel_texel_load(b, format, texels_of(b, format));
    struct kernel_texel fresh = kernel_texel_pack(b, format, rgba);
    struct kernel_texel merged = kernel_texel_merge(b, format, &fresh, &old, channels);

    kernel_texel_store(b, format, texels_of(b, format), &merged);
    return finish_code(b);
}

static const uint8_t *texel_in(const struct batch *batch, const struct format *format, size_t lane)
{
    return &batch->texels[lane * format->block_bytes];
}

static void for_each_format(void (*check)(const struct format *format))
{
    uint32_t count = 0;

    for (uint32_t i = 1; i <= UINT8_MAX; i++) {
        const struct format *format = format_at((uint8_t)i);

        if (format && !format->decode && format->depth_plane == VK_FORMAT_UNDEFINED) {
            check(format);
            count++;
        }
    }
    assert_true(count > 120);
}

static void randomise(struct batch *batch)
{
    for (size_t i = 0; i < sizeof(batch->texels); i++)
        batch->texels[i] = (uint8_t)random_bits();
}

static void check_unpacked(const struct format *format, const uint8_t *texel, uint32_t c, uint64_t bits)
{
    if (kernel_texel_value_bits(format) == 64) {
        uint64_t one = format_is_integer(format) ? 1 : 0x3ff0000000000000U;

        assert_int_equal(bits, format->channels[c].size_bits ? model_code(format, texel, c) : one * (c == 3));
        return;
    }

    double want = model_channel(format, texel, c), got = model_value(format, (uint32_t)bits);
    double tolerance = format->number == FORMAT_SRGB ? 4e-5 : format->number <= FORMAT_SNORM ? 0x1p-23 : 0;

    if (fabs(want) == 1 || isinf(want))
        tolerance = 0;
    if (got != want && !(isnan(got) && isnan(want)) && !(fabs(got - want) <= tolerance * fabs(want)))
        fail_msg("%s, channel %u: %.9g, not %.9g", format->name, c, got, want);
}

static void check_round_trip(const struct format *format)
{
    struct tier_code *unpack = build_unpack(format), *pack = build_pack(format, 0xf);

    for (uint32_t round = 0; round < 400; round++) {
        struct batch before = {0};

        randomise(&before);
        kernel_run(&thread, unpack, &before, NULL, NULL);

        struct batch after = before;

        memset(after.texels, GUARD, sizeof(after.texels));
        kernel_run(&thread, pack, &after, NULL, NULL);
        assert_int_equal(*texel_in(&after, format, IR_LANES), GUARD);
        for (uint32_t i = 0; i < IR_LANES * 4; i++) {
            const uint8_t *old = texel_in(&before, format, i / 4), *fresh = texel_in(&after, format, i / 4);
            uint32_t c = i % 4;

            check_unpacked(format, old, c, before.values[c][i / 4]);
            if (model_code(format, old, c) == model_code(format, fresh, c) && format->number != FORMAT_SHARED_EXPONENT)
                continue;

            /* Some values have several codes. */
            double want = model_channel(format, old, c), got = model_channel(format, fresh, c);

            if (kernel_texel_value_bits(format) == 64 || (got != want && !(isnan(got) && isnan(want))))
                fail_msg("%s, channel %u: %.9g came back as %.9g", format->name, c, want, got);
        }
    }
    tier_code_destroy(unpack);
    tier_code_destroy(pack);
}

static void texels_unpack_as_specified_and_survive_a_round_trip(void **state)
{
    for_each_format(check_round_trip);
}

static void check_merge(const struct format *format)
{
    /* There the kept channels keep their values, not their codes: tests/api/fixed_function.c checks that. */
    if (format->number == FORMAT_SHARED_EXPONENT)
        return;

    struct tier_code *pack = build_pack(format, VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_A_BIT);
    struct batch before = {0};

    randomise(&before);

    struct batch after = before;

    kernel_run(&thread, pack, &after, NULL, NULL);
    for (uint32_t i = 0; i < IR_LANES * 4; i++) {
        uint64_t old = model_code(format, texel_in(&before, format, i / 4), i % 4);

        assert_int_equal(model_code(format, texel_in(&after, format, i / 4), i % 4), i % 2 ? 0 : old);
    }
    tier_code_destroy(pack);
}

static void merging_writes_only_the_named_channels(void **state)
{
    for_each_format(check_merge);
}

static uint64_t pack_red(struct tier_code *pack, const struct format *format, uint32_t bits)
{
    struct batch batch = {.values = {{bits}}};

    kernel_run(&thread, pack, &batch, NULL, NULL);
    return model_code(format, batch.texels, 0);
}

static void packing_clamps_and_rounds(void **state)
{
    const struct {
        VkFormat format;
        uint32_t bits, code;
    } cases[] = {
        {VK_FORMAT_R8_UNORM, float_to_bits(NAN), 0},
        {VK_FORMAT_R8_UNORM, float_to_bits(-1), 0},
        {VK_FORMAT_R8_UNORM, float_to_bits(INFINITY), 255},
        {VK_FORMAT_R8_UNORM, float_to_bits(100.6F / 255), 101},
        {VK_FORMAT_R8_SNORM, float_to_bits(NAN), 0},
        {VK_FORMAT_R8_SNORM, float_to_bits(-5), 0x81},
        {VK_FORMAT_R8_SRGB, float_to_bits(7), 255},
        {VK_FORMAT_R8_SRGB, float_to_bits(NAN), 0},
        {VK_FORMAT_R8_UINT, 256, 255},
        {VK_FORMAT_R8_SINT, (uint32_t)-129, 0x80},
        {VK_FORMAT_R16_SINT, 40000, 0x7fff},
        {VK_FORMAT_R8_SSCALED, float_to_bits(-1e10F), 0x80},
        {VK_FORMAT_X8_D24_UNORM_PACK32, float_to_bits(1), 0xffffff},
        {VK_FORMAT_R16_SFLOAT, float_to_bits(1 + 0x3p-11F), 0x3c02},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, float_to_bits(-INFINITY), 0},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, float_to_bits(1e9F), 0x7bf},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, float_to_bits(1 + 0x1p-7F), 0x3c0},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, float_to_bits(1 + 0x3p-7F), 0x3c2},
        {VK_FORMAT_B10G11R11_UFLOAT_PACK32, float_to_bits(0x1.ffp-15F), 0x40},
        {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, float_to_bits(INFINITY), 511},
        {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, float_to_bits(0.9999F), 256},
        {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, float_to_bits(NAN), 0},
    };

    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        const struct format *format = format_of(cases[i].format);
        struct tier_code *pack = build_pack(format, 0xf);

        assert_int_equal(pack_red(pack, format, cases[i].bits), cases[i].code);
        tier_code_destroy(pack);
    }
}

static void srgb_codes_change_within_a_500th_of_half_way(void **state)
{
    const struct format *format = format_of(VK_FORMAT_R8_SRGB);
    struct tier_code *pack = build_pack(format, 0xf);

    for (uint32_t code = 0; code < 255; code++) {
        float below = (float)model_srgb_to_linear((code + 0.498) / 255);
        float above = (float)model_srgb_to_linear((code + 0.502) / 255);

        assert_int_equal(pack_red(pack, format, float_to_bits(below)), code);
        assert_int_equal(pack_red(pack, format, float_to_bits(above)), code + 1);
    }
    tier_code_destroy(pack);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(texels_unpack_as_specified_and_survive_a_round_trip),
        cmocka_unit_test(merging_writes_only_the_named_channels),
        cmocka_unit_test(packing_clamps_and_rounds),
        cmocka_unit_test(srgb_codes_change_within_a_500th_of_half_way),
    };

    return cmocka_run_group_tests(tests, start_tier, stop_tier);
}
