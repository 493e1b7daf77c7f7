/* Sorts items by their ids across the ranks, each of which gets an equal share. Collective. */
#pragma once

#include "src/util/delivery.h"

struct id_order {
    int64_t first, count, total; /* this rank's share, among all */

    struct delivery delivery;
    int64_t own;
    int64_t *sent;     /* [own]: the items, in the order of their ids */
    int64_t *received; /* [count]: the same for those that arrive */
};

/* The ids must be distinct, and from 0 up to `end`. */
struct id_order id_order_of(const int64_t *ids, int64_t count, int64_t end);
void id_order_free(struct id_order *order);

/* From `words` numbers of 8 bytes for each id, gives those of this rank's share. The caller frees
 * them. */
void *id_order_apply(const struct id_order *order, const void *items, int words);
