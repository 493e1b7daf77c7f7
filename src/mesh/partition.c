#include "src/mesh/partition.h"

#include <mpi.h>
#include <stdlib.h>

#include "src/base/comm.h"
#include "src/base/memory.h"
#include "src/mesh/tags.h"

static double imbalance_of(const int64_t *start, int ranks)
{
    int64_t largest = 0;
    for (int r = 0; r < ranks; r++)
        largest = start[r + 1] - start[r] > largest ? start[r + 1] - start[r] : largest;
    return (double)largest * ranks / (double)start[ranks] - 1.0;
}

void partition_plan(struct partition *partition, const struct grid *grid, const struct leaf *leaves,
                    int64_t count, double tolerance)
{
    const int ranks = comm_size();
    int64_t *old_start = allocate(ranks + 1, sizeof *old_start);
    int64_t *new_start = allocate(ranks + 1, sizeof *new_start);
    MPI_Allgather(&count, 1, MPI_INT64_T, old_start + 1, 1, MPI_INT64_T, MPI_COMM_WORLD);
    for (int r = 0; r < ranks; r++)
        old_start[r + 1] += old_start[r];
    const int64_t total = old_start[ranks];
    const int64_t first = old_start[comm_rank()];
    const bool is_evened = imbalance_of(old_start, ranks) > tolerance;

    /* Each rank offers its first place at or after each wanted cut, and the earliest wins. */
    int64_t cell = 0;
    for (int r = 0; r <= ranks; r++) {
        const int64_t wanted = is_evened ? mesh_share_start(total, r, ranks) : old_start[r];
        cell = wanted - first > cell ? wanted - first : cell;
        while (cell < count && leaves[cell].level > 0 && leaf_child_number(grid, leaves[cell]) != 0)
            cell++;
        new_start[r] = cell < count ? first + cell : total;
    }
    MPI_Allreduce(MPI_IN_PLACE, new_start, ranks + 1, MPI_INT64_T, MPI_MIN, MPI_COMM_WORLD);
    *partition = (struct partition){old_start, new_start, is_evened};
}

void partition_free(struct partition *partition)
{
    free(partition->old_start);
    free(partition->new_start);
}

double partition_imbalance(const struct partition *partition)
{
    return imbalance_of(partition->new_start, comm_size());
}

/* The number of places that two stretches share. */
static int64_t overlap(int64_t start_a, int64_t end_a, int64_t start_b, int64_t end_b)
{
    const int64_t length =
        (end_a < end_b ? end_a : end_b) - (start_a > start_b ? start_a : start_b);
    return length > 0 ? length : 0;
}

struct migration partition_migration(const struct partition *partition)
{
    const int64_t *was = &partition->old_start[comm_rank()];
    const int64_t *now = &partition->new_start[comm_rank()];
    return (struct migration){
        .sent_before = overlap(was[0], was[1], 0, now[0]),
        .kept = overlap(was[0], was[1], now[0], now[1]),
        .sent_after = overlap(was[0], was[1], now[1], INT64_MAX),
        .received_before = overlap(now[0], now[1], 0, was[0]),
        .received_after = overlap(now[0], now[1], was[1], INT64_MAX),
    };
}

void partition_exchange(const struct partition *partition, size_t item_size, const void *sent,
                        void *received)
{
    const int64_t *was = partition->old_start;
    const int64_t *now = partition->new_start;
    const int me = comm_rank();
    const char *outgoing = sent;
    char *incoming = received;
    MPI_Datatype item;
    MPI_Type_contiguous((int)item_size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    LIST_OF(MPI_Request) requests = {0};
    for (int r = 0; r < comm_size(); r++) {
        const int64_t to_get = r == me ? 0 : overlap(now[me], now[me + 1], was[r], was[r + 1]);
        const int64_t to_send = r == me ? 0 : overlap(was[me], was[me + 1], now[r], now[r + 1]);
        if (to_get > 0)
            MPI_Irecv(incoming, (int)to_get, item, r, TAG_MIGRATION, MPI_COMM_WORLD,
                      LIST_APPEND(requests));
        if (to_send > 0)
            MPI_Isend(outgoing, (int)to_send, item, r, TAG_MIGRATION, MPI_COMM_WORLD,
                      LIST_APPEND(requests));
        incoming += (size_t)to_get * item_size;
        outgoing += (size_t)to_send * item_size;
    }
    for (int64_t i = 0; i < requests.count; i++)
        MPI_Wait(&requests.items[i], MPI_STATUS_IGNORE);
    free(requests.items);
    MPI_Type_free(&item);
}
