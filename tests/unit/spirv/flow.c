/* Control flow and calls, with lanes that go different ways. */
#include "fixture.h"

#include "flow.shaders.h"

/* glsl loops.comp
#include "words.glsl"
layout(local_size_x = 40) in;

uint search(uint n, out uint steps)
{
    for (steps = 0; steps < 30; steps++) {
        if (n == 1)
            return 100;
        if (n % 7 == 0)
            break;
        if (n % 2 == 0) {
            n /= 2;
            continue;
        }
        uint turns = 0;
        do {
            n += 3;
            if (n > 90)
                return n;
        } while (++turns < n % 3);
    }
    return n + 1000;
}

void main()
{
    uint steps;
    words[2 * me] = search(me, steps);
    words[2 * me + 1] = steps;
}
*/
static uint32_t search(uint32_t n, uint32_t *steps)
{
    for (*steps = 0; *steps < 30; ++*steps) {
        if (n == 1)
            return 100;
        if (n % 7 == 0)
            break;
        if (n % 2 == 0) {
            n /= 2;
            continue;
        }
        uint32_t turns = 0;
        do {
            n += 3;
            if (n > 90)
                return n;
        } while (++turns < n % 3);
    }
    return n + 1000;
}

static void each_lane_leaves_loops_and_functions_in_its_own_time(void **state)
{
    run(&loops_comp);
    for (size_t i = 0; i < 40; i++) {
        uint32_t steps;

        assert_int_equal(words[2 * i], search((uint32_t)i, &steps));
        assert_int_equal(words[2 * i + 1], steps);
    }
    assert_int_equal(words[80], 0);
    assert_true(machine.info.has_loops);
}

/* glsl cases.comp
#include "words.glsl"
layout(local_size_x = 8) in;

void main()
{
    uint sum = 0;
    for (int turn = 0; turn < 2; turn++) {
        switch (me) {
        case 0: sum += 1;
        case 1:
        case 2: sum += 10; if (me == 2) continue; break;
        default: sum += 100;
        case 5: sum += 1000; break;
        case 6: words[me] = 7; return;
        }
        sum += 10000;
    }
    words[me] = sum;
}
*/
static void cases_fall_through(void **state)
{
    run(&cases_comp);
    assert_words(20022, 20020, 20, 22200, 22200, 22000, 7, 22200);
}

/* spvasm phis.comp
OpCapability Shader
OpCapability Int64
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main" %index %buffer
OpExecutionMode %main LocalSize 5 1 1
OpDecorate %index BuiltIn LocalInvocationIndex
OpDecorate %array ArrayStride 4
OpDecorate %block Block
OpMemberDecorate %block 0 Offset 0
OpDecorate %buffer DescriptorSet 0
OpDecorate %buffer Binding 0
%void = OpTypeVoid
%function = OpTypeFunction %void
%bool = OpTypeBool
%uint = OpTypeInt 32 0
%ulong = OpTypeInt 64 0
%array = OpTypeRuntimeArray %uint
%block = OpTypeStruct %array
%to_block = OpTypePointer StorageBuffer %block
%to_word = OpTypePointer StorageBuffer %uint
%to_input = OpTypePointer Input %uint
%index = OpVariable %to_input Input
%buffer = OpVariable %to_block StorageBuffer
%zero = OpConstant %uint 0
%one = OpConstant %uint 1
%ten = OpConstant %uint 10
%thirty_two = OpConstant %uint 32
%main = OpFunction %void None %function
%entry = OpLabel
%me = OpLoad %uint %index
OpBranch %header
%last = OpLabel
%result = OpPhi %uint %a %after %sum %special %zero %nowhere
%place = OpAccessChain %to_word %buffer %zero %me
OpStore %place %result
OpReturn
%nowhere = OpLabel
OpBranch %last
%special = OpLabel
%sum = OpIAdd %uint %a %next
OpBranch %last
%header = OpLabel
%a = OpPhi %uint %one %entry %b %again
%b = OpPhi %uint %ten %entry %a %again
%turn = OpPhi %uint %zero %entry %next %again
%next = OpIAdd %uint %turn %one
%goes_on = OpULessThan %bool %turn %me
OpLoopMerge %after %again None
OpBranchConditional %goes_on %again %after
%again = OpLabel
OpBranch %header
%after = OpLabel
%long = OpUConvert %ulong %me
%high = OpShiftLeftLogical %ulong %long %thirty_two
OpSelectionMerge %last None
OpSwitch %high %last 0x300000000 %special 2 %special
OpFunctionEnd
*/
static void phis_swap_and_blocks_come_in_any_order(void **state)
{
    run(&phis_comp);
    assert_words(1, 10, 1, 14, 1);
}

/* glsl meeting.comp
#extension GL_KHR_shader_subgroup_ballot : require
#include "words.glsl"
layout(local_size_x = 4) in;

void main()
{
    for (uint turn = 0;; turn++) {
        if (turn == me / 2) {
            words[me] = subgroupBallot(true).x;
            break;
        }
    }
    words[4 + me] = subgroupBallot(true).x;
}
*/
static void lanes_meet_again_at_the_merge_block(void **state)
{
    run(&meeting_comp);
    assert_words(3, 3, 12, 12, 15, 15, 15, 15);
}

/* glsl endless.comp
#include "words.glsl"
layout(local_size_x = 1) in;

void main()
{
    put(1);
    while (zero == 0) {}
    put(2);
}
*/
static void stop_flag_ends_an_endless_loop(void **state)
{
    machine.stop_flag = 1;
    run(&endless_comp);
    assert_words(1, 0);
}

/* glsl specialized.comp
#include "words.glsl"
layout(local_size_x_id = 0) in;
layout(constant_id = 1) const int length = 2;
layout(constant_id = 2) const bool wanted = false;
layout(constant_id = 3) const int16_t small = 1s;
layout(constant_id = 4) const uint untouched = 9;
shared uint array[length * 3 + 1];

void main()
{
    array[me] = 1;
    put(array.length());
    if (wanted)
        put(int(small) - length);
    put(untouched);
}
*/
static void specialization_sizes_arrays_and_workgroups(void **state)
{
    const int32_t data[] = {3, 5, 1, 0x7fff8000};
    const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}, {2, 8, 4}, {3, 12, 2}};

    run(&specialized_comp);
    assert_words(7, 9);

    uint64_t plain_hash = machine.info.hash;

    machine.specialization = &(VkSpecializationInfo){ARRAY_LENGTH(entries), entries, sizeof(data), data};
    run(&specialized_comp);
    assert_words(16, (uint32_t)(INT16_MIN - 5), 9);
    assert_int_equal(machine.info.workgroup_size[0], 3);
    assert_int_equal(machine.info.shared_bytes, 64);
    assert_int_not_equal(machine.info.hash, plain_hash);

    machine.specialization = &(VkSpecializationInfo){ARRAY_LENGTH(entries), entries, 13, data};
    assert_refused(&specialized_comp, "outside the 13 bytes");
}

MAIN(CASE(each_lane_leaves_loops_and_functions_in_its_own_time), CASE(cases_fall_through),
     CASE(phis_swap_and_blocks_come_in_any_order), CASE(lanes_meet_again_at_the_merge_block),
     CASE(stop_flag_ends_an_endless_loop), CASE(specialization_sizes_arrays_and_workgroups))
