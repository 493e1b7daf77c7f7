#include "src/mesh/halo.h"

#include <stdlib.h>

#include "src/mesh/tags.h"

void halo_init(struct halo *halo, const struct neighbours *neighbours, int max_width)
{
    *halo = (struct halo){0};
    const struct link *links = neighbours->links.items;
    for (int64_t n = 0; n < neighbours->links.count; n++) {
        if (n == 0 || links[n].rank != links[n - 1].rank)
            *LIST_APPEND(halo->peers) = (struct halo_peer){links[n].rank, n, 0};
        halo->peers.items[halo->peers.count - 1].links++;
    }
    halo->outgoing = allocate(neighbours->links.count * max_width, sizeof(double));
    halo->incoming = allocate(neighbours->links.count * max_width, sizeof(double));
    halo->requests = allocate(2 * halo->peers.count, sizeof(MPI_Request));
    halo->statuses = allocate(2 * halo->peers.count, sizeof(MPI_Status));
    for (int64_t i = 0; i < 2 * halo->peers.count; i++)
        halo->requests[i] = MPI_REQUEST_NULL;
}

void halo_free(struct halo *halo)
{
    free(halo->peers.items);
    free(halo->outgoing);
    free(halo->incoming);
    free(halo->requests);
    free(halo->statuses);
    *halo = (struct halo){0};
}

void halo_start(struct halo *halo, int width)
{
    if (halo->peers.count == 0)
        return;
    MPI_Datatype item; /* counting links, not doubles, keeps counts far below MPI's int */
    MPI_Type_contiguous(width, MPI_DOUBLE, &item);
    MPI_Type_commit(&item);
    for (int64_t p = 0; p < halo->peers.count; p++) {
        const struct halo_peer *peer = &halo->peers.items[p];
        const int64_t start = peer->first_link * width;
        MPI_Irecv(halo->incoming + start, (int)peer->links, item, peer->rank, TAG_HALO,
                  MPI_COMM_WORLD, &halo->requests[2 * p]);
        MPI_Isend(halo->outgoing + start, (int)peer->links, item, peer->rank, TAG_HALO,
                  MPI_COMM_WORLD, &halo->requests[2 * p + 1]);
    }
    MPI_Type_free(&item);
}

void halo_progress(struct halo *halo)
{
    int done = 0;
    if (halo->peers.count > 0)
        MPI_Testall(2 * (int)halo->peers.count, halo->requests, &done, halo->statuses);
}

void halo_finish(struct halo *halo)
{
    if (halo->peers.count > 0)
        MPI_Waitall(2 * (int)halo->peers.count, halo->requests, halo->statuses);
}
