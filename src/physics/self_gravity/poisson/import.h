/* Brings a rank the cells of other ranks that it has asked for by their places. */
#pragma once

#include "src/physics/self_gravity/poisson/tiers.h"
#include "src/util/delivery.h"
#include "src/util/room.h"

struct wish {
    int32_t rank, tier;
    struct place place;
    int32_t target; /* where the cell goes in the wisher's array */
};

/* Start from {0}. */
struct import {
    LIST_OF(struct wish) wishes;
    struct delivery peers; /* of the wishes; the cells go the other way */
    int32_t *sources;      /* of the cells that this rank serves */
    struct room room;
};

typedef int32_t import_finder(const void *context, int tier, struct place place);

/* Collective. Tells the owners of the wishes. */
void import_resolve(struct import *import, import_finder *find, const void *context);
void import_free(struct import *import);

/* Every rank calls these. The arrays have so many bytes for each cell, and may be the same. The
 * second sends the wisher's values to the owners. */
void import_run(struct import *import, const void *owned, void *wished, int64_t bytes);
void import_return(struct import *import, void *owned, const void *wished, int64_t bytes);
