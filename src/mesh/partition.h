/* Shares the curve among the ranks, and moves things to their new owners. Collective. */
#pragma once

#include <stddef.h>

#include "src/mesh/mesh.h"

/* Rank r owns the places from start[r] up to start[r + 1]. */
struct partition {
    int64_t *old_start, *new_start;
    bool is_evened; /* the shares were made equal, and not just mended */
};

/* Plans the owners of the leaves that the ranks now hold. Shares are made equal if the largest
 * exceeds the mean by more than `tolerance`. Either way each cut then moves on to a first child or
 * a base cell, so that none divides a family and any family can merge in place. */
void partition_plan(struct partition *partition, const struct grid *grid, const struct leaf *leaves,
                    int64_t count, double tolerance);
void partition_free(struct partition *partition);

/* By how much the largest new share exceeds the mean. Not collective. */
double partition_imbalance(const struct partition *partition);

/* What this rank keeps, sends and gets, in items. The sent and the received each come from or go
 * to both ends of its stretch. Not collective. */
struct migration {
    int64_t sent_before, kept, sent_after;
    int64_t received_before, received_after;
};

struct migration partition_migration(const struct partition *partition);

/* `sent` and `received` hold only the items that move, in the curve's order. */
void partition_exchange(const struct partition *partition, size_t item_size, const void *sent,
                        void *received);
