/* Help for those who debug a module: validation by SPIRV-Tools, and a copy on disk. */
#pragma once

#include "scoria/spirv/spirv.h"

/* False if the module is invalid; the reason is then appended to `error`. True if SPIRV-Tools is not installed. */
bool tools_validate(const struct spirv_source *source, char error[SPIRV_ERROR_BYTES]);

/* Saves the module in the folder that SCORIA_DUMP names, if it names one. */
void tools_dump(const struct spirv_source *source, uint64_t hash);
