#include "src/mesh/halo.h"

#include <stdlib.h>

#include "src/mesh/tags.h"

/* In one piece, which is more likely to get huge pages. */
static void place_buffers(struct halo *halo, int64_t bytes, struct room *spare)
{
    const int64_t lines = (bytes + 63) / 64;
    halo->room = room_for(2 * lines * 64, spare);
    halo->outgoing = halo->room.start;
    halo->incoming = halo->outgoing + lines * 8;
}

void halo_init(struct halo *halo, const struct neighbours *neighbours, int max_width,
               const struct halo_buffers *halo_buffers, struct room *spare)
{
    *halo = (struct halo){0};
    const struct link *links = neighbours->links.items;
    for (int64_t n = 0; n < neighbours->links.count; n++) {
        if (n == 0 || links[n].rank != links[n - 1].rank)
            *LIST_APPEND(halo->peers) = (struct halo_peer){links[n].rank, n, 0};
        halo->peers.items[halo->peers.count - 1].links++;
    }
    int64_t bytes = 0;
    for (int64_t p = 0; halo_buffers && p < halo->peers.count; p++)
        bytes += halo_buffers->of_peer[p] * halo_buffers->bytes;
    const int64_t by_link = neighbours->links.count * max_width * (int64_t)sizeof(double);
    place_buffers(halo, bytes > by_link ? bytes : by_link, spare);
    halo->requests = halo->single = allocate(2 * halo->peers.count, sizeof(MPI_Request));
    halo->statuses = allocate(2 * halo->peers.count, sizeof(MPI_Status));
    for (int64_t i = 0; i < 2 * halo->peers.count; i++)
        halo->single[i] = MPI_REQUEST_NULL;
}

void halo_free(struct halo *halo)
{
    for (int64_t i = 0; halo->persistent && i < 2 * halo->peers.count; i++)
        MPI_Request_free(&halo->persistent[i]);
    if (halo->persistent)
        MPI_Type_free(&halo->halo_buffer);
    free(halo->peers.items);
    free(halo->room.start);
    free(halo->single);
    free(halo->persistent);
    free(halo->statuses);
    *halo = (struct halo){0};
}

/* The receives come first, so that they are posted before anything is sent. */
static void make_persistent(struct halo *halo, const struct halo_buffers *halo_buffers)
{
    const int64_t peers = halo->peers.count;
    halo->persistent = allocate(2 * peers, sizeof(MPI_Request));
    MPI_Type_contiguous(halo_buffers->bytes, MPI_BYTE, &halo->halo_buffer);
    MPI_Type_commit(&halo->halo_buffer);
    for (int64_t p = 0, start = 0; p < peers;
         start += halo_buffers->of_peer[p++] * halo_buffers->bytes) {
        const int count = (int)halo_buffers->of_peer[p], rank = halo->peers.items[p].rank;
        MPI_Recv_init((char *)halo->incoming + start, count, halo->halo_buffer, rank, TAG_HALO,
                      MPI_COMM_WORLD, &halo->persistent[p]);
        MPI_Send_init((char *)halo->outgoing + start, count, halo->halo_buffer, rank, TAG_HALO,
                      MPI_COMM_WORLD, &halo->persistent[peers + p]);
    }
}

void halo_start_buffers(struct halo *halo, const struct halo_buffers *halo_buffers)
{
    if (halo->peers.count == 0)
        return;
    if (!halo->persistent)
        make_persistent(halo, halo_buffers);
    halo->requests = halo->persistent;
    MPI_Startall(2 * (int)halo->peers.count, halo->requests);
}

void halo_start(struct halo *halo, int width)
{
    if (halo->peers.count == 0)
        return;
    halo->requests = halo->single;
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

bool halo_progress(struct halo *halo)
{
    int done = 1;
    if (halo->peers.count > 0)
        MPI_Testall(2 * (int)halo->peers.count, halo->requests, &done, halo->statuses);
    return done;
}

void halo_finish(struct halo *halo)
{
    if (halo->peers.count > 0)
        MPI_Waitall(2 * (int)halo->peers.count, halo->requests, halo->statuses);
}
