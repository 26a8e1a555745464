/* The table of --pool-table. */
#pragma once

#include "report.h"

void pool_table_print(const struct report *report, FILE *file);
