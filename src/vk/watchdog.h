/* Loses the device when a submission outlasts SCORIA_TIMEOUT_MS. Without that setting it does nothing. */
#pragma once

#include <pthread.h>

#include "device.h"

struct watchdog {
    struct device *device;
    uint32_t timeout_ms;

    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t thread;
    uint64_t deadline_ns; /* 0 while nothing runs */
    bool has_thread, parked, closing;
};

void watchdog_init(struct watchdog *watchdog, struct device *device);
void watchdog_finish(struct watchdog *watchdog);

/* These bracket the work. */
void watchdog_arm(struct watchdog *watchdog);
void watchdog_disarm(struct watchdog *watchdog);
