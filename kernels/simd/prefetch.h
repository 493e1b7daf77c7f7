/* Asks for memory a few lines at a time, between pieces of arithmetic. A core has only a dozen
 * requests under way, so asking for a whole batch at once would stall it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CACHE_LINE_BYTES = 64 };

struct prefetch {
    uintptr_t next;
    size_t portion; /* bytes */
};

/* Covers at least `bytes` in the given number of portions. Asks for nothing if `start` is NULL. */
static inline struct prefetch prefetch_over(const void *start, size_t bytes, int portions)
{
    return (struct prefetch){(uintptr_t)start, start ? (bytes - 1) / (size_t)portions + 1 : 0};
}

static inline void prefetch_portion(struct prefetch *prefetch)
{
    for (size_t at = 0; at < prefetch->portion; at += CACHE_LINE_BYTES)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): it may run past the array's end */
        __builtin_prefetch((const void *)(prefetch->next + at), 0, 2);
    prefetch->next += prefetch->portion;
}
