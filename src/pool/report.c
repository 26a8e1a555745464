/* Gathers the histories of pools into groups, and writes them as JSON.
 *
 * Pools are alike if they have the same flags and budget, and names that differ only in their digits. A group holds
 * the highest of its pools' figures, so the file's size does not follow the number of pools. */
#include "scoria/pool/report.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>

#include "scoria/base/json.h"
#include "scoria/base/library.h"
#include "scoria/base/log.h"

/* Half are kept for pools that were too small. */
#define MAX_GROUPS 256
/* A program often aborts when refused, so the first few pools that refuse have the file written at once. */
#define MAX_EARLY_WRITES 8

struct group {
    char name[POOL_NAME_BYTES]; /* of its first pool */
    VkDescriptorPoolCreateFlags flags;
    struct pool_counts total, peak, enough;
    uint64_t pools, refusals;
};

struct summary {
    uint32_t group_count;
    uint64_t unlisted_pools, unlisted_refusals;
    struct group groups[MAX_GROUPS];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct pool_record *live;
static struct summary destroyed, everything;
static uint32_t early_writes;
static bool is_stale; /* the file lacks something */
static bool has_failed;

bool pool_report_is_wanted(void)
{
    return settings()->pool_report[0] != '\0';
}

static const char *skip_digits(const char *text)
{
    return text + strspn(text, "0123456789");
}

static bool names_are_alike(const char *a, const char *b)
{
    for (a = skip_digits(a), b = skip_digits(b); *a && *a == *b;) {
        a = skip_digits(a + 1);
        b = skip_digits(b + 1);
    }
    return *a == *b;
}

static bool was_too_small(const struct pool_record *record)
{
    for (int kind = 0; kind < POOL_KIND_COUNT; kind++) {
        if (record->history.enough.of[kind] > record->total.of[kind])
            return true;
    }
    return record->history.refusals != 0;
}

static struct group *group_for(struct summary *summary, const struct pool_record *record)
{
    struct group *group = summary->groups;

    for (; group < summary->groups + summary->group_count; group++) {
        if (group->flags == record->flags && !memcmp(&group->total, &record->total, sizeof(group->total)) &&
            names_are_alike(group->name, record->name))
            return group;
    }
    if (summary->group_count >= (was_too_small(record) ? MAX_GROUPS : MAX_GROUPS / 2))
        return NULL;
    summary->group_count++;
    *group = (struct group){.flags = record->flags, .total = record->total};
    memcpy(group->name, record->name, sizeof(group->name));
    return group;
}

static void summarise(struct summary *summary, const struct pool_record *record)
{
    struct group *group = group_for(summary, record);

    if (!group) {
        summary->unlisted_pools++;
        summary->unlisted_refusals += record->history.refusals;
        return;
    }
    group->pools++;
    group->refusals += record->history.refusals;
    for (int kind = 0; kind < POOL_KIND_COUNT; kind++) {
        group->peak.of[kind] = MAX(group->peak.of[kind], record->history.peak.of[kind]);
        group->enough.of[kind] = MAX(group->enough.of[kind], record->history.enough.of[kind]);
    }
}

static void write_group(FILE *file, const struct group *group)
{
    const char *separator = "";

    (void)fputs("    {\n      \"name\": ", file);
    if (group->name[0])
        json_write_string(file, group->name);
    else
        (void)fputs("null", file);
    (void)fprintf(file, ", \"count\": %" PRIu64 ", \"flags\": %u, \"refusals\": %" PRIu64 ",\n      \"sizes\": {",
                  group->pools, group->flags, group->refusals);
    for (int kind = 0; kind < POOL_KIND_COUNT; kind++) {
        if (!group->total.of[kind] && !group->enough.of[kind])
            continue;
        (void)fprintf(
            file, "%s\n        \"%s\": {\"budget\": %" PRId64 ", \"peak\": %" PRId64 ", \"enough\": %" PRId64 "}",
            separator, pool_kind_name(kind), group->total.of[kind], group->peak.of[kind], group->enough.of[kind]);
        separator = ",";
    }
    (void)fputs("\n      }\n    }", file);
}

static bool write_file(const char *path, const struct summary *summary)
{
    FILE *file = fopen(path, "we");

    if (!file)
        return false;
    (void)fputs("{\n  \"pools\": [", file);
    for (uint32_t i = 0; i < summary->group_count; i++) {
        (void)fputs(i ? ",\n" : "\n", file);
        write_group(file, &summary->groups[i]);
    }
    (void)fprintf(file, "\n  ],\n  \"unlisted\": {\"count\": %" PRIu64 ", \"refusals\": %" PRIu64 "}\n}\n",
                  summary->unlisted_pools, summary->unlisted_refusals);

    bool written = !ferror(file);

    return fclose(file) == 0 && written;
}

void pool_report_write(void)
{
    const char *path = settings()->pool_report;

    if (!pool_report_is_wanted())
        return;
    pthread_mutex_lock(&lock);
    everything = destroyed;
    for (const struct pool_record *record = live; record; record = record->next)
        summarise(&everything, record);

    bool fails_first = !write_file(path, &everything) && !has_failed;
    int error = errno;

    has_failed |= fails_first;
    is_stale = false;
    pthread_mutex_unlock(&lock);

    if (fails_first)
        log_message(LOG_WARNING, "cannot write SCORIA_POOL_REPORT to %s: %s.", path, strerror(error));
}

__attribute__((destructor)) static void write_at_exit(void)
{
    pthread_mutex_lock(&lock);
    bool needed = is_stale;
    pthread_mutex_unlock(&lock);

    if (needed)
        pool_report_write();
}

struct pool_record *pool_record_create(const struct pool_counts *total, VkDescriptorPoolCreateFlags flags)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    struct pool_record *record = malloc(sizeof(*record));

    if (!record)
        return NULL;
    *record = (struct pool_record){.total = *total, .flags = flags};
    if (!pool_report_is_wanted())
        return record;

    /* The report covers the whole process. */
    pthread_once(&once, library_pin);
    pthread_mutex_lock(&lock);
    record->next = live;
    record->link = &live;
    if (live)
        live->link = &record->next;
    live = record;
    is_stale = true;
    pthread_mutex_unlock(&lock);
    return record;
}

void pool_record_begin_change(struct pool_record *record, const char *name)
{
    if (!pool_report_is_wanted())
        return;
    pthread_mutex_lock(&lock);
    (void)snprintf(record->name, sizeof(record->name), "%s", name ? name : "");
    is_stale = true;
}

void pool_record_end_change(struct pool_record *record)
{
    if (!pool_report_is_wanted())
        return;

    bool writes = record->history.refusals && !record->has_asked_for_report && early_writes < MAX_EARLY_WRITES;

    record->has_asked_for_report |= writes;
    early_writes += writes;
    pthread_mutex_unlock(&lock);
    if (writes)
        pool_report_write();
}

void pool_record_destroy(struct pool_record *record, const char *name)
{
    if (pool_report_is_wanted()) {
        pool_record_begin_change(record, name);
        summarise(&destroyed, record);
        *record->link = record->next;
        if (record->next)
            record->next->link = record->link;
        pthread_mutex_unlock(&lock);
    }
    free(record);
}
