/* A hash map from byte strings to pointers. A zeroed map is empty. The caller does the locking. */
#pragma once

#include "scoria/base/macros.h"

struct map {
    struct map_entry **buckets;
    size_t bucket_count, count;
};

/* The same on every machine and in every run. */
uint64_t hash_bytes(const void *data, size_t size_bytes);

void *map_find(const struct map *map, const void *key, size_t key_bytes);

/* Copies the key, which must not be in the map. Returns false when memory runs out. */
bool map_insert(struct map *map, const void *key, size_t key_bytes, void *value);

/* The key must be in the map. */
void map_remove(struct map *map, const void *key, size_t key_bytes);

/* Calls `destroy`, if given, on every value. */
void map_finish(struct map *map, void (*destroy)(void *value));
