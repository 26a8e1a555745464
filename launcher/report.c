/* Reads the JSON that src/pool/report.c writes, and no other: the members come in a known order. */
#include "report.h"

#include <ctype.h>
#include <stdlib.h>

#include "failure.h"

#define ESCAPE_DIGITS 4

/* Takes the text, with any spaces before and within it. If the first character differs, takes only the spaces. */
static bool take(FILE *file, const char *text)
{
    for (; *text; text++) {
        int next;

        do
            next = getc(file);
        while (isspace(next));
        if (next != *text) {
            (void)ungetc(next, file);
            return false;
        }
    }
    return true;
}

static bool take_number(FILE *file, const char *before, int64_t *number)
{
    char digits[20];

    if (!take(file, before) || fscanf(file, " %19[0-9]", digits) != 1)
        return false;
    *number = strtoll(digits, NULL, 10);
    return true;
}

/* Of the characters that the driver escapes, only two are fit for a terminal. */
static int take_escape(FILE *file)
{
    char digits[ESCAPE_DIGITS + 1] = "";

    if (getc(file) != 'u' || fread(digits, 1, ESCAPE_DIGITS, file) != ESCAPE_DIGITS)
        return EOF;

    long code = strtol(digits, NULL, 16);

    return code == '"' || code == '\\' ? (int)code : '?';
}

static bool take_string(FILE *file, char *text, size_t size_bytes)
{
    size_t length = 0;

    if (!take(file, "\""))
        return false;
    for (int next; (next = getc(file)) != '"';) {
        if (next == '\\')
            next = take_escape(file);
        if (next == EOF)
            return false;
        if (length + 1 < size_bytes)
            text[length++] = (char)(iscntrl(next) ? '?' : next);
    }
    text[length] = '\0';
    return true;
}

static bool take_size(FILE *file, struct report_size *size)
{
    return take_string(file, size->type, sizeof(size->type)) && take_number(file, ":{\"budget\":", &size->budget) &&
           take_number(file, ",\"peak\":", &size->peak) && take_number(file, ",\"enough\":", &size->enough) &&
           take(file, "}");
}

static bool take_pool(FILE *file, struct report_pool *pool)
{
    if (!take(file, "{\"name\":") || !(take(file, "null") || take_string(file, pool->name, sizeof(pool->name))) ||
        !take_number(file, ",\"count\":", &pool->count) || !take_number(file, ",\"flags\":", &pool->flags) ||
        !take_number(file, ",\"refusals\":", &pool->refusals) || !take(file, ",\"sizes\":{"))
        return false;
    for (; !take(file, "}"); take(file, ",")) {
        if (pool->size_count == ARRAY_LENGTH(pool->sizes) || !take_size(file, &pool->sizes[pool->size_count++]))
            return false;
    }
    return take(file, "}");
}

static bool are_alike(const struct report_pool *a, const struct report_pool *b)
{
    bool alike = !strcmp(a->name, b->name) && a->flags == b->flags && a->size_count == b->size_count;

    for (uint32_t i = 0; alike && i < a->size_count; i++)
        alike = !strcmp(a->sizes[i].type, b->sizes[i].type) && a->sizes[i].budget == b->sizes[i].budget;
    return alike;
}

/* The processes of a test suite mostly make the same pools. */
static void add_pool(struct report *report, const struct report_pool *pool)
{
    for (size_t index = 0; index < report->pool_count; index++) {
        struct report_pool *known = &report->pools[index];

        if (!are_alike(known, pool))
            continue;
        known->count += pool->count;
        known->refusals += pool->refusals;
        for (uint32_t i = 0; i < pool->size_count; i++) {
            known->sizes[i].peak = MAX(known->sizes[i].peak, pool->sizes[i].peak);
            known->sizes[i].enough = MAX(known->sizes[i].enough, pool->sizes[i].enough);
        }
        return;
    }
    report->pools = allocated(reallocarray(report->pools, report->pool_count + 1, sizeof(*pool)));
    report->pools[report->pool_count++] = *pool;
}

bool report_add_file(struct report *report, FILE *file)
{
    int64_t unlisted_count;

    report->file_count++;
    if (!take(file, "{\"pools\":["))
        return false;
    for (; !take(file, "]"); take(file, ",")) {
        struct report_pool pool = {0};

        if (!take_pool(file, &pool))
            return false;
        add_pool(report, &pool);
    }
    if (!take_number(file, ",\"unlisted\":{\"count\":", &unlisted_count))
        return false;
    report->unlisted_count += unlisted_count;
    return true;
}
