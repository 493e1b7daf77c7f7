/* Shares the curve among the ranks by cost, and moves things to their new owners. A rank hears
 * only of the pieces that it gives and gets. Collective. */
#pragma once

#include "src/mesh/mesh.h"
#include "src/util/peers.h"

/* The cost of a cell that has nothing special about it. */
enum { PLAIN_COST = 64 };

/* The leaves that this rank now holds. */
struct holding {
    const struct grid *grid;
    const struct leaf *leaves;
    const int32_t *costs; /* NULL if they are all plain */
    int64_t count;
    int64_t changes; /* only to be summed, which spares a reduction */
};

/* Of a run of ranks. An opening is a first child or a base cell: a cut before it divides no family,
 * so any family can merge in place. */
struct tally {
    int64_t cells, cost, changes;
    int64_t most_cost;            /* of one rank */
    int64_t cells_before_opening; /* before the first; all of them if there is none */
    int64_t last_opening_cost;    /* of the leaves before the last */
    int32_t last_opening_rank;
    bool has_opening;
};

struct census {
    struct holding holding;
    struct tally before, own, after, all;
};

struct census partition_census(struct holding holding);

/* Leaves that follow each other, and pass from one rank to another or stay. */
struct piece {
    int64_t first, count, cost;
    uint64_t first_key, end_key;
    int from, to;
    bool begins_share, ends_share;
};

typedef LIST_OF(struct piece) piece_list;

struct partition {
    struct piece share;    /* all that this rank will own */
    piece_list given, got; /* in the curve's order, with what stays; none is empty */
    bool is_evened;        /* the shares were made equal, and not just fixed */
};

/* Shares are made equal in cost if the dearest exceeds the mean by more than `tolerance`. Either
 * way each cut then moves on to an opening. */
void partition_plan(struct partition *partition, const struct census *census, double tolerance);
void partition_free(struct partition *partition);

/* By how much the largest share of something exceeds the mean. Not collective. */
double partition_imbalance(int64_t largest, int64_t total);

/* What this rank keeps, sends and gets, in items. The sent and the received each come from or go
 * to both ends of its stretch. Not collective. */
struct migration {
    int64_t sent_before, kept, sent_after;
    int64_t received_before, received_after;
};

struct migration partition_migration(const struct partition *partition);

/* `sent` and `received` hold one item for each leaf that moves, in the curve's order. */
void partition_exchange(const struct partition *partition, size_t item_size, const void *sent,
                        void *received);

/* Gives each item to the new owner of its key. Items begin with a struct leaf inside this rank's
 * old stretch, and their keys never fall. The caller frees those received. */
void *partition_deliver(const struct partition *partition, const void *items, int64_t count,
                        size_t item_size, int64_t *received);
