/* Swaps a few doubles across every link. Item n of both buffers belongs to link n. */
#pragma once

#include <mpi.h>

#include "src/mesh/neighbours.h"

struct halo_peer {
    int rank;
    int64_t first_link, links;
};

struct halo {
    LIST_OF(struct halo_peer) peers;
    double *outgoing, *incoming; /* [link][width] */
    MPI_Request *requests;
    MPI_Status *statuses;
};

void halo_init(struct halo *halo, const struct neighbours *neighbours, int max_width);
void halo_free(struct halo *halo);

/* Starts sending `outgoing`. Until halo_finish returns, neither buffer may be touched. */
void halo_start(struct halo *halo, int width);

/* Lets MPI move messages along. Main thread only; harmless when none are under way. */
void halo_progress(struct halo *halo);

void halo_finish(struct halo *halo);
