/* Text from the application may hold anything, and a strict JSON reader refuses a whole file for one bad byte. */
#include "scoria/base/json.h"

#include "scoria/base/macros.h"

/* The length of the well-formed sequence of two or more bytes that starts here, or 0. */
static size_t utf8_length(const uint8_t *text)
{
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    uint32_t code = text[0] & (0x7fU >> length);

    if (text[0] < 0xc0 || text[0] > 0xf4)
        return 0;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }

    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;

    return code >= lowest[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

void json_write_string(FILE *file, const char *text)
{
    (void)fputc('"', file);
    for (const uint8_t *next = (const uint8_t *)text; *next;) {
        size_t length = *next < 0x80 ? 1 : utf8_length(next);

        if (!length)
            (void)fputs("\\ufffd", file);
        else if (*next < ' ' || *next == '"' || *next == '\\')
            (void)fprintf(file, "\\u%04x", *next);
        else
            (void)fwrite(next, 1, length, file);
        next += MAX(length, 1);
    }
    (void)fputc('"', file);
}
