/* Checked allocation. Everything is released with free. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* These end the run with a message if memory runs out. `allocate` gives zeros. */
void *allocate(int64_t count, size_t size);
void *reallocate(void *memory, int64_t count, size_t size);
char *copy_text(const char *text);

/* The wanted bytes, for batches: aligned, uninitialised, and NULL if there is no room. Builds with
 * assertions fill it with NaN. */
void *try_allocate_batches(int64_t wanted);

/* Returns freed pages to the system. An output calls it first, so that its own buffers do not come
 * on top of those that the last one freed. */
void memory_give_back(void);

/* A growing array of any type; start from {0}. */
#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type *items;                                                                               \
        int64_t count, capacity;                                                                   \
    }

/* Appends an uninitialised item and gives its address. */
#define LIST_APPEND(list)                                                                          \
    ((list).items =                                                                                \
         list_make_room((list).items, (list).count, &(list).capacity, sizeof *(list).items),       \
     &(list).items[(list).count++])

static inline void *list_make_room(void *items, int64_t count, int64_t *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    *capacity = 2 * count + 16;
    return reallocate(items, *capacity, size);
}
