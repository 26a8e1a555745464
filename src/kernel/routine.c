/* A device-wide map of routines, behind a small direct-mapped cache in each thread. */
#include "scoria/kernel/routine.h"

#include <pthread.h>
#include <stdlib.h>

#include "build.h"
#include "scoria/base/log.h"
#include "scoria/base/map.h"
#include "scoria/base/trace.h"

#define RECENT_BITS 6

struct routine_id {
    const struct kernel_routine_kind *kind;
    uint64_t key[KERNEL_ROUTINE_KEY_BYTES / sizeof(uint64_t)];
};

struct kernel_recent {
    struct routine_id id;
    struct tier_code *code;
};

struct kernel_cache {
    struct tier *tier;
    pthread_mutex_t lock;
    struct map routines;
};

struct kernel_cache *kernel_cache_create(struct tier *tier)
{
    struct kernel_cache *cache = malloc(sizeof(*cache));

    if (cache)
        *cache = (struct kernel_cache){.tier = tier, .lock = PTHREAD_MUTEX_INITIALIZER};
    return cache;
}

static void destroy_code(void *code)
{
    tier_code_destroy(code);
}

void kernel_codes_finish(struct map *codes)
{
    map_finish(codes, destroy_code);
}

void kernel_cache_destroy(struct kernel_cache *cache)
{
    if (!cache)
        return;
    kernel_codes_finish(&cache->routines);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

bool kernel_thread_init(struct kernel_thread *thread, struct kernel_cache *cache)
{
    *thread = (struct kernel_thread){
        .cache = cache,
        .tier = tier_thread_create(),
        .recent = calloc(1U << RECENT_BITS, sizeof(struct kernel_recent)),
    };
    if (thread->tier && thread->recent)
        return true;
    kernel_thread_finish(thread);
    return false;
}

void kernel_thread_finish(struct kernel_thread *thread)
{
    if (thread->tier)
        tier_thread_destroy(thread->tier);
    free(thread->recent);
    free(thread->block_cache);
    *thread = (struct kernel_thread){0};
}

static struct tier_code *build_code(struct tier *tier, const struct kernel_recipe *recipe)
{
    struct ir_builder *b = ir_builder_create();

    if (!b)
        return NULL;

    bool is_whole = recipe->build(b, recipe);
    struct ir_program *program = is_whole ? ir_builder_finish(b, 0) : NULL;
    const char *error = ir_builder_error(b);

    /* A shader that broke off has given its own cause, and left constructs open. */
    if (is_whole && error && error != ir_out_of_memory)
        log_message(LOG_ERROR, "cannot build the kernel \"%s\": %s.", recipe->name, error);
    ir_builder_destroy(b);
    return program ? tier_code_share(tier, program, recipe->name) : NULL;
}

struct tier_code *kernel_find_or_build(struct kernel_thread *thread, struct map *codes,
                                       const struct kernel_recipe *recipe)
{
    struct tier_code *code = map_find(codes, recipe->key, recipe->key_bytes);

    if (code)
        return code;
    trace_begin("build", recipe->name);
    code = build_code(thread->cache->tier, recipe);
    trace_end();
    if (code && map_insert(codes, recipe->key, recipe->key_bytes, code))
        return code;
    if (code)
        tier_code_destroy(code);
    thread->failed = true;
    return NULL;
}

static bool build_routine(struct ir_builder *b, const struct kernel_recipe *recipe)
{
    const struct routine_id *id = recipe->key;

    id->kind->build(b, id->key);
    return true;
}

static uint32_t recent_slot(const struct routine_id *id)
{
    uint64_t hash = (uintptr_t)id->kind;

    for (size_t i = 0; i < ARRAY_LENGTH(id->key); i++)
        hash = (hash ^ id->key[i]) * 0x9e3779b97f4a7c15U;
    return (uint32_t)(hash >> (64 - RECENT_BITS));
}

struct tier_code *kernel_routine(struct kernel_thread *thread, const struct kernel_routine_kind *kind, const void *key)
{
    struct routine_id id = {.kind = kind};

    memcpy(id.key, key, kind->key_bytes);

    struct kernel_recent *recent = &thread->recent[recent_slot(&id)];

    if (LIKELY(recent->code && !memcmp(&recent->id, &id, sizeof(id))))
        return recent->code;

    const struct kernel_recipe recipe = {kind->name, &id, sizeof(id), build_routine};

    pthread_mutex_lock(&thread->cache->lock);
    *recent = (struct kernel_recent){id, kernel_find_or_build(thread, &thread->cache->routines, &recipe)};
    pthread_mutex_unlock(&thread->cache->lock);
    return recent->code;
}

void kernel_run(struct kernel_thread *thread, struct tier_code *code, const void *a1, const void *a2, const void *a3)
{
    const void *const arguments[IR_ARGUMENTS] = {thread, a1, a2, a3};

    if (code && !tier_run(code, thread->tier, arguments))
        thread->failed = true;
}
