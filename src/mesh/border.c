#include "src/mesh/border.h"

#include <mpi.h>
#include <stdlib.h>

#include "src/mesh/tags.h"

struct offer {
    int rank;
    int64_t cell;
};

typedef LIST_OF(struct offer) offer_list;

static int compare_offers(const void *first, const void *second)
{
    const struct offer *a = first;
    const struct offer *b = second;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    return (a->cell > b->cell) - (a->cell < b->cell);
}

/* By the 2:1 balance, no neighbour is smaller than a child of the cell across the face. So the
 * owners of those children are exactly the neighbours' owners, and touching is mutual. */
static void offer_across(const struct mesh *mesh, int64_t cell, int face, offer_list *offers)
{
    const struct grid *grid = &mesh->grid;
    struct leaf across;
    if (!leaf_across(grid, mesh->leaves[cell], face, &across) ||
        (mesh_owns(mesh, across.key) &&
         mesh_owns(mesh, across.key + grid_span(grid, across.level) - 1)))
        return;
    const bool may_be_split = across.level < grid->levels;
    for (int sub = 0; sub < (may_be_split ? grid_children(grid) / 2 : 1); sub++) {
        const struct leaf part =
            may_be_split ? leaf_child(grid, across, child_on_face(face_opposite(face), sub))
                         : across;
        if (!mesh_owns(mesh, part.key))
            *LIST_APPEND(*offers) = (struct offer){mesh_owner(mesh, part.key), cell};
    }
}

/* Sorted by rank and cell, without repeats. */
static offer_list list_offers(const struct mesh *mesh)
{
    offer_list offers = {0};
    for (int64_t cell = 0; mesh->ranks > 1 && cell < mesh->count; cell++)
        for (int face = 0; face < 2 * mesh->grid.dimensions; face++)
            offer_across(mesh, cell, face, &offers);
    if (offers.count == 0)
        return offers;
    qsort(offers.items, (size_t)offers.count, sizeof *offers.items, compare_offers);
    int64_t kept = 1;
    for (int64_t i = 1; i < offers.count; i++)
        if (compare_offers(&offers.items[i], &offers.items[kept - 1]) != 0)
            offers.items[kept++] = offers.items[i];
    offers.count = kept;
    return offers;
}

static void receive_leaves(struct border *border, int rank, MPI_Datatype leaf_type)
{
    MPI_Status status;
    int count = 0;
    MPI_Probe(rank, TAG_BORDER, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, leaf_type, &count);
    const int64_t start = border->leaves.count;
    for (int i = 0; i < count; i++)
        (void)LIST_APPEND(border->leaves);
    MPI_Recv(border->leaves.items + start, count, leaf_type, rank, TAG_BORDER, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}

void border_init(struct border *border, const struct mesh *mesh)
{
    *border = (struct border){0};
    const offer_list offers = list_offers(mesh);
    struct leaf *outgoing = allocate(offers.count, sizeof *outgoing);
    for (int64_t i = 0; i < offers.count; i++)
        outgoing[i] = mesh->leaves[offers.items[i].cell];

    MPI_Datatype leaf_type;
    MPI_Type_contiguous(sizeof(struct leaf), MPI_BYTE, &leaf_type);
    MPI_Type_commit(&leaf_type);
    struct send {
        int rank;
        MPI_Request request;
    };
    LIST_OF(struct send) sends = {0};
    for (int64_t start = 0, end = 0; start < offers.count; start = end) {
        struct send *send = LIST_APPEND(sends);
        send->rank = offers.items[start].rank;
        while (end < offers.count && offers.items[end].rank == send->rank)
            end++;
        MPI_Isend(outgoing + start, (int)(end - start), leaf_type, send->rank, TAG_BORDER,
                  MPI_COMM_WORLD, &send->request);
    }
    for (int64_t i = 0; i < sends.count; i++) /* ranks rise along the curve, so keys do too */
        receive_leaves(border, sends.items[i].rank, leaf_type);
    for (int64_t i = 0; i < sends.count; i++)
        MPI_Wait(&sends.items[i].request, MPI_STATUS_IGNORE);

    MPI_Type_free(&leaf_type);
    free(sends.items);
    free(outgoing);
    free(offers.items);
}

void border_free(struct border *border)
{
    free(border->leaves.items);
}
