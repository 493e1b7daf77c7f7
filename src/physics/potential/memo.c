#include "src/physics/potential/memo.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/abort.h"
#include "src/util/memory.h"

enum { LINE = 64 };

struct memo_entry {
    struct memo_entry *next;
    uint64_t hash;
    size_t key_bytes;
    _Atomic int64_t round; /* in which it was last used */
    alignas(LINE) char record[];
};

static uint64_t hash_of(const void *key, size_t bytes)
{
    uint64_t hash = bytes;
    for (size_t at = 0; at < bytes; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)key + at, sizeof word);
        hash = (hash ^ hash >> 29 ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    }
    return hash ^ hash >> 32;
}

static struct memo_entry *_Atomic *bucket_of(const struct memo *memo, uint64_t hash)
{
    return &memo->buckets[hash & (uint64_t)(memo->size - 1)];
}

static void insert(const struct memo *memo, struct memo_entry *entry)
{
    struct memo_entry *_Atomic *bucket = bucket_of(memo, entry->hash);
    entry->next = atomic_load(bucket);
    while (!atomic_compare_exchange_weak(bucket, &entry->next, entry))
        continue;
}

/* Frees the `old` one, but for what it hands on to an `heir`, if there is any. */
static void dissolve(struct memo old, const struct memo *heir)
{
    for (int64_t n = 0; n < old.size; n++)
        for (struct memo_entry *entry = old.buckets[n], *next = NULL; entry; entry = next) {
            next = entry->next;
            if (heir && entry->round == old.round)
                insert(heir, entry);
            else
                free(entry);
        }
    free((void *)old.buckets);
}

void memo_renew(struct memo *memo, int64_t expected)
{
    const struct memo old = *memo;
    *memo = (struct memo){.size = LINE, .round = old.round + 1};
    while (memo->size < expected)
        memo->size *= 2;
    memo->buckets = allocate(memo->size, sizeof *memo->buckets);
    dissolve(old, memo);
}

void memo_free(struct memo *memo)
{
    dissolve(*memo, NULL);
    *memo = (struct memo){0};
}

const void *memo_find(struct memo *memo, const void *key, size_t key_bytes)
{
    const uint64_t hash = hash_of(key, key_bytes);
    for (struct memo_entry *entry = *bucket_of(memo, hash); entry; entry = entry->next) {
        if (entry->hash != hash || entry->key_bytes != key_bytes ||
            memcmp(entry->record, key, key_bytes) != 0)
            continue;
        if (entry->round != memo->round)
            entry->round = memo->round;
        return entry->record;
    }
    return NULL;
}

/* Two threads may both add the same record, which does no harm. */
const void *memo_add(struct memo *memo, const void *record, size_t key_bytes, size_t bytes)
{
    struct memo_entry *entry =
        aligned_alloc(LINE, sizeof *entry + (bytes + LINE - 1) / LINE * LINE);
    if (!entry)
        abort_run("out of memory for the mesh");
    entry->hash = hash_of(record, key_bytes);
    entry->key_bytes = key_bytes;
    atomic_init(&entry->round, memo->round);
    memcpy(entry->record, record, bytes);
    insert(memo, entry);
    return entry->record;
}

const void *memo_share(struct memo *memo, const void *record, size_t bytes)
{
    const void *found = memo_find(memo, record, bytes);
    return found ? found : memo_add(memo, record, bytes, bytes);
}
