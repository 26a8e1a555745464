/* SCORIA_POOL_REPORT: what every pool of the process used of its budget. */
#pragma once

#include "scoria/pool/budget.h"

#define POOL_NAME_BYTES 128

/* The history of one live pool. */
struct pool_record {
    struct pool_history history;
    struct pool_counts total;
    VkDescriptorPoolCreateFlags flags;
    char name[POOL_NAME_BYTES];
    bool has_asked_for_report;
    struct pool_record *next, **link;
};

bool pool_report_is_wanted(void);

/* NULL when memory runs out. A name may be NULL. */
struct pool_record *pool_record_create(const struct pool_counts *total, VkDescriptorPoolCreateFlags flags);
void pool_record_destroy(struct pool_record *record, const char *name);

/* These bracket a charge, since another thread may be writing the report. */
void pool_record_begin_change(struct pool_record *record, const char *name);
void pool_record_end_change(struct pool_record *record);

/* Writes the file anew, if one is wanted. That also happens at exit, and after early refusals. */
void pool_report_write(void);
