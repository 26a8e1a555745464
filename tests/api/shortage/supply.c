/* The functions that the linker's --wrap has put in place of the C library's, in the driver only. */
#include "supply.h"

#include <errno.h>
#include <pthread.h>
#include <search.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "scoria/base/macros.h"

#define WRAPPER(type, name, ...) \
    __attribute__((visibility("default"))) type supply_##name(__VA_ARGS__) __asm__("__wrap_" #name); \
    type supply_##name(__VA_ARGS__)

struct supply supply;

/* The driver also frees blocks that it did not ask for here, such as xcb's replies. */
static void *given_blocks;
static pthread_mutex_t given_lock = PTHREAD_MUTEX_INITIALIZER;

static bool refuses(void)
{
    uint64_t request = supply.request_count++;

    if (request < supply.first_refused || request >= supply.end_refused)
        return false;
    errno = ENOMEM;
    return true;
}

static int compare_addresses(const void *a, const void *b)
{
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

static void *counted(void *block)
{
    pthread_mutex_lock(&given_lock);
    supply.live_blocks += block && tsearch(block, &given_blocks, compare_addresses);
    pthread_mutex_unlock(&given_lock);
    return block;
}

static void *uncounted(void *block)
{
    pthread_mutex_lock(&given_lock);
    supply.live_blocks -= tdelete(block, &given_blocks, compare_addresses) != NULL;
    pthread_mutex_unlock(&given_lock);
    return block;
}

static int64_t in_whole_pages(size_t size_bytes)
{
    return (int64_t)align_up(size_bytes, (uint64_t)sysconf(_SC_PAGESIZE));
}

WRAPPER(void *, malloc, size_t size_bytes)
{
    return refuses() ? NULL : counted(malloc(size_bytes));
}

WRAPPER(void *, calloc, size_t count, size_t size_bytes)
{
    return refuses() ? NULL : counted(calloc(count, size_bytes));
}

WRAPPER(void *, realloc, void *block, size_t size_bytes)
{
    return refuses() ? NULL : counted(realloc(uncounted(block), size_bytes));
}

WRAPPER(void *, aligned_alloc, size_t alignment_bytes, size_t size_bytes)
{
    return refuses() ? NULL : counted(aligned_alloc(alignment_bytes, size_bytes));
}

WRAPPER(int, posix_memalign, void **block, size_t alignment_bytes, size_t size_bytes)
{
    int error = refuses() ? ENOMEM : posix_memalign(block, alignment_bytes, size_bytes);

    if (!error)
        counted(*block);
    return error;
}

WRAPPER(char *, strdup, const char *text)
{
    return refuses() ? NULL : counted(strdup(text));
}

WRAPPER(void, free, void *block)
{
    free(uncounted(block));
}

WRAPPER(void *, mmap64, void *address, size_t size_bytes, int protection, int flags, int fd, off_t offset_bytes)
{
    void *mapped = refuses() ? MAP_FAILED : mmap(address, size_bytes, protection, flags, fd, offset_bytes);

    if (mapped != MAP_FAILED && !(flags & MAP_FIXED))
        supply.mapped_bytes += in_whole_pages(size_bytes);
    return mapped;
}

WRAPPER(int, munmap, void *address, size_t size_bytes)
{
    supply.mapped_bytes -= in_whole_pages(size_bytes);
    return munmap(address, size_bytes);
}

WRAPPER(int, memfd_create, const char *name, unsigned flags)
{
    return refuses() ? -1 : memfd_create(name, flags);
}

WRAPPER(int, pthread_create, pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument)
{
    if (supply.refuses_threads || refuses())
        return EAGAIN;
    supply.started_threads++;
    return pthread_create(thread, attributes, run, argument);
}
