/* Reading the SCORIA_* variables. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include <stdio.h>
#include <unistd.h>

#include "scoria/base/log.h"
#include "scoria/base/settings.h"

static char said[LOG_MESSAGE_BYTES];

static struct settings read_with(const char *variable, const char *value)
{
    struct settings result;
    FILE *capture = tmpfile();
    int saved = dup(STDERR_FILENO);

    assert_non_null(capture);
    setenv(variable, value, 1);
    dup2(fileno(capture), STDERR_FILENO);
    settings_read(&result);
    dup2(saved, STDERR_FILENO);
    close(saved);
    unsetenv(variable);
    rewind(capture);
    said[fread(said, 1, sizeof(said) - 1, capture)] = '\0';
    assert_int_equal(fclose(capture), 0);
    return result;
}

static void case_and_spaces_do_not_matter(void **state)
{
    assert_int_equal(read_with("SCORIA_POOL", " Worst-Case\t").pool, SETTING_POOL_WORST_CASE);
    assert_string_equal(said, "");
    assert_int_equal(read_with("SCORIA_THREADS", " 7 ").threads, 7);
    assert_string_equal(said, "");
}

static void wrong_choice_lists_the_choices_and_takes_the_default(void **state)
{
    assert_int_equal(read_with("SCORIA_JIT", "al").jit, SETTING_JIT_AUTO);
    assert_non_null(strstr(said, "auto|off|always"));
}

static void wrong_number_names_the_range_and_takes_the_default(void **state)
{
    const char *const values[] = {"0", "-1", "257", "2x", "18446744073709551617"};

    for (size_t i = 0; i < ARRAY_LENGTH(values); i++) {
        assert_int_equal(read_with("SCORIA_THREADS", values[i]).threads, 0);
        assert_non_null(strstr(said, "from 1 to 256"));
    }
}

static void ranges_hold_just_their_numbers(void **state)
{
    struct setting_ranges ranges = read_with("SCORIA_FRAME_NUMBERS", "2, 5-7,10-15/4 ,100-/50").frame_numbers;
    const uint64_t expected[] = {2, 5, 6, 7, 10, 14, 100, 150, 200};
    size_t found = 0;

    assert_string_equal(said, "");
    for (uint64_t number = 1; number < 250; number++) {
        bool is_expected = found < ARRAY_LENGTH(expected) && expected[found] == number;

        assert_int_equal(setting_ranges_hold(&ranges, number), is_expected);
        found += is_expected;
    }
}

static void wrong_ranges_are_refused_whole(void **state)
{
    const char *const values[] = {"0", "-3", "3-2", "1,", "1,,2", "1/2", "1-/0", "1 2", "1-4294967296", "last"};

    for (size_t i = 0; i < ARRAY_LENGTH(values); i++) {
        assert_int_equal(read_with("SCORIA_FRAME_NUMBERS", values[i]).frame_numbers.count, 0);
        assert_non_null(strstr(said, "such as"));
    }
}

static void path_takes_the_id_of_the_process(void **state)
{
    char expected[64], too_long[SETTING_PATH_BYTES + 1] = "";

    (void)snprintf(expected, sizeof(expected), "%d/%%p-%%s%%", getpid());

    struct settings result = read_with("SCORIA_TRACE", "%p/%%p-%s%");

    assert_string_equal(result.trace, expected);
    memset(too_long, 'x', SETTING_PATH_BYTES);
    assert_int_equal(read_with("SCORIA_TRACE", too_long).trace[0], '\0');
    assert_non_null(strstr(said, "a path of under"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(case_and_spaces_do_not_matter),
        cmocka_unit_test(wrong_choice_lists_the_choices_and_takes_the_default),
        cmocka_unit_test(wrong_number_names_the_range_and_takes_the_default),
        cmocka_unit_test(ranges_hold_just_their_numbers),
        cmocka_unit_test(wrong_ranges_are_refused_whole),
        cmocka_unit_test(path_takes_the_id_of_the_process),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
