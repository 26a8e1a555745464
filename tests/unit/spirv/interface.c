/* Inputs, outputs, images, and what is known of a shader. */
#include "fixture.h"

#include "interface.shaders.h"

/* glsl words_of.vert
#extension GL_EXT_shader_explicit_arithmetic_types : require
layout(location = 1, component = 2) in uint index;
layout(location = 2) in uvec2 pairs[3];
layout(location = 9) in vec4 unused;
layout(location = 0) out Block { dvec3 wide; int16_t narrow; layout(location = 7) float16_t half_float; };
layout(location = 4, component = 1) out uint chosen[2];
out float gl_ClipDistance[3];

void main()
{
    wide.z = 1.0lf;
    narrow = -2s;
    half_float = 1.5hf;
    chosen[index] = pairs[index].y;
    gl_ClipDistance[2] = 4;
}
*/
static void scalars_find_their_words(void **state)
{
    for (uint32_t lane = 0; lane < 3; lane++) {
        machine.inputs[6][lane] = lane;
        machine.inputs[9][lane] = 10;
        machine.inputs[13][lane] = 11;
    }
    run(&words_of_vert);
    assert_int_equal(machine.outputs[5][0], 0x3ff00000);
    assert_int_equal(machine.outputs[8][0], (uint32_t)-2);
    assert_int_equal(machine.outputs[28][0], float_to_bits(1.5F));
    assert_memory_equal(machine.outputs[17], ((uint32_t[]){10, 0, 0}), 12);
    assert_memory_equal(machine.outputs[21], ((uint32_t[]){0, 11, 0}), 12);
    assert_int_equal(machine.built_in_outputs[2][0], float_to_bits(4));
    assert_memory_equal(machine.info.inputs.components, ((uint8_t[10]){0, 4, 2, 2, 2}), 10);
    assert_memory_equal(machine.info.outputs.components, ((uint8_t[]){0, 3, 1, 0, 2, 2, 0, 1}), 8);
    assert_int_equal(machine.info.outputs.built_ins, 1 << SpvBuiltInClipDistance);
    assert_int_equal(machine.info.outputs.clip_distances, 3);
    assert_int_equal(machine.info.outputs.cull_distances, 0);
}

/* glsl helpers.frag --target-env vulkan1.3
#extension GL_EXT_demote_to_helper_invocation : require
layout(binding = 0) buffer Words { uint words[]; };
layout(location = 0) flat in uint lane;
layout(location = 1) noperspective centroid in float ramp;
layout(location = 0) out uvec2 result;

void main()
{
    if (lane == 1)
        demote;
    result.x = uint(dFdx(ramp) + 10 * dFdyFine(ramp)) + (helperInvocationEXT() ? 100 : 0);
    if (lane == 2)
        discard;
    result.y = 1;
    words[lane] = 5;
}
*/
static void demoted_lanes_go_on_but_write_nothing(void **state)
{
    for (uint32_t lane = 0; lane < IR_LANES; lane++) {
        machine.inputs[0][lane] = lane;
        machine.inputs[4][lane] = float_to_bits((float)lane);
    }
    run(&helpers_frag);
    assert_words(5, 0, 0, 5);
    assert_memory_equal(machine.outputs[0], ((uint32_t[]){21, 121, 21, 21}), 16);
    assert_memory_equal(machine.outputs[1], ((uint32_t[]){1, 1, 0, 1}), 16);
    assert_true(machine.info.discards);
    assert_false(machine.info.per_sample);
    assert_int_equal(machine.info.inputs.flat[0], 1);
    assert_int_equal(machine.info.inputs.no_perspective[1], 1);
}

/* glsl at_offset.frag
layout(location = 0) sample in vec2 value;
layout(location = 0) out float result;

void main()
{
    result = interpolateAtOffset(value.y, vec2(0.25));
}
*/
static void interpolation_function_overrides_the_position(void **state)
{
    run(&at_offset_frag);
    assert_int_equal(machine.last_input.word, 1);
    assert_int_equal(machine.last_input.position, SPIRV_AT_OFFSET);
    assert_non_null(machine.last_input.at[1]);
    assert_true(machine.info.per_sample);
}

/* glsl patches.tesc
layout(vertices = 4) out;
layout(location = 0) in uint corners[];
layout(location = 0) out uint passed[];
layout(location = 1) patch out uint whole[2];

void main()
{
    passed[gl_InvocationID] = corners[gl_InvocationID + 1];
    barrier();
    whole[1] = floatBitsToUint(gl_in[2].gl_Position.w);
}
*/
static void per_vertex_arrays_take_no_locations(void **state)
{
    run(&patches_tesc);
    assert_int_equal(machine.outputs[0][2], 3000);
    assert_int_equal(machine.outputs[8][0], 2003);
    assert_int_equal(machine.info.outputs.patch_components[2], 1);
    assert_int_equal(machine.info.output_vertices, 4);
    assert_true(machine.info.has_barriers);
}

/* glsl captured.geom
layout(lines, invocations = 3) in;
layout(points, max_vertices = 5) out;
layout(location = 2, stream = 1, xfb_buffer = 2, xfb_stride = 32) out Block {
    float skipped;
    layout(xfb_offset = 8) vec2 pair;
    layout(xfb_offset = 16) double wide;
};

void main()
{
    pair = vec2(1);
    EmitStreamVertex(1);
}
*/
static void captures_list_each_word(void **state)
{
    const struct spirv_capture expected[] = {
        {SPIRV_NOT_BUILT_IN, 12, 1, 2, 8, 32},
        {SPIRV_NOT_BUILT_IN, 13, 1, 2, 12, 32},
        {SPIRV_NOT_BUILT_IN, 16, 1, 2, 16, 32},
        {SPIRV_NOT_BUILT_IN, 17, 1, 2, 20, 32},
    };
    struct spirv_shader *shader = machine_create_shader(&machine, &captured_geom);

    assert_non_null(shader);
    assert_int_equal(machine.info.capture_count, ARRAY_LENGTH(expected));
    assert_memory_equal(machine.info.captures, expected, sizeof(expected));
    assert_int_equal(machine.info.input_primitive, SpvExecutionModeInputLines);
    assert_int_equal(machine.info.invocations, 3);
    spirv_shader_release(shader);
}

/* glsl images.comp
#include "words.glsl"
layout(local_size_x = 1) in;
layout(binding = 1) uniform utexture2D textures[3];
layout(binding = 5) uniform sampler samplers[2];
layout(binding = 7, r32ui) coherent uniform uimageCubeArray cubes;

uint through_parameters(utexture2D t, sampler s) { return textureProj(usampler2D(t, s), vec3(12, 0, 3)).y; }

void main()
{
    const ivec2 offsets[] = {ivec2(10), ivec2(20), ivec2(30), ivec2(-1)};

    put(through_parameters(textures[2], samplers[1]));
    put(textureGatherOffsets(usampler2D(textures[zero], samplers[0]), vec2(0), offsets).z);
    put(imageAtomicMax(cubes, ivec3(5), 1));
}
*/
static void image_operations_reach_their_descriptors(void **state)
{
    const struct spirv_image_use *use = machine.info.image_uses;
    const struct spirv_image_op *atomic = &machine.image_ops[5];

    run(&images_comp);
    assert_words(3600 + 4 + 1, 1500 + 30 + 3, 7700 + 5);
    assert_non_null(machine.image_ops[0].lod);
    assert_null(machine.image_ops[0].coordinates[2]);
    assert_true(atomic->atomic == IR_ATOMIC_UMAX && atomic->is_volatile && !atomic->coordinates[3]);
    assert_int_equal(machine.info.image_op_count, 6);
    assert_int_equal(machine.info.image_use_count, 2);
    assert_true(use[0].image_index == 2 && use[0].sampler_binding == 5 && use[0].sampler_index == 1);
    assert_true(use[1].image_binding == 7 && !use[1].has_sampler);
}

/* spvasm chosen_image.vert
OpCapability Shader
OpMemoryModel Logical GLSL450
OpEntryPoint Vertex %main "main" %choice %result %preset %first %second
OpDecorate %choice Location 0
OpDecorate %result Location 0
OpDecorate %preset Location 1
OpDecorate %first DescriptorSet 0
OpDecorate %first Binding 1
OpDecorate %second DescriptorSet 0
OpDecorate %second Binding 2
%void = OpTypeVoid
%function = OpTypeFunction %void
%bool = OpTypeBool
%uint = OpTypeInt 32 0
%uvec4 = OpTypeVector %uint 4
%image = OpTypeImage %uint Buffer 0 0 0 1 Unknown
%to_image = OpTypePointer UniformConstant %image
%to_input = OpTypePointer Input %uint
%to_output = OpTypePointer Output %uvec4
%zero = OpConstant %uint 0
%nine = OpConstant %uint 9
%nines = OpConstantComposite %uvec4 %nine %nine %nine %nine
%first = OpVariable %to_image UniformConstant
%second = OpVariable %to_image UniformConstant
%choice = OpVariable %to_input Input
%result = OpVariable %to_output Output
%preset = OpVariable %to_output Output %nines
%main = OpFunction %void None %function
%entry = OpLabel
%number = OpLoad %uint %choice
%is_zero = OpIEqual %bool %number %zero
%x = OpLoad %image %first
%y = OpLoad %image %second
%chosen = OpSelect %image %is_zero %x %y
%texel = OpImageFetch %uvec4 %chosen %zero
OpStore %result %texel
OpReturn
OpFunctionEnd
*/
static void lanes_may_select_different_images(void **state)
{
    machine.inputs[0][1] = 1;
    run(&chosen_image_vert);
    assert_memory_equal(machine.outputs[0], ((uint32_t[]){1100, 2200, 1100}), 12);
}

static void output_starts_as_its_initialiser(void **state)
{
    run(&chosen_image_vert);
    assert_int_equal(machine.outputs[7][0], 9);
    assert_int_equal(machine.info.outputs.components[1], 15);
}

MAIN(CASE(scalars_find_their_words), CASE(demoted_lanes_go_on_but_write_nothing),
     CASE(interpolation_function_overrides_the_position), CASE(per_vertex_arrays_take_no_locations),
     CASE(captures_list_each_word), CASE(image_operations_reach_their_descriptors),
     CASE(lanes_may_select_different_images), CASE(output_starts_as_its_initialiser))
