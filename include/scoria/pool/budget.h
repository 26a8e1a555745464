/* May this set be had? A budget holds what is left of each kind, and a request holds what it costs. */
#pragma once

#include <assert.h>
#include <vulkan/vulkan_core.h>

#include "scoria/base/macros.h"
#include "scoria/base/settings.h"

/* The kinds before POOL_INLINE_BYTES are the VkDescriptorTypes of Vulkan 1.0. */
enum pool_kind {
    POOL_INLINE_BYTES = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT + 1,
    POOL_MUTABLE,
    POOL_OTHER,         /* descriptor types that the driver does not know */
    POOL_INLINE_BLOCKS, /* from here on, kinds do not count descriptors */
    POOL_SETS,
    POOL_KIND_COUNT,
};

#define POOL_ALL_KINDS ((1U << POOL_KIND_COUNT) - 1)

typedef int64_t pool_pair __attribute__((vector_size(16)));

struct pool_counts {
    union {
        int64_t of[POOL_KIND_COUNT];
        pool_pair pairs[POOL_KIND_COUNT / 2];
    };
};

static_assert(POOL_KIND_COUNT % 2 == 0, "every kind is in a pair");

enum pool_verdict {
    POOL_GRANTED,
    POOL_OVERDRAWN, /* granted past the budget, because the mode is lenient */
    POOL_EXHAUSTED,
    POOL_FRAGMENTED,
};

/* Why a verdict is POOL_OVERDRAWN or POOL_EXHAUSTED. */
struct pool_shortfall {
    enum pool_kind kind;
    int64_t asked, left, total;
};

/* What the worst-case mode and the report need to remember. */
struct pool_history {
    /* Since the last reset. */
    struct pool_counts first_set, refused;
    bool has_first_set, sets_differ, has_freed;
    /* Since creation. `enough` is the peak had every request been granted. */
    struct pool_counts peak, enough;
    uint64_t refusals;
};

struct pool_budget {
    struct pool_counts left, total;
    struct pool_history *history; /* optional but for the worst-case mode */
    enum setting_pool mode;
    uint32_t unlimited_kinds; /* a bit per kind that may be overallocated */
};

static inline enum pool_kind pool_kind_of(VkDescriptorType type)
{
    if ((uint32_t)type < POOL_INLINE_BYTES)
        return (enum pool_kind)type;
    if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return POOL_INLINE_BYTES;
    return type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT ? POOL_MUTABLE : POOL_OTHER;
}

/* As the API spells it: "STORAGE_IMAGE", "maxSets". */
const char *pool_kind_name(enum pool_kind kind);

static inline void pool_counts_add(struct pool_counts *sum, const struct pool_counts *addend)
{
#pragma GCC unroll 8
    for (int i = 0; i < POOL_KIND_COUNT / 2; i++)
        sum->pairs[i] += addend->pairs[i];
}

bool pool_counts_same_descriptors(const struct pool_counts *a, const struct pool_counts *b);

/* The history, if given, is all zeroes and must outlive the budget. */
void pool_budget_init(struct pool_budget *budget, const struct pool_counts *total, enum setting_pool mode,
                      uint32_t unlimited_kinds, struct pool_history *history);

/* Takes all of `cost`, the sum over cost->of[POOL_SETS] sets, or nothing. `alike` says that those sets all have the
 * same descriptor counts. */
enum pool_verdict pool_budget_charge(struct pool_budget *budget, const struct pool_counts *cost, bool alike,
                                     struct pool_shortfall *shortfall);

/* The common case of pool_budget_charge, for 2^shift times the cost. On false nothing was taken, and that function
 * decides. */
static inline bool pool_budget_try_charge(struct pool_budget *restrict budget, const struct pool_counts *restrict cost,
                                          uint32_t shift)
{
    pool_pair after[POOL_KIND_COUNT / 2], signs = {0};

#pragma GCC unroll 8
    for (int i = 0; i < POOL_KIND_COUNT / 2; i++) {
        after[i] = budget->left.pairs[i] - (cost->pairs[i] << shift);
        signs |= after[i];
    }
    if (UNLIKELY((signs[0] | signs[1]) < 0 || budget->history))
        return false;
#pragma GCC unroll 8
    for (int i = 0; i < POOL_KIND_COUNT / 2; i++)
        budget->left.pairs[i] = after[i];
    return true;
}

/* Undoes that many charges, whose sets never came to be. */
static inline void pool_budget_cancel(struct pool_budget *restrict budget, const struct pool_counts *restrict cost,
                                      uint64_t times)
{
    FOR_EACH_BIT (shift, times) {
#pragma GCC unroll 8
        for (int i = 0; i < POOL_KIND_COUNT / 2; i++)
            budget->left.pairs[i] += cost->pairs[i] << (uint32_t)shift;
    }
}

/* A set is freed. Returns whether its room may be used again before a reset. */
static inline bool pool_budget_refund(struct pool_budget *restrict budget, const struct pool_counts *restrict cost)
{
    if (UNLIKELY(budget->history))
        budget->history->has_freed = true;
    if (UNLIKELY(budget->mode == SETTING_POOL_NO_RECYCLE))
        return false;
    pool_counts_add(&budget->left, cost);
    return true;
}

void pool_budget_reset(struct pool_budget *budget);
