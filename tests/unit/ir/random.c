/* Random functions give what the reference evaluator gives, optimised or not, in each tier and instruction set.
 *
 * With arguments FIRST_SEED and COUNT it runs other seeds, and with a count of 1 it prints the programs. SCORIA_JIT and
 * SCORIA_CPU choose what runs them. */
#include <stdlib.h>

#include "runner.h"
#include "script.h"

/* Two instances take turns at each yield, so one that leaves a value in a register loses it. */
#define INSTANCES 2

static uint64_t first_seed = 1, seed_count = 3000, current_seed;

static void fill(struct script_memory *memory, uint64_t *state)
{
    memset(memory, 0, sizeof(*memory));
    for (uint32_t i = 0; i < SCRIPT_MEMORY_BYTES; i += sizeof(uint32_t)) {
        uint32_t word = (uint32_t)(i % 12 ? script_random(state) : script_random_value(state, 32));

        memcpy(memory->input + i, &word, sizeof(word));
        memory->output[i] = (uint8_t)script_random(state);
    }
}

static void compare_with_reference(enum ir_finish_flags flags)
{
    static struct script script;

    for (current_seed = first_seed; current_seed < first_seed + seed_count; current_seed++) {
        struct script_memory expected[INSTANCES], actual[INSTANCES];
        struct ir_builder *b = ir_builder_create();
        uint64_t state = ~current_seed;

        assert_non_null(b);
        script_generate(&script, current_seed);
        for (uint32_t i = 0; i < INSTANCES; i++) {
            fill(&expected[i], &state);
            memcpy(&actual[i], &expected[i], sizeof(actual[i]));
            script_run(&script, &expected[i]);
        }
        script_build(&script, b);

        struct ir_program *program = finish(b, flags);

        if (seed_count == 1)
            ir_program_print(program, stderr);
        run(program, actual, INSTANCES);
        assert_memory_equal(actual, expected, sizeof(expected));
    }
}

static void unoptimised_functions_match_the_reference(void **state)
{
    compare_with_reference(IR_FINISH_UNOPTIMISED);
}

static void optimised_functions_match_the_reference(void **state)
{
    compare_with_reference(0);
}

static int name_failed_seed(void **state)
{
    if (current_seed < first_seed + seed_count)
        print_error("the seed was %llu\n", (unsigned long long)current_seed);
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(unoptimised_functions_match_the_reference, name_failed_seed),
        cmocka_unit_test_teardown(optimised_functions_match_the_reference, name_failed_seed),
    };

    if (argc == 3) {
        first_seed = strtoull(argv[1], NULL, 10);
        seed_count = strtoull(argv[2], NULL, 10);
    }
    return cmocka_run_group_tests(tests, runner_start, runner_stop);
}
