/* The files that the processes of a run write their pool reports to. */
#pragma once

#include <time.h>

#include "report.h"

struct report_files {
    char *own_folder; /* NULL if the user named the files */
    struct timespec start;
};

/* Has each process write a report of its own, unless SCORIA_POOL_REPORT is set already. */
void report_files_init(struct report_files *files);

/* Reads the reports that were written since, and removes those that the user did not ask for. */
void report_files_finish(struct report_files *files, struct report *report);
