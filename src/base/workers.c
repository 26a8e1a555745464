/* Fork and join.
 *
 * The caller posts its job and starts on it at once, so a worker that wakes late costs it nothing. Jobs come in quick
 * succession within a frame, so both sides spin briefly before they sleep. */
#include "scoria/base/workers.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "scoria/base/cpu.h"
#include "scoria/base/log.h"
#include "scoria/base/settings.h"
#include "scoria/base/thread.h"
#include "scoria/base/trace.h"

#define SPIN_NS 50000

struct job {
    void (*run)(void *context, uint32_t worker);
    void *context;
    uint32_t wanted, joined; /* the caller included */
    _Atomic uint32_t helping;
    struct job *next;
};

static struct {
    pthread_mutex_t lifetime_lock; /* for `references`; taken before `lock` */
    pthread_mutex_t lock;
    pthread_cond_t posted, finished;
    uint32_t references;
    pthread_t *threads;
    uint32_t thread_count, sleeping;
    bool started, ending;
    struct job *open_jobs; /* those that want more workers */
    _Atomic uint32_t open_job_count;
} pool = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};

static uint32_t configured_count;

static void configure_count(void)
{
    configured_count = settings()->threads ? settings()->threads : cpu_usable_cores();
}

uint32_t workers_count(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, configure_count);
    return configured_count;
}

static bool spin_until(const _Atomic uint32_t *counter, bool zero)
{
    uint64_t deadline_ns = clock_now_ns() + SPIN_NS;

    while ((atomic_load(counter) == 0) != zero) {
        if (clock_now_ns() > deadline_ns)
            return false;
        cpu_relax();
    }
    return true;
}

static void close_job(const struct job *job)
{
    for (struct job **link = &pool.open_jobs; *link; link = &(*link)->next) {
        if (*link == job) {
            *link = job->next;
            pool.open_job_count--;
            return;
        }
    }
}

/* Called and left with the lock held. */
static void help(struct job *job)
{
    uint32_t worker = job->joined++;

    job->helping++;
    if (job->joined == job->wanted)
        close_job(job);
    pthread_mutex_unlock(&pool.lock);

    trace_begin("help", NULL);
    job->run(job->context, worker);
    trace_end();

    /* The job may be gone as soon as the count is zero. */
    bool was_last = atomic_fetch_sub(&job->helping, 1) == 1;

    pthread_mutex_lock(&pool.lock);
    if (was_last)
        pthread_cond_broadcast(&pool.finished);
    if (!pool.open_jobs) {
        pthread_mutex_unlock(&pool.lock);
        spin_until(&pool.open_job_count, false);
        pthread_mutex_lock(&pool.lock);
    }
}

static void *work(void *unused)
{
    pthread_mutex_lock(&pool.lock);
    while (!pool.ending) {
        if (pool.open_jobs) {
            help(pool.open_jobs);
        } else {
            pool.sleeping++;
            pthread_cond_wait(&pool.posted, &pool.lock);
            pool.sleeping--;
        }
    }
    pthread_mutex_unlock(&pool.lock);
    return NULL;
}

static void start_threads(void)
{
    uint32_t wanted = workers_count() - 1;

    pool.started = true;
    pool.threads = calloc(wanted, sizeof(*pool.threads));
    while (pool.threads && pool.thread_count < wanted &&
           thread_start(&pool.threads[pool.thread_count], "scoria-worker", work, NULL))
        pool.thread_count++;
    if (pool.thread_count < wanted)
        log_message(LOG_WARNING, "the system gives no more threads: rendering on %u, not %u.", pool.thread_count + 1,
                    wanted + 1);
    else
        log_message(LOG_INFO, "rendering on %u threads.", wanted + 1);
}

static void end_threads(void)
{
    pthread_mutex_lock(&pool.lock);
    pool.ending = true;
    pthread_cond_broadcast(&pool.posted);
    pthread_mutex_unlock(&pool.lock);
    for (uint32_t i = 0; i < pool.thread_count; i++)
        pthread_join(pool.threads[i], NULL);
    free(pool.threads);
    pool.threads = NULL;
    pool.thread_count = 0;
    pool.started = pool.ending = false;
}

void workers_retain(void)
{
    pthread_mutex_lock(&pool.lifetime_lock);
    pool.references++;
    pthread_mutex_unlock(&pool.lifetime_lock);
}

void workers_release(void)
{
    pthread_mutex_lock(&pool.lifetime_lock);
    if (--pool.references == 0)
        end_threads();
    pthread_mutex_unlock(&pool.lifetime_lock);
}

static void post(struct job *job)
{
    pthread_mutex_lock(&pool.lock);
    if (!pool.started)
        start_threads();
    job->next = pool.open_jobs;
    pool.open_jobs = job;
    pool.open_job_count++;

    uint32_t to_wake = MIN(job->wanted - 1, pool.sleeping);

    pthread_mutex_unlock(&pool.lock);
    while (to_wake--)
        pthread_cond_signal(&pool.posted);
}

static void join(struct job *job)
{
    pthread_mutex_lock(&pool.lock);
    close_job(job);
    pthread_mutex_unlock(&pool.lock);
    if (spin_until(&job->helping, true))
        return;
    pthread_mutex_lock(&pool.lock);
    while (job->helping)
        pthread_cond_wait(&pool.finished, &pool.lock);
    pthread_mutex_unlock(&pool.lock);
}

void workers_run(uint32_t wanted, void (*job)(void *context, uint32_t worker), void *context)
{
    struct job posted = {.run = job, .context = context, .wanted = MIN(wanted, workers_count()), .joined = 1};
    bool shared = posted.wanted > 1;

    if (shared)
        post(&posted);
    job(context, 0);
    if (shared)
        join(&posted);
}

struct loop {
    void (*item)(void *context, uint32_t worker, uint32_t index);
    void *context;
    uint32_t count;
    _Atomic uint64_t next;
};

static void run_loop(void *context, uint32_t worker)
{
    struct loop *loop = context;

    for (uint64_t index; (index = atomic_fetch_add_explicit(&loop->next, 1, memory_order_relaxed)) < loop->count;)
        loop->item(loop->context, worker, (uint32_t)index);
}

void workers_for_each(uint32_t wanted, uint32_t count, void (*item)(void *context, uint32_t worker, uint32_t index),
                      void *context)
{
    struct loop loop = {.item = item, .context = context, .count = count};

    workers_run(MIN(wanted, count), run_loop, &loop);
}
