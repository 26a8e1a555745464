/* The pool of worker threads. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include <sched.h>
#include <stdatomic.h>

#include "scoria/base/thread.h"
#include "scoria/base/workers.h"

#define THREADS 4
#define ITEMS 1000

static void count_item(void *context, uint32_t worker, uint32_t index)
{
    ((_Atomic uint32_t *)context)[index]++;
}

static void each_item_runs_once_in_each_of_many_lifetimes(void **state)
{
    static _Atomic uint32_t runs[ITEMS];

    for (uint32_t round = 1; round <= 50; round++) {
        workers_retain();
        workers_for_each(round, ITEMS, count_item, runs);
        for (uint32_t i = 0; i < ITEMS; i++)
            assert_int_equal(runs[i], round);
        workers_release();
    }
}

static void wait_for_all(void *context, uint32_t worker)
{
    _Atomic uint32_t *arrived = context;
    uint64_t deadline_ns = clock_now_ns() + 60000000000U;

    *arrived |= 1U << worker;
    while (*arrived != (1U << THREADS) - 1 && clock_now_ns() < deadline_ns)
        sched_yield();
}

static void workers_run_side_by_side_with_distinct_indices(void **state)
{
    _Atomic uint32_t arrived = 0;

    workers_retain();
    workers_run(UINT32_MAX, wait_for_all, &arrived);
    workers_release();
    assert_int_equal(arrived, (1U << THREADS) - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_item_runs_once_in_each_of_many_lifetimes),
        cmocka_unit_test(workers_run_side_by_side_with_distinct_indices),
    };

    setenv("SCORIA_THREADS", "4", 1);
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
