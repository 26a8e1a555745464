/* Modules that are broken or too large get an error that names the cause, and never more than that. */
#include <sys/resource.h>
#include <time.h>

#include "fixture.h"
#include "mutate.h"

#include "arithmetic.shaders.h"
#include "flow.shaders.h"
#include "interface.shaders.h"
#include "memory.shaders.h"
#include "refusal.shaders.h"

#define MUTATIONS_PER_SHADER 400

/* What a refusal may cost. A sanitizer needs far more of both. */
#define CAP_BYTES ((rlim_t)512 << 20)
#define CAP_SECONDS 3

static const struct gpu_shader *const seeds[] = {
    &loops_comp,    &cases_comp,    &phis_comp,         &meeting_comp,           &endless_comp,       &specialized_comp,
    &layouts_comp,  &bounds_comp,   &locals_comp,       &sharing_comp,           &atomics_comp,       &addresses_comp,
    &integers_comp, &floats_comp,   &matrices_comp,     &variable_pointers_comp, &buffer_arrays_comp, &fusing_comp,
    &rare_comp,     &words_of_vert, &subgroups_comp,    &helpers_frag,           &at_offset_frag,     &patches_tesc,
    &captured_geom, &images_comp,   &chosen_image_vert, &chosen_array_comp,
};

static uint32_t code[1 << 16];
static uint32_t code_words;

static void mutated_module_is_refused_or_runs(void **state)
{
    uint32_t accepted_count = 0;
    uint32_t total_count = ARRAY_LENGTH(seeds) * MUTATIONS_PER_SHADER;

    for (uint32_t i = 0; i < total_count; i++) {
        const struct gpu_shader *seed = seeds[i % ARRAY_LENGTH(seeds)];

        memcpy(code, seed->words, seed->size_bytes);
        code_words = mutate_module(code, (uint32_t)(seed->size_bytes / sizeof(uint32_t)), ARRAY_LENGTH(code), i);

        struct gpu_shader mutant = {seed->stage, code, code_words * sizeof(uint32_t)};
        bool accepted;
        const char *fault = machine_try(&machine, &mutant, &accepted);

        if (fault)
            fail_msg("mutant %u: %s", i, fault);
        accepted_count += accepted;
    }
    assert_in_range(accepted_count, total_count / 10, total_count * 9 / 10);
}

static void every_truncation_is_refused(void **state)
{
    struct gpu_shader part = phis_comp;

    while (part.size_bytes) {
        part.size_bytes -= sizeof(uint32_t);
        assert_null(machine_create_shader(&machine, &part));
    }
}

static void entry_point_must_match_the_stage(void **state)
{
    struct gpu_shader wrong = phis_comp;

    wrong.stage = VK_SHADER_STAGE_VERTEX_BIT;
    assert_refused(&wrong, "no entry point \"main\"");
}

/* Past the cap on memory, the reason would be that there is none. */
static void assert_refused_within_caps(const struct gpu_shader *shader, const char *reason)
{
    clock_t start = clock();

    assert_refused(shader, reason);
    assert_true(SANITIZED || clock() - start < CAP_SECONDS * CLOCKS_PER_SEC);
}

__attribute__((constructor)) static void cap_memory(void)
{
    if (!SANITIZED)
        assert_int_equal(setrlimit(RLIMIT_AS, &(struct rlimit){CAP_BYTES, CAP_BYTES}), 0);
}

/* glsl huge_local.comp
layout(local_size_x = 1) in;
layout(binding = 0) buffer Words { uint word; };
void main() { uint huge[1000][1000]; word = huge[word][1]; }
*/
/* glsl huge_shared.comp
layout(local_size_x = 1) in;
shared uint huge[16385];
void main() { huge[0] = 1; }
*/
/* glsl huge_group.comp
layout(local_size_x = 64, local_size_y = 17) in;
void main() {}
*/
/* glsl far_location.vert
layout(location = 31) out vec4 pair[2];
void main() { pair[1] = vec4(0); }
*/
/* glsl many_variables.comp
#include "doubling.glsl"
void f0() { uint own[1000]; own[word] = 1; word = own[1]; }
CALL_F0_65536_TIMES
*/
/* glsl many_instructions.comp
#include "doubling.glsl"
void f0() { uint a = 1, b = a, c = b, d = c; }
CALL_F0_65536_TIMES
*/
/* glsl many_operations.comp
#include "doubling.glsl"
void f0() { matrix = inverse(matrix); }
CALL_F0_65536_TIMES
*/
static void each_limit_after_inlining_is_named(void **state)
{
    assert_refused_within_caps(&many_variables_comp, "variables pass the limit of 1048576 scalars after inlining");
    assert_refused_within_caps(&many_instructions_comp, "limit of 524288 instructions after inlining");
    assert_refused_within_caps(&many_operations_comp, "limit of 1048576 scalar operations after inlining");
}

static void sizes_past_a_limit_name_it(void **state)
{
    assert_refused_within_caps(&huge_local_comp, "limit of 262144 scalars (OpVariable at word");
    assert_refused_within_caps(&huge_shared_comp, "limit of 65536 bytes");
    assert_refused_within_caps(&huge_group_comp, "limit of 1024 invocations");
    assert_refused_within_caps(&far_location_vert, "limit of 32 locations");
}

/* ---- Modules that no compiler writes. */

enum {
    ID_VOID = 1,
    ID_FUNCTION_TYPE,
    ID_MAIN,
    ID_FIRST_FREE,
    ID_BOUND = 10000
};

#define OP(name, ...) append(SpvOp##name, (uint32_t[]){0, __VA_ARGS__}, sizeof((uint32_t[]){0, __VA_ARGS__}))

static void append(SpvOp op, uint32_t *instruction, size_t size_bytes)
{
    instruction[0] = op | (uint32_t)(size_bytes / sizeof(uint32_t)) << SpvWordCountShift;
    memcpy(&code[code_words], instruction, size_bytes);
    code_words += size_bytes / sizeof(uint32_t);
}

static void begin_module(void)
{
    const uint32_t header[] = {SpvMagicNumber, 0x10000, 0, ID_BOUND, 0};
    uint32_t name;

    memcpy(code, header, sizeof(header));
    memcpy(&name, "main", sizeof(name));
    code_words = ARRAY_LENGTH(header);
    OP(EntryPoint, SpvExecutionModelVertex, ID_MAIN, name, 0);
    OP(TypeVoid, ID_VOID);
    OP(TypeFunction, ID_FUNCTION_TYPE, ID_VOID);
}

static void assert_module_refused(const char *reason)
{
    assert_refused_within_caps(&(struct gpu_shader){VK_SHADER_STAGE_VERTEX_BIT, code, code_words * sizeof(uint32_t)},
                               reason);
}

/* Each function calls the next one several times, and the last calls `last_callee` if that is not 0. */
static void build_call_chain(uint32_t length, uint32_t calls_each, uint32_t last_callee)
{
    uint32_t id = ID_MAIN + length;

    begin_module();
    for (uint32_t i = 0; i < length; i++) {
        uint32_t callee = i + 1 < length ? ID_MAIN + i + 1 : last_callee;

        OP(Function, ID_VOID, ID_MAIN + i, 0, ID_FUNCTION_TYPE);
        OP(Label, id);
        id++;
        for (uint32_t call = 0; callee && call < calls_each; call++, id++)
            OP(FunctionCall, ID_VOID, id, callee);
        OP(Return);
        OP(FunctionEnd);
    }
}

static void calls_cannot_double_nest_or_recur_without_end(void **state)
{
    build_call_chain(60, 2, 0);
    assert_module_refused("after inlining");
    build_call_chain(2000, 1, 0);
    assert_module_refused("nesting limit of 1024");
    build_call_chain(3, 1, ID_MAIN + 1);
    assert_module_refused("calls itself");
}

static void the_size_of_a_module_and_its_ids_are_limited(void **state)
{
    static uint32_t huge[(16 << 20) + 1];

    assert_refused_within_caps(&(struct gpu_shader){VK_SHADER_STAGE_VERTEX_BIT, huge, sizeof(huge)},
                               "limit of 16777216 words");
    build_call_chain(1, 0, 0);
    code[BOUND_WORD] = UINT32_MAX;
    assert_module_refused("passes the limit of 4194304");
}

/* These values take memory, but make no IR. */
static void work_that_makes_no_code_is_limited(void **state)
{
    enum {
        ID_UINT = ID_FIRST_FREE,
        ID_LENGTH,
        ID_ARRAY,
        ID_ENTRY
    };

    begin_module();
    OP(TypeInt, ID_UINT, 32, 0);
    OP(Constant, ID_UINT, ID_LENGTH, 200000);
    OP(TypeArray, ID_ARRAY, ID_UINT, ID_LENGTH);
    OP(Function, ID_VOID, ID_MAIN, 0, ID_FUNCTION_TYPE);
    OP(Label, ID_ENTRY);
    for (uint32_t id = ID_ENTRY + 1; id < ID_BOUND; id++)
        OP(Undef, ID_ARRAY, id);
    OP(Return);
    OP(FunctionEnd);
    assert_module_refused("limit of 16777216 steps");
}

static void types_cannot_nest_without_end(void **state)
{
    begin_module();
    OP(TypeBool, ID_FIRST_FREE);
    for (uint32_t id = ID_FIRST_FREE; id < 1000; id++)
        OP(TypeStruct, id + 1, id, id);
    assert_module_refused("nesting limit of 256");
}

static void loop_with_two_entrances_is_refused(void **state)
{
    enum {
        ID_BOOL = ID_FIRST_FREE,
        ID_TRUE,
        ID_ENTRY,
        ID_LEFT,
        ID_RIGHT
    };

    begin_module();
    OP(TypeBool, ID_BOOL);
    OP(ConstantTrue, ID_BOOL, ID_TRUE);
    OP(Function, ID_VOID, ID_MAIN, 0, ID_FUNCTION_TYPE);
    OP(Label, ID_ENTRY);
    OP(BranchConditional, ID_TRUE, ID_LEFT, ID_RIGHT);
    OP(Label, ID_LEFT);
    OP(Branch, ID_RIGHT);
    OP(Label, ID_RIGHT);
    OP(Branch, ID_LEFT);
    OP(FunctionEnd);
    assert_module_refused("is not inside a loop (OpBranch at word");
}

MAIN(CASE(mutated_module_is_refused_or_runs), CASE(every_truncation_is_refused), CASE(entry_point_must_match_the_stage),
     CASE(sizes_past_a_limit_name_it), CASE(calls_cannot_double_nest_or_recur_without_end),
     CASE(each_limit_after_inlining_is_named), CASE(the_size_of_a_module_and_its_ids_are_limited),
     CASE(work_that_makes_no_code_is_limited), CASE(types_cannot_nest_without_end),
     CASE(loop_with_two_entrances_is_refused))
