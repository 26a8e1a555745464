/* The application's callbacks of VK_EXT_debug_utils and VK_EXT_debug_report. */
#pragma once

#include <pthread.h>

#include "object.h"

struct messenger_list {
    struct log_listener listener;
    pthread_mutex_t lock;
    struct messenger *_Atomic first;
};

/* Between these two, the list also hears what the lower layers log. */
void messenger_list_init(struct messenger_list *list);
void messenger_list_finish(struct messenger_list *list);

/* The object may be NULL. */
void messenger_list_tell(struct messenger_list *list, const struct object *object, enum log_level level,
                         const char *text);

/* Tells the callbacks that the chain of a VkInstanceCreateInfo holds. */
void messenger_chain_tell(const void *chain, enum log_level level, const char *text);
