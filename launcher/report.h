/* The pool reports of a run, which docs/pools.md describes, read back and merged. */
#pragma once

#include <stdio.h>

#include "scoria/pool/report.h"

#define REPORT_TYPE_BYTES 40

struct report_pool {
    char name[POOL_NAME_BYTES]; /* safe to print; empty if it has none */
    int64_t count, flags, refusals;
    uint32_t size_count;
    struct report_size {
        char type[REPORT_TYPE_BYTES];
        int64_t budget, peak, enough;
    } sizes[POOL_KIND_COUNT];
};

struct report {
    struct report_pool *pools; /* the owner frees them */
    size_t pool_count, file_count;
    int64_t unlisted_count;
};

/* False if the file is not a whole report. The pools before the fault are added all the same. */
bool report_add_file(struct report *report, FILE *file);
