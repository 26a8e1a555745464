/* What a pool says when it refuses a request or is misused.
 *
 * Many programs exhaust pools on purpose, so only the first refusal in a process is a warning on stderr. The rest go
 * there at SCORIA_LOG=info, and all go to messengers. */
#include <inttypes.h>
#include <stdio.h>

#include "descriptor_pool.h"

struct label {
    char text[POOL_NAME_BYTES + sizeof("pool \"\"")];
};

static struct label label_of(const struct descriptor_pool *pool)
{
    const char *name = object_name(&pool->base);
    struct label label;

    if (name)
        (void)snprintf(label.text, sizeof(label.text), "pool \"%.*s\"", POOL_NAME_BYTES - 1, name);
    else
        (void)snprintf(label.text, sizeof(label.text), "pool 0x%" PRIx64, object_to_handle(&pool->base));
    return label;
}

static void describe_shortfall(char text[LOG_MESSAGE_BYTES], const struct descriptor_pool *pool, int64_t set_count,
                               const struct pool_shortfall *shortfall)
{
    static const char *const advice[] = {
        [SETTING_POOL_EXACT] = "or set SCORIA_POOL=lenient",
        [SETTING_POOL_LENIENT] = "as SCORIA_POOL=lenient lets this pass and other drivers may not",
        [SETTING_POOL_WORST_CASE] = "or set SCORIA_POOL=lenient",
        [SETTING_POOL_NO_RECYCLE] = "or reset the pool: with SCORIA_POOL=no-recycle, freeing gives no room back",
    };
    char subject[sizeof("the 18446744073709551615 sets need")] = "the set needs";

    if (set_count != 1)
        (void)snprintf(subject, sizeof(subject), "the %" PRId64 " sets need", set_count);
    (void)snprintf(text, LOG_MESSAGE_BYTES,
                   "%s is out of %s: %s %" PRId64 ", %" PRId64 " of %" PRId64 " are left.\nRaise its %s, %s.",
                   label_of(pool).text, pool_kind_name(shortfall->kind), subject, shortfall->asked, shortfall->left,
                   shortfall->total,
                   shortfall->kind < POOL_INLINE_BLOCKS ? "pool size" : pool_kind_name(shortfall->kind),
                   advice[pool->budget.mode]);
}

static void describe_fragmentation(char text[LOG_MESSAGE_BYTES], const struct descriptor_pool *pool)
{
    (void)snprintf(text, LOG_MESSAGE_BYTES,
                   "%s has the room but is fragmented, as SCORIA_POOL=worst-case has it: sets were freed, and not all "
                   "have the same descriptor counts.\nAllocate from another pool, or reset this one.",
                   label_of(pool).text);
}

static void tell(struct descriptor_pool *pool, enum pool_verdict verdict, int64_t set_count,
                 const struct pool_shortfall *shortfall)
{
    static atomic_bool has_warned;
    bool is_first = !atomic_load(&has_warned) && !atomic_exchange(&has_warned, true);
    char text[LOG_MESSAGE_BYTES];

    if (!is_first && settings()->log < LOG_INFO && !device_has_messengers(pool->device))
        return;
    if (verdict == POOL_FRAGMENTED)
        describe_fragmentation(text, pool);
    else
        describe_shortfall(text, pool, set_count, shortfall);
    log_print(is_first ? LOG_WARNING : LOG_INFO, text);
    device_tell_messengers(pool->device, &pool->base, LOG_WARNING, text);
}

VkResult descriptor_pool_charge(struct descriptor_pool *pool, const struct pool_counts *cost, bool alike)
{
    struct pool_shortfall shortfall;

    if (pool->record)
        pool_record_begin_change(pool->record, object_name(&pool->base));

    enum pool_verdict verdict = pool_budget_charge(&pool->budget, cost, alike, &shortfall);

    if (pool->record)
        pool_record_end_change(pool->record);
    if (verdict == POOL_GRANTED || (verdict == POOL_OVERDRAWN && pool->has_overdrawn))
        return VK_SUCCESS;

    tell(pool, verdict, cost->of[POOL_SETS], &shortfall);
    if (verdict == POOL_OVERDRAWN) {
        pool->has_overdrawn = true;
        return VK_SUCCESS;
    }
    return verdict == POOL_FRAGMENTED ? VK_ERROR_FRAGMENTED_POOL : VK_ERROR_OUT_OF_POOL_MEMORY;
}

void descriptor_pool_report_bad_free(struct descriptor_pool *pool, const struct descriptor_set *set)
{
    const char *reason = "was created without VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT";

    if (!pool_heap_contains(&pool->heap, set))
        reason = "did not allocate it";
    else if (!pool_heap_is_live(&pool->heap, set))
        reason = "has it back already, from an earlier free or a reset";
    device_log(pool->device, &pool->base, LOG_ERROR, "vkFreeDescriptorSets ignores set 0x%" PRIx64 ": %s %s.",
               (uint64_t)(uintptr_t)set, label_of(pool).text, reason);
}
