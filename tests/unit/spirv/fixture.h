/* What the tests of the front end share: a fresh machine for each case, with a buffer of words at binding 0. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "machine.h"

static struct machine machine;
static uint32_t words[4096];

static inline int reset_machine(void **state)
{
    memset(words, 0, sizeof(words));
    memset(&machine, 0, sizeof(machine));
    machine.buffers[0] = (struct machine_buffer){words, sizeof(words)};
    return 0;
}

static inline void run(const struct gpu_shader *code)
{
    if (!machine_run(&machine, code))
        fail_msg("%s", machine.error);
}

static inline void assert_refused(const struct gpu_shader *code, const char *reason)
{
    assert_null(machine_create_shader(&machine, code));
    if (!strstr(machine.error, reason))
        fail_msg("\"%s\" is not in \"%s\"", reason, machine.error);
}

#define assert_words(...) \
    do { \
        const uint32_t expected[] = {__VA_ARGS__}; \
        for (size_t at = 0; at < ARRAY_LENGTH(expected); at++) { \
            if (words[at] != expected[at]) \
                fail_msg("word %zu is %#x, not %#x", at, words[at], expected[at]); \
        } \
    } while (0)

#define CASE(name) cmocka_unit_test_setup(name, reset_machine)
#define MAIN(...) \
    int main(void) \
    { \
        const struct CMUnitTest tests[] = {__VA_ARGS__}; \
        return cmocka_run_group_tests(tests, NULL, NULL); \
    }
