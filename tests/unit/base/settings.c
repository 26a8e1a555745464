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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(case_and_spaces_do_not_matter),
        cmocka_unit_test(wrong_choice_lists_the_choices_and_takes_the_default),
        cmocka_unit_test(wrong_number_names_the_range_and_takes_the_default),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
