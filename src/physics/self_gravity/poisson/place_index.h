/* Finds the number of a cell from its place. */
#pragma once

#include "src/physics/self_gravity/poisson/tiers.h"

/* A hash table. Start from {0}. */
struct place_index {
    struct indexed_place {
        struct place place;
        int32_t number; /* plus 1, so that 0 is a free entry */
    } * entries;
    int64_t count, capacity;
};

/* The place must be new. */
void place_index_add(struct place_index *index, struct place place, int32_t number);
void place_index_reserve(struct place_index *index, int64_t count);
void place_index_free(struct place_index *index);

/* The cells of a brick of 2^3 follow each other, so most searches stay in the cache. */
static inline struct indexed_place *place_index_entry(const struct place_index *index,
                                                      struct place place)
{
    const int32_t *at = place.at;
    const uint64_t brick = (uint64_t)(at[0] >> 1) * UINT64_C(0x9e3779b97f4a7c15) +
                           (uint64_t)(at[1] >> 1) * UINT64_C(0xc2b2ae3d27d4eb4f) +
                           (uint64_t)(at[2] >> 1) * UINT64_C(0x165667b19e3779f9);
    uint64_t n = (brick >> 32) * 8 + (uint64_t)((at[0] & 1) | (at[1] & 1) << 1 | (at[2] & 1) << 2);
    for (;; n += 9) { /* an odd stride reaches every entry */
        struct indexed_place *entry = &index->entries[n & (uint64_t)(index->capacity - 1)];
        const int32_t *other = entry->place.at;
        if (entry->number == 0 || (other[0] == at[0] && other[1] == at[1] && other[2] == at[2]))
            return entry;
    }
}

/* -1 if it is not there. */
static inline int32_t place_index_find(const struct place_index *index, struct place place)
{
    return index->count > 0 ? place_index_entry(index, place)->number - 1 : -1;
}
