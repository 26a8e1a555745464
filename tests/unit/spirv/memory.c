/* Layouts, bounds, variables, pointers and atomics. */
#include "fixture.h"

#include "memory.shaders.h"

static float floats[64];

static void bind_counting_floats(uint32_t size_bytes)
{
    for (uint32_t i = 0; i < ARRAY_LENGTH(floats); i++)
        floats[i] = (float)i;
    machine.buffers[1] = (struct machine_buffer){floats, size_bytes};
}

/* glsl layouts.comp
#extension GL_EXT_scalar_block_layout : require
#include "words.glsl"
layout(local_size_x = 1) in;
struct Item { vec3 position; float weights[2]; };
layout(binding = 1, scalar) buffer Data { layout(row_major) mat2x3 rows[2]; mat2x3 columns; Item items[]; };

void main()
{
    put(uint(rows[1][1][2]));
    put(uint(rows[zero][zero + 1].y));
    put(uint(columns[1][2]));
    Item item = items[zero + 1];
    put(uint(item.position.y + item.weights[1]));
    put(items.length());
    rows[0] = columns;
}
*/
static void layouts_follow_their_decorations(void **state)
{
    bind_counting_floats(34 * sizeof(float));
    run(&layouts_comp);
    assert_words(11, 3, 17, 24 + 27, 3);
    assert_memory_equal(floats, ((float[]){12, 15, 13, 16, 14, 17, 6}), 7 * sizeof(float));
}

/* glsl bounds.comp
#include "words.glsl"
layout(local_size_x = 8) in;
layout(binding = 1) buffer Data { vec2 head; vec2 pairs[][2]; };
layout(binding = 1) buffer Flat { float flat_floats[]; };
layout(push_constant) uniform Push { uint pushed[64]; };
const uint indices[] = {0, 1, 2, 3, 0x10000000, 0x40000001, 0x80000000, 0xffffffff};

void main()
{
    uint index = indices[me];
    words[me] = uint(pairs[index][zero + 1].y);
    words[8 + me] = uint(flat_floats[index * 5]);
    words[16 + me] = pushed[index * 7];
    pairs[index][0] = vec2(-1);
    flat_floats[40] = -1;
}
*/
static void accesses_past_a_range_read_zero_and_write_nothing(void **state)
{
    bind_counting_floats(11 * sizeof(float));
    machine.push_constants[0] = 50;
    machine.push_constants[7] = 57;
    run(&bounds_comp);
    assert_words(5, 9, 0, 0, 0, 0, 0, 0, 0, 5, 10, 0, 0, 0, 0, 0, 50, 57, 0, 0, 0, 0, 0, 0);
    for (uint32_t i = 0; i < ARRAY_LENGTH(floats); i++)
        assert_true(floats[i] == (i < 8 && (i & 2) ? -1.0F : (float)i));
}

/* glsl locals.comp
#include "words.glsl"
layout(local_size_x = 20) in;
struct Mixed { bool flag; uint8_t small[3]; double wide; };
Mixed mixed[12];

void main()
{
    const uint squares[] = {0, 1, 4, 9, 16, 25, 36, 49, 64, 81, 100, 121, 144, 169, 196, 225, 256, 289, 324, 361, 400,
                            441, 484, 529, 576, 625, 676, 729};
    uint large[40];
    uvec4 few = uvec4(1, 2, 3, 4);

    for (uint i = 0; i < 30; i++)
        large[i] = i * me;
    large[me + 25] += 1000;
    few[me] = 50;
    mixed[me] = Mixed(true, uint8_t[](uint8_t(1), uint8_t(2), uint8_t(me)), 0.5lf);
    words[me] = large[me + 5] + large[39];
    words[20 + me] = few.x + few.y + few.z + few.w;
    words[40 + me] = uint(mixed[11].flag) + mixed[me % 12].small[me % 3] + uint(mixed[me % 12].wide * 20);
    words[60 + me] = squares[me + 3];
}
*/
static void indexed_variables_are_private_zeroed_and_bounded(void **state)
{
    run(&locals_comp);
    for (uint32_t i = 0; i < 20; i++) {
        assert_int_equal(words[i], (i + 5) * i + (i == 14 ? 1000 : 0));
        assert_int_equal(words[20 + i], i < 4 ? 59 - i : 10);
        assert_int_equal(words[40 + i], i < 12 ? (i == 11) + (i % 3 == 2 ? i : i % 3 + 1) + 10 : 0);
        assert_int_equal(words[60 + i], (i + 3) * (i + 3));
    }
}

/* glsl sharing.comp
#include "words.glsl"
layout(local_size_x = 48) in;
shared uint grid[6][8];
shared bool flags[48];
shared uint total;

void main()
{
    grid[me / 8][me % 8] = me;
    flags[me] = me % 3 == 0;
    flags[me + 48] = true;
    grid[me + 6][0] = 99;
    atomicAdd(total, me);
    barrier();
    uint other = 47 - me;
    words[me] = grid[other / 8][other % 8] + (flags[other] ? 100 : 0);
    words[48] = total;
}
*/
static void barrier_orders_workgroup_memory(void **state)
{
    run(&sharing_comp);
    for (uint32_t i = 0; i < 48; i++)
        assert_int_equal(words[i], 47 - i + ((47 - i) % 3 ? 0 : 100));
    assert_int_equal(words[48], 47 * 48 / 2);
    assert_true(machine.info.has_barriers);
}

/* glsl atomics.comp
#extension GL_EXT_shader_atomic_int64 : require
#extension GL_EXT_shader_atomic_float : require
#extension GL_EXT_shader_atomic_float2 : require
#include "words.glsl"
layout(local_size_x = 16) in;
layout(binding = 0) buffer Typed { uint64_t wide; int lowest; uint winner; float sum, smallest, largest; };

void main()
{
    atomicAdd(wide, 0x80000000ul);
    atomicMin(lowest, 3 - int(me));
    atomicCompSwap(winner, 0, me + 7);
    atomicAdd(sum, 0.5);
    atomicMin(smallest, 4 - float(me));
    atomicMax(largest, 4 - float(me));
    barrier();
}
*/
static void atomics_take_every_lane_in_turn(void **state)
{
    run(&atomics_comp);
    assert_words(0, 8, (uint32_t)-12, 7, float_to_bits(8), float_to_bits(-11), float_to_bits(4));
    assert_false(machine.info.has_barriers);
    assert_true(machine.info.writes_memory);
}

/* glsl addresses.comp
#extension GL_EXT_buffer_reference2 : require
#include "words.glsl"
layout(local_size_x = 4) in;
layout(buffer_reference) buffer Node;
layout(buffer_reference, buffer_reference_align = 8) buffer Node { Node next; uint values[]; };
layout(push_constant) uniform Push { Node first; };

void main()
{
    uint sum = 0;
    for (Node node = first; uint64_t(node) != 0; node = node.next)
        sum += node.values[me];
    words[me] = sum;
    words[4 + me] = Node(uint64_t(first) - 0x100000000ul).values[0x40000000 + me];
}
*/
static void device_addresses_reach_any_distance(void **state)
{
    struct node {
        struct node *next;
        uint32_t values[4];
    } last = {NULL, {10, 20, 30, 40}}, first = {&last, {1, 2, 3, 4}};
    uint64_t address = (uintptr_t)&first;

    memcpy(machine.push_constants, &address, sizeof(address));
    run(&addresses_comp);
    assert_words(11, 22, 33, 44, 1, 2, 3, 4);
}

/* spvasm variable_pointers.comp
OpCapability Shader
OpCapability VariablePointers
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main" %index %output %input
OpExecutionMode %main LocalSize 4 1 1
OpDecorate %index BuiltIn LocalInvocationIndex
OpDecorate %strided ArrayStride 4
%strided = OpDecorationGroup
OpGroupDecorate %strided %array %to_word
OpDecorate %block Block
OpMemberDecorate %block 0 Offset 0
OpDecorate %output DescriptorSet 0
OpDecorate %output Binding 0
OpDecorate %input DescriptorSet 0
OpDecorate %input Binding 1
%void = OpTypeVoid
%function = OpTypeFunction %void
%bool = OpTypeBool
%uint = OpTypeInt 32 0
%array = OpTypeRuntimeArray %uint
%block = OpTypeStruct %array
%to_block = OpTypePointer StorageBuffer %block
%to_word = OpTypePointer StorageBuffer %uint
%to_pointer = OpTypePointer Function %to_word
%to_input = OpTypePointer Input %uint
%index = OpVariable %to_input Input
%output = OpVariable %to_block StorageBuffer
%input = OpVariable %to_block StorageBuffer
%zero = OpConstant %uint 0
%one = OpConstant %uint 1
%four = OpConstant %uint 4
%ten = OpConstant %uint 10
%main = OpFunction %void None %function
%entry = OpLabel
%kept = OpVariable %to_pointer Function
%me = OpLoad %uint %index
%in_input = OpAccessChain %to_word %input %zero %four
%in_output = OpAccessChain %to_word %output %zero %ten
%is_first = OpIEqual %bool %me %zero
%chosen = OpSelect %to_word %is_first %in_output %in_input
OpStore %kept %chosen
%loaded = OpLoad %to_word %kept
%back = OpSNegate %uint %me
%moved = OpPtrAccessChain %to_word %loaded %back
%value = OpLoad %uint %moved
%place = OpAccessChain %to_word %output %zero %me
OpStore %place %value
%distance = OpPtrDiff %uint %loaded %moved
%second_place = OpPtrAccessChain %to_word %place %four
OpStore %second_place %distance
OpReturn
OpFunctionEnd
*/
static void variable_pointers_keep_their_bounds(void **state)
{
    uint32_t input[] = {20, 21, 22, 23, 24};

    machine.buffers[1] = (struct machine_buffer){input, 3 * sizeof(uint32_t)};
    words[10] = 77;
    run(&variable_pointers_comp);
    assert_words(77, 0, 22, 21, 0, 1, 2, 3);
}

/* spvasm chosen_array.comp
OpCapability Shader
OpCapability VariablePointers
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main" %index %low %high %shared
OpExecutionMode %main LocalSize 2 1 1
OpDecorate %index BuiltIn LocalInvocationIndex
OpDecorate %pair ArrayStride 16
OpDecorate %to_shared_word ArrayStride 8
OpDecorate %block Block
OpMemberDecorate %block 0 Offset 0
OpDecorate %low DescriptorSet 0
OpDecorate %low Binding 0
OpDecorate %high DescriptorSet 0
OpDecorate %high Binding 2
%void = OpTypeVoid
%function = OpTypeFunction %void
%bool = OpTypeBool
%uint = OpTypeInt 32 0
%zero = OpConstant %uint 0
%one = OpConstant %uint 1
%two = OpConstant %uint 2
%pair = OpTypeArray %uint %two
%block = OpTypeStruct %pair
%blocks = OpTypeArray %block %two
%to_blocks = OpTypePointer StorageBuffer %blocks
%to_word = OpTypePointer StorageBuffer %uint
%to_pair = OpTypePointer StorageBuffer %pair
%to_shared_pair = OpTypePointer Workgroup %pair
%to_shared_word = OpTypePointer Workgroup %uint
%to_input = OpTypePointer Input %uint
%index = OpVariable %to_input Input
%low = OpVariable %to_blocks StorageBuffer
%high = OpVariable %to_blocks StorageBuffer
%shared = OpVariable %to_shared_pair Workgroup
%main = OpFunction %void None %function
%entry = OpLabel
%me = OpLoad %uint %index
%is_first = OpIEqual %bool %me %zero
%chosen = OpSelect %to_blocks %is_first %low %high
%source = OpAccessChain %to_word %chosen %one %zero %zero
%first_shared = OpAccessChain %to_shared_word %shared %zero
%own_shared = OpPtrAccessChain %to_shared_word %first_shared %me
OpCopyMemory %own_shared %source
%result = OpAccessChain %to_pair %low %zero %zero
OpCopyMemory %result %shared
OpReturn
OpFunctionEnd
*/
static void arrays_of_buffers_may_be_selected_and_workgroup_strides_are_ignored(void **state)
{
    machine.buffers[1] = (struct machine_buffer){&(uint32_t){11}, 4};
    machine.buffers[3] = (struct machine_buffer){&(uint32_t){33}, 4};
    run(&chosen_array_comp);
    assert_words(11, 0, 0, 0, 33);
    assert_int_equal(machine.info.shared_bytes, 8);
}

/* glsl buffer_arrays.comp
#extension GL_EXT_nonuniform_qualifier : require
#include "words.glsl"
layout(local_size_x = 3) in;
layout(binding = 1) uniform Each { u16vec2 pair; } each[];

void main()
{
    words[me] = each[nonuniformEXT(me)].pair.y;
}
*/
static void lanes_may_use_different_buffers(void **state)
{
    machine.buffers[1] = (struct machine_buffer){(uint16_t[]){1, 2}, 4};
    machine.buffers[2] = (struct machine_buffer){(uint16_t[]){3, 4}, 4};
    words[2] = 9;
    run(&buffer_arrays_comp);
    assert_words(2, 4, 0);
}

MAIN(CASE(layouts_follow_their_decorations), CASE(accesses_past_a_range_read_zero_and_write_nothing),
     CASE(indexed_variables_are_private_zeroed_and_bounded), CASE(barrier_orders_workgroup_memory),
     CASE(atomics_take_every_lane_in_turn), CASE(device_addresses_reach_any_distance),
     CASE(variable_pointers_keep_their_bounds),
     CASE(arrays_of_buffers_may_be_selected_and_workgroup_strides_are_ignored), CASE(lanes_may_use_different_buffers))
