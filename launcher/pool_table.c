/* Judges each size of each pool, and lists those that should change: first all that are too small. */
#include "pool_table.h"

#include <inttypes.h>

/* A size is far too large when it is this many times the need, and this much more. */
#define WASTE_FACTOR 4
#define WASTE_COUNT 64

#define LABEL_BYTES (POOL_NAME_BYTES + 32)

/* The gravest first. */
enum verdict {
    RAN_OUT,
    OVERDRAWN, /* and let pass, by SCORIA_POOL=lenient or an overallocation flag */
    FRAGMENTED,
    FAR_TOO_LARGE,
    FITS,
};

static const char *const verdict_names[] = {"ran out", "overdrawn", "fragmented", "far too large", "fit"};

struct widths {
    int label, type;
};

static bool was_too_small(const struct report_pool *pool)
{
    for (uint32_t i = 0; i < pool->size_count; i++) {
        if (pool->sizes[i].enough > pool->sizes[i].budget)
            return true;
    }
    return false;
}

static enum verdict judge_size(const struct report_pool *pool, const struct report_size *size)
{
    if (size->enough > size->budget)
        return pool->refusals ? RAN_OUT : OVERDRAWN;
    /* A program that was refused has not shown what else it needs. */
    if (pool->refusals)
        return !was_too_small(pool) && !strcmp(size->type, "maxSets") ? FRAGMENTED : FITS;
    return size->budget / WASTE_FACTOR >= size->enough && size->budget - size->enough >= WASTE_COUNT ? FAR_TOO_LARGE
                                                                                                     : FITS;
}

static enum verdict judge_pool(const struct report_pool *pool)
{
    enum verdict gravest = FITS;

    for (uint32_t i = 0; i < pool->size_count; i++)
        gravest = MIN(gravest, judge_size(pool, &pool->sizes[i]));
    return gravest;
}

static int label_pool(const struct report_pool *pool, char label[LABEL_BYTES])
{
    int length = snprintf(label, LABEL_BYTES, "%s", pool->name[0] ? pool->name : "(unnamed)");

    if (pool->count > 1)
        length += snprintf(label + length, LABEL_BYTES - (size_t)length, " x%" PRId64, pool->count);
    return length;
}

static struct widths measure(const struct report *report)
{
    struct widths widths = {sizeof("Pool") - 1, sizeof("Type") - 1};
    char label[LABEL_BYTES];

    for (size_t index = 0; index < report->pool_count; index++) {
        const struct report_pool *pool = &report->pools[index];
        int length = label_pool(pool, label);

        for (uint32_t i = 0; i < pool->size_count; i++) {
            if (judge_size(pool, &pool->sizes[i]) == FITS)
                continue;
            widths.label = MAX(widths.label, length);
            widths.type = MAX(widths.type, (int)strlen(pool->sizes[i].type));
        }
    }
    return widths;
}

static void print_rows(const struct report_pool *pool, enum verdict verdict, struct widths widths, FILE *file)
{
    char label[LABEL_BYTES];

    label_pool(pool, label);
    for (const struct report_size *size = pool->sizes; size < pool->sizes + pool->size_count; size++) {
        if (judge_size(pool, size) == verdict)
            (void)fprintf(file, "  %-*s  %-*s  %8" PRId64 "  %8" PRId64 "  %8" PRId64 "  %s\n", widths.label, label,
                          widths.type, size->type, size->budget, size->peak, size->enough, verdict_names[verdict]);
    }
}

static void print_counts(const int64_t counts[FITS + 1], int64_t unlisted_count, FILE *file)
{
    const char *separator = "";

    (void)fputs("scoria-run: descriptor pools:", file);
    for (enum verdict verdict = RAN_OUT; verdict <= FITS; verdict++) {
        if (counts[verdict]) {
            (void)fprintf(file, "%s %" PRId64 " %s", separator, counts[verdict], verdict_names[verdict]);
            separator = ",";
        }
    }
    if (unlisted_count)
        (void)fprintf(file, ", %" PRId64 " left out of the report", unlisted_count);
    (void)fputs(*separator ? ".\n" : " none.\n", file);
}

void pool_table_print(const struct report *report, FILE *file)
{
    int64_t counts[FITS + 1] = {0};
    bool all_fit = true;

    if (!report->file_count) {
        (void)fputs("scoria-run: there is no pool report: the program made no device, or was ended first.\n", file);
        return;
    }
    for (size_t i = 0; i < report->pool_count; i++) {
        enum verdict verdict = judge_pool(&report->pools[i]);

        counts[verdict] += report->pools[i].count;
        all_fit &= verdict == FITS;
    }
    print_counts(counts, report->unlisted_count, file);
    if (all_fit)
        return;

    struct widths widths = measure(report);

    (void)fprintf(file, "  %-*s  %-*s  %8s  %8s  %8s\n", widths.label, "Pool", widths.type, "Type", "Size", "Peak",
                  "Needed");
    for (enum verdict verdict = RAN_OUT; verdict < FITS; verdict++) {
        for (size_t i = 0; i < report->pool_count; i++)
            print_rows(&report->pools[i], verdict, widths, file);
    }
    if (counts[RAN_OUT])
        (void)fputs("A program that stops when refused may need more: --pool=lenient lets it run to its end.\n", file);
}
