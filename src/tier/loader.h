/* Makes an ELF object from the JIT module executable. */
#pragma once

#include "scoria/base/macros.h"

struct loaded_object {
    uint8_t *memory;
    size_t size_bytes;
    void *entry;
    size_t entry_bytes;
};

/* Returns NULL, or static text that says what failed. The object's section headers are overwritten. */
const char *loader_load(struct loaded_object *loaded, uint8_t *data, size_t object_bytes, const char *entry_symbol);

/* Takes a zeroed one too. */
void loader_unload(struct loaded_object *loaded);
