/* Arithmetic, GLSL.std.450 and subgroup operations, on cases whose results are exact. */
#include "fixture.h"

#include "arithmetic.shaders.h"

#define F(x) float_to_bits(x)

/* glsl integers.comp
#include "words.glsl"
layout(local_size_x = 1) in;

void main()
{
    int z = int(zero);
    uint high, low, carry;

    put((z - 7) % 3);
    put((z + 7) % -3);
    put(bitfieldExtract(z + 0xf0, 4, 4));
    put(bitfieldExtract(z - 1, 3, z));
    put(bitfieldExtract(zero + 0x87654321u, z, 32));
    put(bitfieldInsert(zero + 0xffffffffu, 0x12u, 8, 8));
    put(findLSB(z));
    put(findMSB(z - 9));
    put(findMSB(zero + 0x80000000u));
    put(sign(z - 5));
    put(uaddCarry(zero + 0xffffffffu, 3u, carry));
    put(carry);
    umulExtended(zero + 0x80000001u, 6u, high, low);
    put(high);
    put(low);
    put(int(int8_t(z + 200) >> 1));
    put(uint((uint64_t(zero + 3) << 40) >> 38));
    put(pack32(unpack8(zero + 0x04030201u).wzyx));
}
*/
static void integer_operations_handle_their_edges(void **state)
{
    run(&integers_comp);
    assert_words(2, (uint32_t)-2, UINT32_MAX, 0, 0x87654321, 0xffff12ff, UINT32_MAX, 3, 31, UINT32_MAX, 2, 1, 3, 6,
                 (uint32_t)-28, 12, 0x01020304);
}

/* glsl floats.comp
#include "words.glsl"
layout(local_size_x = 1) in;

void main()
{
    float z = float(zero), whole, nan = z / z;
    int exponent;

    put(mod(z - 1.5, 4));
    put(modf(z - 2.25, whole));
    put(whole);
    put(frexp(z + 12, exponent));
    put(exponent);
    put(ldexp(z + 3, 4));
    put(max(nan, 1.0) + max(2.0, nan));
    put(mix(z + 2, 10, 0.25));
    put(smoothstep(1, 3, z + 2));
    put(nan != nan);
    put(distance(vec2(z, 1), vec2(3, 5)));
    put(cross(vec3(1, 2, z + 3), vec3(4, 5, 6)).y);
    put(reflect(vec2(1, z - 1), vec2(0, 1)).y);
    put(refract(vec2(1, z), vec2(0, 1), 2).x);
    put(packSnorm4x8(vec4(z - 2, 1, 0.25, 0)));
    put(packHalf2x16(vec2(z + 1, -2)));
    put(unpackUnorm2x16(zero + 0xffff0000u).y);
    put(float(float16_t(z + 2049)));
    put(float(double(z + 1) + 1e-12lf - 1.0lf > 0.0lf));
    put(float(degrees(float16_t(z + 63)))); // 63 * 57.28125, where 63 * 57.29578 would round to 3610
}
*/
static void float_functions_follow_their_definitions(void **state)
{
    run(&floats_comp);
    assert_words(F(2.5F), F(-0.25F), F(-2), F(0.75F), 4, F(48), F(3), F(4), F(0.5F), 1, F(5), F(6), F(1), 0, 0x00207f81,
                 0xc0003c00, F(1), F(2048), F(1), F(3608));
}

/* glsl matrices.comp
#include "words.glsl"
layout(local_size_x = 1) in;

void main()
{
    float z = float(zero);
    mat3x2 m = mat3x2(z + 1, 2, 3, 4, 5, 6);
    mat4 square = mat4(z + 2, 0, 0, 1, 0, 1, 3, 0, 0, 0, 4, 0, 0, 5, 0, 1);

    put(int((m * vec3(1, 10, 100)).y));
    put(int((vec2(1, 10) * m).z));
    put(int((m * transpose(m))[1][0]));
    put(int(outerProduct(vec2(z + 2, 3), vec3(5, 7, 11))[2][1]));
    put(int(determinant(square)));
    put(inverse(square) * square == mat4(1));
}
*/
static void matrices_are_columns(void **state)
{
    run(&matrices_comp);
    assert_words(642, 65, 44, 33, 8, 1);
}

/* glsl fusing.comp
#include "words.glsl"
layout(local_size_x = 1) in;

void main()
{
    float x = float(zero) + 4097;
    precise float apart = x * x - 16785408;

    put(x * x - 16785408);
    put(apart);
    put(x * x - x * x);
}
*/
static void products_fuse_unless_precise(void **state)
{
    /* The square is 16785409, which rounds down. */
    run(&fusing_comp);
    assert_words(F(1), F(0), F(0));
}

/* spvasm rare.comp --target-env vulkan1.3
OpCapability Shader
OpCapability DotProduct
OpCapability DotProductInput4x8BitPacked
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main" %buffer
OpExecutionModeId %main LocalSizeId %two %two %two
OpDecorate %block Block
OpMemberDecorate %block 0 Offset 0
OpMemberDecorate %block 1 Offset 16
OpDecorate %buffer DescriptorSet 0
OpDecorate %buffer Binding 0
%void = OpTypeVoid
%function = OpTypeFunction %void
%uint = OpTypeInt 32 0
%float = OpTypeFloat 32
%uvec4 = OpTypeVector %uint 4
%vec4 = OpTypeVector %float 4
%block = OpTypeStruct %uvec4 %vec4
%to_block = OpTypePointer StorageBuffer %block
%buffer = OpVariable %to_block StorageBuffer
%two = OpConstant %uint 2
%x = OpConstant %uint 0x000002ff
%y = OpConstant %uint 0x000003fe
%near_lowest = OpConstant %uint 0x80000001
%near_all = OpConstant %uint 0xffffff00
%tiny = OpConstant %float -0x1p-15
%huge = OpConstant %float 65520
%odd = OpConstant %float 2051
%plain = OpConstant %float 0.5
%floats = OpConstantComposite %vec4 %tiny %huge %odd %plain
%main = OpFunction %void None %function
%entry = OpLabel
%signed = OpSDot %uint %x %y PackedVectorFormat4x8Bit
%unsigned = OpUDot %uint %x %y PackedVectorFormat4x8Bit
%lowest = OpSUDotAccSat %uint %x %y %near_lowest PackedVectorFormat4x8Bit
%all = OpUDotAccSat %uint %x %y %near_all PackedVectorFormat4x8Bit
%dots = OpCompositeConstruct %uvec4 %signed %unsigned %lowest %all
%quantized = OpQuantizeToF16 %vec4 %floats
%whole = OpCompositeConstruct %block %dots %quantized
OpStore %buffer %whole
OpReturn
OpFunctionEnd
*/
static void dot_products_saturate_and_quantizing_flushes(void **state)
{
    run(&rare_comp);
    assert_words(8, 255 * 254 + 6, 0x80000000, UINT32_MAX, 0x80000000, 0x7f800000, F(2052), F(0.5F));
    assert_int_equal(machine.info.workgroup_size[2], 2);
}

/* glsl subgroups.comp
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_vote : require
#include "words.glsl"
layout(local_size_x = 16) in;

void main()
{
    word_count = 16 * me;
    put(subgroupQuadSwapVertical(me));
    put(subgroupQuadBroadcast(me, 1));
    put(subgroupShuffleXor(me, 9));
    put(gl_SubgroupGtMask.x + gl_SubgroupGtMask.y);
    if (me % 3 == 0)
        return;
    put(subgroupAdd(me));
    put(subgroupExclusiveAdd(me));
    put(subgroupInclusiveMax(-float(me)));
    put(subgroupClusteredOr(1u << me, 4));
    put(subgroupBallotExclusiveBitCount(subgroupBallot(true)));
    put(subgroupBallotFindMSB(subgroupBallot(true)));
    put(subgroupBroadcastFirst(me));
    put(subgroupElect());
    put(subgroupAll(me != 3) && subgroupAny(me == 4) && !subgroupAny(me == 6) && subgroupAllEqual(me % 3 > 0));
    put(subgroupExclusiveAnd(me != 4));
}
*/
static void subgroup_operations_count_only_active_lanes(void **state)
{
    const uint32_t active = 0x6db6;
    uint32_t sum_before = 0;
    uint32_t count_before = 0;

    run(&subgroups_comp);
    for (uint32_t i = 0; i < IR_LANES; i++) {
        const uint32_t expected[] = {
            i ^ 2,
            (i & 12) + 1,
            i ^ 9,
            0xffff & (0xfffe << i),
            75,
            sum_before,
            F(-1),
            active & (15U << (i & 12)),
            count_before,
            14,
            1,
            i == 1,
            1,
            i <= 4,
        };

        assert_memory_equal(&words[(size_t)16 * i], expected, i % 3 ? sizeof(expected) : 4 * sizeof(uint32_t));
        sum_before += i % 3 ? i : 0;
        count_before += i % 3 != 0;
    }
}

MAIN(CASE(integer_operations_handle_their_edges), CASE(float_functions_follow_their_definitions),
     CASE(matrices_are_columns), CASE(products_fuse_unless_precise), CASE(dot_products_saturate_and_quantizing_flushes),
     CASE(subgroup_operations_count_only_active_lanes))
