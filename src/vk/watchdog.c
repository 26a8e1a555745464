/* The thread behind SCORIA_TIMEOUT_MS.
 *
 * Deadlines only move later, so the thread is woken only when parked: most submissions cost it no wake-up. */
#include "watchdog.h"

#include "deadline.h"
#include "scoria/base/settings.h"

void watchdog_init(struct watchdog *watchdog, struct device *device)
{
    *watchdog = (struct watchdog){
        .device = device,
        .timeout_ms = settings()->timeout_ms,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .wake = PTHREAD_COND_INITIALIZER,
    };
}

void watchdog_finish(struct watchdog *watchdog)
{
    if (watchdog->has_thread) {
        pthread_mutex_lock(&watchdog->lock);
        watchdog->closing = true;
        pthread_cond_signal(&watchdog->wake);
        pthread_mutex_unlock(&watchdog->lock);
        pthread_join(watchdog->thread, NULL);
    }
    pthread_cond_destroy(&watchdog->wake);
    pthread_mutex_destroy(&watchdog->lock);
}

static void *watch(void *argument)
{
    struct watchdog *watchdog = argument;
    bool expired = false;

    pthread_mutex_lock(&watchdog->lock);
    while (!watchdog->closing && !expired) {
        watchdog->parked = watchdog->deadline_ns == 0;
        deadline_wait(&watchdog->wake, &watchdog->lock, watchdog->parked ? DEADLINE_NEVER : watchdog->deadline_ns);
        expired = watchdog->deadline_ns && clock_now_ns() >= watchdog->deadline_ns;
    }
    pthread_mutex_unlock(&watchdog->lock);

    if (expired)
        device_lose(watchdog->device, "a submission has run for longer than SCORIA_TIMEOUT_MS, which is %u ms.",
                    watchdog->timeout_ms);
    return NULL;
}

void watchdog_arm(struct watchdog *watchdog)
{
    if (!watchdog->timeout_ms)
        return;
    if (!watchdog->has_thread && !thread_start(&watchdog->thread, "scoria-watchdog", watch, watchdog)) {
        device_log(watchdog->device, NULL, LOG_WARNING, "no thread is to be had, so SCORIA_TIMEOUT_MS has no effect.");
        watchdog->timeout_ms = 0;
        return;
    }
    watchdog->has_thread = true;

    pthread_mutex_lock(&watchdog->lock);
    watchdog->deadline_ns = deadline_after(watchdog->timeout_ms * NS_PER_MS);
    if (watchdog->parked)
        pthread_cond_signal(&watchdog->wake);
    pthread_mutex_unlock(&watchdog->lock);
}

void watchdog_disarm(struct watchdog *watchdog)
{
    if (!watchdog->timeout_ms)
        return;
    pthread_mutex_lock(&watchdog->lock);
    watchdog->deadline_ns = 0;
    pthread_mutex_unlock(&watchdog->lock);
}
