/* Sends items between ranks that each have few peers. Its memory and messages follow the peers, and
 * not the number of ranks, and it never polls. */
#pragma once

#include "src/util/memory.h"

/* About what delivery_in_portions holds of other ranks' items. */
enum { DELIVERY_PORTION_BYTES = 1 << 20 };

struct shipment {
    int64_t rank, count;
};

/* In rising order of rank. The items lie in the same order. */
typedef LIST_OF(struct shipment) shipment_list;

/* Start from {0}. It can be used many times. */
struct delivery {
    shipment_list sent, received;
};

/* Adds items for the list's last rank, or for a higher one. */
void delivery_add(shipment_list *list, int64_t rank, int64_t count);

/* Collective. Finds `received` from all ranks' `sent`, for receivers that cannot work it out. */
void delivery_announce(struct delivery *delivery);

void delivery_free(struct delivery *delivery);

/* The items in a list. */
int64_t delivery_count(shipment_list list);

/* Every peer calls this. Gives the items received, which the caller frees. */
void *delivery_whole(const struct delivery *delivery, const void *items, size_t size);

typedef void portion_user(const void *items, int64_t count, void *context);

/* Every peer calls this. Hands over the items received, in order, however many there are. */
void delivery_in_portions(const struct delivery *delivery, const void *items, size_t size,
                          portion_user *use, void *context);
