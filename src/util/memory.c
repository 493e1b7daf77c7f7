#include "src/util/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "src/util/abort.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static size_t bytes_of(int64_t count, size_t size)
{
    if (count < 0 || (uint64_t)count > PTRDIFF_MAX / size)
        return PTRDIFF_MAX; /* more than any allocator gives */
    return count > 0 ? (size_t)count * size : 1;
}

static void *checked(void *memory, size_t bytes)
{
    if (!memory)
        abort_run("out of memory: could not allocate %zu bytes", bytes);
    return memory;
}

void *allocate(int64_t count, size_t size)
{
    const size_t bytes = bytes_of(count, size);
    return checked(calloc(1, bytes), bytes);
}

void *reallocate(void *memory, int64_t count, size_t size)
{
    const size_t bytes = bytes_of(count, size);
    return checked(realloc(memory, bytes), bytes);
}

char *copy_text(const char *text)
{
    return checked(strdup(text), strlen(text) + 1);
}

#ifdef __GLIBC__
int malloc_trim(size_t pad); /* its header clashes with the macros of SimGrid's MPI */
#endif

void memory_give_back(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

void *try_allocate_batches(int64_t wanted)
{
    size_t bytes = bytes_of(wanted, 1);
    if (bytes % HUGE_PAGE >= HUGE_PAGE / 2) /* a last huge page is worth wasting under half of */
        bytes += HUGE_PAGE - bytes % HUGE_PAGE;
    const bool large = bytes >= (size_t)HUGE_PAGE;
    void *memory = NULL;
    if (posix_memalign(&memory, large ? HUGE_PAGE : CACHE_LINE, bytes) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (large) /* only a hint: neighbours along the curve can be many small pages away */
        (void)madvise(memory, bytes, MADV_HUGEPAGE);
#endif
#ifndef NDEBUG
    memset(memory, 0xff, bytes);
#endif
    return memory;
}
