/* JSON strings. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include "scoria/base/json.h"

#include <cmocka.h>

static void assert_written(const char *text, const char *expected)
{
    char *written = NULL;
    size_t size_bytes = 0;
    FILE *file = open_memstream(&written, &size_bytes);

    json_write_string(file, text);
    assert_int_equal(fclose(file), 0);
    assert_string_equal(written, expected);
    free(written);
}

static void quotes_and_control_characters_are_escaped(void **state)
{
    assert_written("a\"b\\c\n%s", "\"a\\u0022b\\u005cc\\u000a%s\"");
}

static void utf8_is_kept(void **state)
{
    assert_written("\xc3\xa9\xe2\x82\xac\xf4\x8f\xbf\xbf", "\"\xc3\xa9\xe2\x82\xac\xf4\x8f\xbf\xbf\"");
}

static void stray_overlong_surrogate_and_cut_sequences_are_replaced(void **state)
{
    assert_written("\x80", "\"\\ufffd\"");
    assert_written("\xc0\xaf", "\"\\ufffd\\ufffd\"");
    assert_written("\xed\xa0\x80", "\"\\ufffd\\ufffd\\ufffd\"");
    assert_written("\xf4\x90\x80\x80", "\"\\ufffd\\ufffd\\ufffd\\ufffd\"");
    assert_written("x\xe2\x82", "\"x\\ufffd\\ufffd\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quotes_and_control_characters_are_escaped),
        cmocka_unit_test(utf8_is_kept),
        cmocka_unit_test(stray_overlong_surrogate_and_cut_sequences_are_replaced),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
