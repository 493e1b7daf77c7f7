/* Keeps records that are dear to make, while they stay in use. A record begins with its key. Any
 * threads may find and add at once. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Start from {0}, and renew it before the first use. */
struct memo {
    struct memo_entry *_Atomic *buckets;
    int64_t size, round;
};

/* Forgets what has not been used since the last renewal, and makes room for so many records. */
void memo_renew(struct memo *memo, int64_t expected);
void memo_free(struct memo *memo);

/* NULL if there is none. */
const void *memo_find(struct memo *memo, const void *key, size_t key_bytes);

/* Gives its own copy, which is aligned to a cache line. Both sizes are multiples of 8. */
const void *memo_add(struct memo *memo, const void *record, size_t key_bytes, size_t bytes);

/* For a record that is all key, so that equal ones share their memory. */
const void *memo_share(struct memo *memo, const void *record, size_t bytes);
