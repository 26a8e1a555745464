/* API tests: cmocka cases that reach the driver through the real loader, under Khronos's validation layer.
 *
 * A case calls test_gpu and need clean up nothing. It fails on any validation error, an object that was never destroyed
 * included, and on any failure in the client library. docs/testing.md has an example. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "client/commands.h"

#define API_TEST(function) cmocka_unit_test_teardown(function, test_teardown)

/* The program's one optional argument is a pattern, with * and ?, for the cases to run. */
#define API_MAIN(...) \
    int main(int argc, char **argv) \
    { \
        const struct CMUnitTest tests[] = {__VA_ARGS__}; \
\
        test_start(argc > 1 ? argv[1] : NULL); \
        return cmocka_run_group_tests(tests, NULL, NULL) != 0; \
    }

#define assert_result(call, expected) assert_int_equal((int64_t)(call), (int64_t)(expected))
#define assert_success(call) GPU_CHECK(call)

/* Fails on NaN. */
#define assert_near(actual, expected, tolerance) test_assert_near(actual, expected, tolerance, __FILE__, __LINE__)

/* A new device that lasts until the case ends or asks for another. `options` may be NULL. */
struct gpu *test_gpu(const struct gpu_options *options);

/* The same with no validation layer: for deliberate misuse, and for work that the layer would make slow. */
struct gpu *test_gpu_unvalidated(const struct gpu_options *options);

/* Destroys the device now, for what the driver does or says at the end. */
void test_finish_gpu(void);

/* For the rest of the case, lets pass the validation error with this VUID, where the layer is too old to know better.
 */
void test_tolerate(const char *vuid);

/* How many VK_EXT_debug_utils messages of the case so far, of any severity, contain `text`. */
uint32_t test_count_messages(const char *text);
void test_forget_messages(void);

void test_start(const char *pattern);
int test_teardown(void **state);
void test_assert_near(double actual, double expected, double tolerance, const char *file, int line);
