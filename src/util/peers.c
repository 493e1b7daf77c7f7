#include "src/util/peers.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/comm.h"

struct transfers transfers_begin(size_t item_size, int tag)
{
    struct transfers transfers = {.tag = tag};
    MPI_Type_contiguous((int)item_size, MPI_BYTE, &transfers.item);
    MPI_Type_commit(&transfers.item);
    return transfers;
}

static int count_for_mpi(int64_t count)
{
    if (count > INT_MAX)
        abort_run("a message is too long for MPI; use more ranks");
    return (int)count;
}

void transfers_send(struct transfers *transfers, int rank, const void *items, int64_t count)
{
    if (count > 0)
        MPI_Isend(items, count_for_mpi(count), transfers->item, rank, transfers->tag,
                  MPI_COMM_WORLD, LIST_APPEND(transfers->requests));
}

void transfers_receive(struct transfers *transfers, int rank, void *items, int64_t count)
{
    if (count > 0)
        MPI_Irecv(items, count_for_mpi(count), transfers->item, rank, transfers->tag,
                  MPI_COMM_WORLD, LIST_APPEND(transfers->requests));
}

void transfers_end(struct transfers *transfers)
{
    for (int64_t n = 0; n < transfers->requests.count; n++)
        MPI_Wait(&transfers->requests.items[n], MPI_STATUS_IGNORE);
    free(transfers->requests.items);
    MPI_Type_free(&transfers->item);
}

/* A letter follows right behind its length, so the two cost one latency. */
void *peers_exchange(struct post *post, size_t item_size, int tag, int64_t *received)
{
    int64_t *counts = allocate(post->senders.count, sizeof *counts);
    struct transfers lengths_in = transfers_begin(sizeof *counts, tag);
    struct transfers lengths_out = transfers_begin(sizeof *counts, tag);
    struct transfers contents = transfers_begin(item_size, tag);
    for (int64_t n = 0; n < post->senders.count; n++)
        transfers_receive(&lengths_in, post->senders.items[n], &counts[n], 1);
    for (int64_t n = 0; n < post->letters.count; n++) {
        const struct letter *letter = &post->letters.items[n];
        transfers_send(&lengths_out, letter->rank, &letter->count, 1);
        transfers_send(&contents, letter->rank, letter->items, letter->count);
    }
    transfers_end(&lengths_in);

    *received = 0;
    for (int64_t n = 0; n < post->senders.count; n++)
        *received += counts[n];
    char *items = reallocate(NULL, *received, item_size);
    for (int64_t n = 0, done = 0; n < post->senders.count; done += counts[n++])
        transfers_receive(&contents, post->senders.items[n], items + (size_t)done * item_size,
                          counts[n]);
    transfers_end(&contents);
    transfers_end(&lengths_out);
    free(counts);
    free(post->letters.items);
    free(post->senders.items);
    *post = (struct post){0};
    return items;
}

void peers_scan(const void *own, void *before, void *after, size_t size, peers_join *join, int tag)
{
    const int rank = comm_rank(), ranks = comm_size();
    char *room = allocate(4, size);
    char *upwards = room, *downwards = room + size;
    char *from_below = room + 2 * size, *from_above = room + 3 * size;
    memset(before, 0, size);
    memset(after, 0, size);
    for (int64_t reach = 1; reach < ranks; reach *= 2) {
        memset(room, 0, 4 * size);
        join(before, own, upwards);
        join(own, after, downwards);
        struct transfers round = transfers_begin(size, tag);
        if (rank - reach >= 0) {
            transfers_receive(&round, (int)(rank - reach), from_below, 1);
            transfers_send(&round, (int)(rank - reach), downwards, 1);
        }
        if (rank + reach < ranks) {
            transfers_receive(&round, (int)(rank + reach), from_above, 1);
            transfers_send(&round, (int)(rank + reach), upwards, 1);
        }
        transfers_end(&round);
        join(from_below, before, before);
        join(after, from_above, after);
    }
    free(room);
}
