#include "src/physics/self_gravity/poisson/place_index.h"

#include <stdlib.h>

#include "src/util/memory.h"

void place_index_reserve(struct place_index *index, int64_t count)
{
    const struct place_index old = *index;
    if (2 * count <= old.capacity)
        return;
    for (index->capacity = 16; index->capacity < 2 * count;)
        index->capacity *= 2;
    index->entries = allocate(index->capacity, sizeof *index->entries);
    for (int64_t n = 0; n < old.capacity; n++)
        if (old.entries[n].number)
            *place_index_entry(index, old.entries[n].place) = old.entries[n];
    free(old.entries);
}

void place_index_add(struct place_index *index, struct place place, int32_t number)
{
    place_index_reserve(index, ++index->count);
    *place_index_entry(index, place) = (struct indexed_place){place, number + 1};
}

void place_index_free(struct place_index *index)
{
    free(index->entries);
    *index = (struct place_index){0};
}
