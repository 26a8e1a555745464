/* Chained hashing. An entry and its key are one allocation. */
#include "scoria/base/map.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#define FIRST_BUCKET_COUNT 8

struct map_entry {
    struct map_entry *next;
    uint64_t hash;
    void *value;
    size_t key_bytes;
    uint8_t key[];
};

uint64_t hash_bytes(const void *data, size_t size_bytes)
{
    return XXH3_64bits(data, size_bytes);
}

/* The link that points at the key's entry, or NULL. */
static struct map_entry **find_link(const struct map *map, const void *key, size_t key_bytes)
{
    if (!map->count)
        return NULL;

    uint64_t hash = hash_bytes(key, key_bytes);

    for (struct map_entry **link = &map->buckets[hash & (map->bucket_count - 1)]; *link; link = &(*link)->next) {
        const struct map_entry *entry = *link;

        if (entry->hash == hash && entry->key_bytes == key_bytes && !memcmp(entry->key, key, key_bytes))
            return link;
    }
    return NULL;
}

void *map_find(const struct map *map, const void *key, size_t key_bytes)
{
    struct map_entry **link = find_link(map, key, key_bytes);

    return link ? (*link)->value : NULL;
}

static void push(struct map_entry **buckets, size_t bucket_count, struct map_entry *entry)
{
    struct map_entry **bucket = &buckets[entry->hash & (bucket_count - 1)];

    entry->next = *bucket;
    *bucket = entry;
}

static bool grow(struct map *map)
{
    size_t bucket_count = map->bucket_count ? 2 * map->bucket_count : FIRST_BUCKET_COUNT;
    struct map_entry **buckets = calloc(bucket_count, sizeof(struct map_entry *));

    if (!buckets)
        return false;
    for (size_t i = 0; i < map->bucket_count; i++) {
        for (struct map_entry *entry = map->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            push(buckets, bucket_count, entry);
        }
    }
    free(map->buckets);
    map->buckets = buckets;
    map->bucket_count = bucket_count;
    return true;
}

bool map_insert(struct map *map, const void *key, size_t key_bytes, void *value)
{
    if (map->count == map->bucket_count && !grow(map))
        return false;

    struct map_entry *entry = malloc(sizeof(*entry) + key_bytes);

    if (!entry)
        return false;
    entry->hash = hash_bytes(key, key_bytes);
    entry->value = value;
    entry->key_bytes = key_bytes;
    memcpy(entry->key, key, key_bytes);
    push(map->buckets, map->bucket_count, entry);
    map->count++;
    return true;
}

void map_remove(struct map *map, const void *key, size_t key_bytes)
{
    struct map_entry **link = find_link(map, key, key_bytes), *entry = *link;

    *link = entry->next;
    free(entry);
    map->count--;
}

void map_finish(struct map *map, void (*destroy)(void *value))
{
    for (size_t i = 0; i < map->bucket_count; i++) {
        for (struct map_entry *entry = map->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            if (destroy)
                destroy(entry->value);
            free(entry);
        }
    }
    free(map->buckets);
    *map = (struct map){0};
}
