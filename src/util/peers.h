/* Messages between ranks that know of each other. Nothing here polls, or grows with the ranks. */
#pragma once

#include <mpi.h>

#include "src/util/memory.h"

/* Transfers under way, of items of one size. */
struct transfers {
    MPI_Datatype item;
    int tag;
    LIST_OF(MPI_Request) requests;
};

struct transfers transfers_begin(size_t item_size, int tag);
void transfers_send(struct transfers *transfers, int rank, const void *items, int64_t count);
void transfers_receive(struct transfers *transfers, int rank, void *items, int64_t count);

/* Waits for them all. Until then no buffer may be touched. */
void transfers_end(struct transfers *transfers);

struct letter {
    int rank;
    const void *items;
    int64_t count;
};

/* The letters that a rank sends, and the ranks that send it one. Start from {0}. */
struct post {
    LIST_OF(struct letter) letters;
    LIST_OF(int) senders;
};

/* Sends the letters and frees the lists. Gives the items received, in the order of `senders`; the
 * caller frees them. */
void *peers_exchange(struct post *post, size_t item_size, int tag, int64_t *received);

/* Sums up two adjoining runs of ranks. `sum` may be either of them. Zeros stand for no rank. */
typedef void peers_join(const void *earlier, const void *later, void *sum);

/* Collective. Joins `own` over the ranks before this one, and over those after it, in one round of
 * messages for each doubling of the ranks. MPI would need a scan and a reduction for the two. */
void peers_scan(const void *own, void *before, void *after, size_t size, peers_join *join, int tag);
