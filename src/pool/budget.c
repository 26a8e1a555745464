/* The verdict on a request, in each mode of SCORIA_POOL.
 *
 * What is left goes below zero where a pool overallocates, so `total - left` is always what is in use. */
#include "scoria/pool/budget.h"

const char *pool_kind_name(enum pool_kind kind)
{
#define CORE_TYPE(name) [VK_DESCRIPTOR_TYPE_##name] = #name
    static const char *const names[POOL_KIND_COUNT] = {
        CORE_TYPE(SAMPLER),
        CORE_TYPE(COMBINED_IMAGE_SAMPLER),
        CORE_TYPE(SAMPLED_IMAGE),
        CORE_TYPE(STORAGE_IMAGE),
        CORE_TYPE(UNIFORM_TEXEL_BUFFER),
        CORE_TYPE(STORAGE_TEXEL_BUFFER),
        CORE_TYPE(UNIFORM_BUFFER),
        CORE_TYPE(STORAGE_BUFFER),
        CORE_TYPE(UNIFORM_BUFFER_DYNAMIC),
        CORE_TYPE(STORAGE_BUFFER_DYNAMIC),
        CORE_TYPE(INPUT_ATTACHMENT),
        [POOL_INLINE_BYTES] = "INLINE_UNIFORM_BLOCK",
        [POOL_MUTABLE] = "MUTABLE_EXT",
        [POOL_OTHER] = "UNKNOWN_TYPE",
        [POOL_INLINE_BLOCKS] = "maxInlineUniformBlockBindings",
        [POOL_SETS] = "maxSets",
    };
#undef CORE_TYPE

    return names[kind];
}

bool pool_counts_same_descriptors(const struct pool_counts *a, const struct pool_counts *b)
{
    return memcmp(a->of, b->of, POOL_INLINE_BLOCKS * sizeof(a->of[0])) == 0;
}

void pool_budget_init(struct pool_budget *budget, const struct pool_counts *total, enum setting_pool mode,
                      uint32_t unlimited_kinds, struct pool_history *history)
{
    *budget = (struct pool_budget){
        .left = *total,
        .total = *total,
        .history = history,
        .mode = mode,
        .unlimited_kinds = unlimited_kinds,
    };
}

static uint32_t short_kinds(const struct pool_budget *budget, const struct pool_counts *cost)
{
    uint32_t kinds = 0;

    for (int kind = 0; kind < POOL_KIND_COUNT; kind++)
        kinds |= (uint32_t)(cost->of[kind] > 0 && cost->of[kind] > budget->left.of[kind]) << kind;
    return kinds;
}

static bool matches_earlier_sets(const struct pool_history *history, const struct pool_counts *cost, bool alike)
{
    if (history->sets_differ || !alike)
        return false;
    for (int kind = 0; history->has_first_set && kind < POOL_INLINE_BLOCKS; kind++) {
        if (cost->of[kind] != history->first_set.of[kind] * cost->of[POOL_SETS])
            return false;
    }
    return true;
}

static void remember_demand(struct pool_budget *budget)
{
    struct pool_history *history = budget->history;

    for (int kind = 0; kind < POOL_KIND_COUNT; kind++) {
        int64_t used = budget->total.of[kind] - budget->left.of[kind];

        history->peak.of[kind] = MAX(history->peak.of[kind], used);
        history->enough.of[kind] = MAX(history->enough.of[kind], used + history->refused.of[kind]);
    }
}

static void remember_sets(struct pool_history *history, const struct pool_counts *cost, bool alike)
{
    history->sets_differ = !matches_earlier_sets(history, cost, alike);
    if (history->has_first_set || cost->of[POOL_SETS] == 0)
        return;
    for (int kind = 0; kind < POOL_KIND_COUNT; kind++)
        history->first_set.of[kind] = cost->of[kind] / cost->of[POOL_SETS];
    history->has_first_set = true;
}

static enum pool_verdict judge(const struct pool_budget *budget, const struct pool_counts *cost, bool alike,
                               struct pool_shortfall *shortfall)
{
    uint32_t lacking = short_kinds(budget, cost);
    uint32_t enforced = lacking & ~budget->unlimited_kinds;

    if (enforced) {
        enum pool_kind kind = enforced & (1U << POOL_SETS) ? POOL_SETS : (enum pool_kind)__builtin_ctz(enforced);

        *shortfall = (struct pool_shortfall){
            .kind = kind,
            .asked = cost->of[kind],
            .left = MAX(budget->left.of[kind], 0),
            .total = budget->total.of[kind],
        };
        return budget->mode == SETTING_POOL_LENIENT ? POOL_OVERDRAWN : POOL_EXHAUSTED;
    }
    /* The specification calls a failure fragmentation only while the request is within the declared sizes. */
    if (budget->mode == SETTING_POOL_WORST_CASE && !lacking && budget->history->has_freed &&
        !matches_earlier_sets(budget->history, cost, alike))
        return POOL_FRAGMENTED;
    return POOL_GRANTED;
}

enum pool_verdict pool_budget_charge(struct pool_budget *budget, const struct pool_counts *cost, bool alike,
                                     struct pool_shortfall *shortfall)
{
    enum pool_verdict verdict = judge(budget, cost, alike, shortfall);
    bool granted = verdict == POOL_GRANTED || verdict == POOL_OVERDRAWN;
    struct pool_history *history = budget->history;

    for (int kind = 0; granted && kind < POOL_KIND_COUNT; kind++)
        budget->left.of[kind] -= cost->of[kind];
    if (!history)
        return verdict;

    if (granted)
        remember_sets(history, cost, alike);
    else
        history->refusals++;
    if (verdict == POOL_EXHAUSTED)
        pool_counts_add(&history->refused, cost);
    remember_demand(budget);
    return verdict;
}

void pool_budget_reset(struct pool_budget *budget)
{
    struct pool_history *history = budget->history;

    budget->left = budget->total;
    if (history) {
        history->refused = (struct pool_counts){0};
        history->has_first_set = history->sets_differ = history->has_freed = false;
    }
}
