/* Swaps data with the ranks across this one's links. One swap is under way at a time. */
#pragma once

#include <mpi.h>

#include "src/mesh/neighbours.h"
#include "src/util/room.h"

struct halo_peer {
    int rank;
    int64_t first_link, links;
};

struct halo {
    LIST_OF(struct halo_peer) peers;
    struct room room;
    double *outgoing, *incoming; /* in the room, aligned to a vector */
    MPI_Request *requests;       /* of the swap under way: one of the next two */
    MPI_Request *single, *persistent;
    MPI_Datatype halo_buffer; /* of the persistent ones */
    MPI_Status *statuses;
};

/* What every stage swaps: so many halo buffers of one size with each peer, one after another. */
struct halo_buffers {
    const int64_t *of_peer;
    int bytes;
};

/* It sends no message. `halo_buffers` may be NULL. */
void halo_init(struct halo *halo, const struct neighbours *neighbours, int max_width,
               const struct halo_buffers *halo_buffers, struct room *spare);
void halo_free(struct halo *halo);

/* Each starts sending `outgoing`: as [link][width] doubles, or as the halo buffers, which must be
 * those of halo_init. Until halo_finish returns, neither buffer may be touched. */
void halo_start(struct halo *halo, int width);
void halo_start_buffers(struct halo *halo, const struct halo_buffers *halo_buffers);

/* Lets MPI move messages along, and tells whether all are through. Main thread only. */
bool halo_progress(struct halo *halo);

void halo_finish(struct halo *halo);
