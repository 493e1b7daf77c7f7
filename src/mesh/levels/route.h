/* Carries items between two numberings, on any ranks. The two ends are worked out apart, and must
 * list the items that one rank sends to another in the same order.
 *
 * Items travel in whole batches, each of one kind and for one rank. Those that stay on their rank
 * have the first places. */
#pragma once

#include "src/util/delivery.h"
#include "src/util/room.h"

/* An item at one end: the rank at the other, and its own number here. */
struct route_item {
    int32_t rank, kind;
    int64_t index;
};

typedef LIST_OF(struct route_item) route_item_list;

/* Start from {0}. */
struct route_end {
    shipment_list legs; /* batches, to or from each other rank */
    int64_t own_batches, batches;
    int64_t *index;   /* [batch][lane]; a spare lane has the complement of the last item's */
    int8_t *kind;     /* [batch] */
    struct room room; /* for the batches at this end */
};

/* Frees the `items`. Their kinds are below `kinds`. */
void route_end_set(struct route_end *end, route_item_list *items, int kinds, int lanes);
void route_end_free(struct route_end *end);

/* The item that fills a place, or that a spare lane repeats. */
static inline int64_t route_index(const struct route_end *end, int64_t place)
{
    return end->index[place] < 0 ? ~end->index[place] : end->index[place];
}

/* Every rank calls these. The first moves only the batches of other ranks, which begin both arrays.
 * The second gives all batches as the end `to` numbers them: in the `room`, or else where they are.
 */
void route_exchange(const struct route_end *from, const struct route_end *to, int64_t batch_bytes,
                    const void *sent, void *received);
const void *route_carry(const struct route_end *from, const struct route_end *to,
                        int64_t batch_bytes, const void *sent, struct room *room);
