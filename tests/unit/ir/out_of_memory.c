/* Fails each of the IR's allocations in turn. The linker sends the C library's allocator through the wrappers here. */
#include <stdlib.h>

#include "runner.h"
#include "script.h"

#define SEEDS 60

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void *__real_malloc(size_t size_bytes);
void *__real_calloc(size_t count, size_t size_bytes);
void *__real_realloc(void *memory, size_t size_bytes);
void __real_free(void *memory);
void *__wrap_malloc(size_t size_bytes);
void *__wrap_calloc(size_t count, size_t size_bytes);
void *__wrap_realloc(void *memory, size_t size_bytes);
void __wrap_free(void *memory);

static int64_t until_failure = -1, live_count;

static void *counted(void *memory)
{
    live_count += memory != NULL;
    return memory;
}

void *__wrap_malloc(size_t size_bytes)
{
    return until_failure-- ? counted(__real_malloc(size_bytes)) : NULL;
}

void *__wrap_calloc(size_t count, size_t size_bytes)
{
    return until_failure-- ? counted(__real_calloc(count, size_bytes)) : NULL;
}

void *__wrap_realloc(void *memory, size_t size_bytes)
{
    return until_failure-- ? __real_realloc(memory, size_bytes) : NULL;
}

void __wrap_free(void *memory)
{
    live_count -= memory != NULL;
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Returns whether the function was built before the failure came. */
static bool build_failing_at(const struct script *script, int64_t allocation)
{
    until_failure = allocation;

    struct ir_builder *b = ir_builder_create();

    if (!b)
        return false;
    script_build(script, b);

    struct ir_program *program = ir_builder_finish(b, 0);
    bool failed = until_failure < 0;

    assert_int_equal(!program, failed);
    assert_ptr_equal(ir_builder_error(b), failed ? ir_out_of_memory : NULL);
    ir_program_destroy(program);
    ir_builder_destroy(b);
    return !failed;
}

static void each_failed_allocation_is_reported_and_leaks_nothing(void **state)
{
    static struct script script;

    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        int64_t allocation = 0;

        script_generate(&script, seed);
        while (!build_failing_at(&script, allocation))
            allocation++;
        assert_true(allocation > 0);
        assert_int_equal(live_count, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_failed_allocation_is_reported_and_leaks_nothing)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
