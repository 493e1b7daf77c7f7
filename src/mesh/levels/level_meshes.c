#include "src/mesh/levels/level_meshes.h"

#include <mpi.h>
#include <stdlib.h>

#include "src/util/delivery.h"

/* A cell of a level, on its way to its owner. */
struct node {
    uint64_t key;
    struct nesting nesting;
};

/* Those that begin with one of this rank's leaves. */
struct nodes {
    LIST_OF(struct node) list;
    int64_t first, total; /* along the level's own curve */
    struct delivery delivery;
};

static struct nesting nesting_of(const struct neighbours *neighbours, int64_t cell)
{
    struct nesting nesting = {0};
    for (int face = 0; face < neighbours->faces; face++) {
        const int relation = neighbour_across(neighbours, cell, face).relation;
        nesting.outer |= (uint8_t)((relation == NEIGHBOUR_COARSER) << face);
        nesting.inner |= (uint8_t)((relation == NEIGHBOUR_FINER) << face);
    }
    return nesting;
}

static void list_nodes(const struct mesh *mesh, const struct neighbours *neighbours, int coarsest,
                       struct nodes *nodes)
{
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        struct leaf leaf = mesh->leaves[cell];
        *LIST_APPEND(nodes[leaf.level].list) =
            (struct node){leaf.key, nesting_of(neighbours, cell)};
        while (leaf.level > coarsest && leaf_child_number(&mesh->grid, leaf) == 0) {
            leaf.level--;
            *LIST_APPEND(nodes[leaf.level].list) = (struct node){leaf.key, {.is_covered = true}};
        }
    }
}

static int64_t overlap(int64_t first, int64_t count, int64_t total, int rank, int ranks)
{
    const int64_t start = mesh_share_start(total, rank, ranks);
    const int64_t end = mesh_share_start(total, rank + 1, ranks);
    return (first + count < end ? first + count : end) - (first > start ? first : start);
}

/* `counts` are every rank's, a `stride` apart. */
static void plan_delivery(const struct mesh *mesh, const int64_t *counts, int64_t stride,
                          struct nodes *nodes)
{
    for (int rank = 0; rank < mesh->ranks; rank++) {
        nodes->first += rank < mesh->rank ? counts[rank * stride] : 0;
        nodes->total += counts[rank * stride];
    }
    for (int64_t rank = 0, first = 0; rank < mesh->ranks; first += counts[rank++ * stride]) {
        const int64_t sent =
            overlap(nodes->first, nodes->list.count, nodes->total, (int)rank, mesh->ranks);
        const int64_t received =
            overlap(first, counts[rank * stride], nodes->total, mesh->rank, mesh->ranks);
        delivery_add(&nodes->delivery.sent, rank, sent);
        delivery_add(&nodes->delivery.received, rank, received);
    }
}

static struct level_mesh receive_level(const struct mesh *leaves, int level,
                                       const struct nodes *nodes)
{
    const shipment_list from = nodes->delivery.received;
    const int64_t count = delivery_count(from);
    struct node *received = delivery_whole(&nodes->delivery, nodes->list.items, sizeof *received);
    struct level_mesh made = {{.grid = leaves->grid,
                               .leaves = reallocate(NULL, count, sizeof(struct leaf)),
                               .count = count,
                               .first = mesh_share_start(nodes->total, leaves->rank, leaves->ranks),
                               .total = nodes->total,
                               .rank = leaves->rank,
                               .ranks = leaves->ranks},
                              reallocate(NULL, count, sizeof *made.nesting),
                              reallocate(NULL, count, sizeof *made.origins)};
    for (int64_t n = 0, cell = 0; n < from.count; n++)
        for (const int64_t end = cell + from.items[n].count; cell < end; cell++) {
            made.mesh.leaves[cell] = (struct leaf){received[cell].key, level};
            made.nesting[cell] = received[cell].nesting;
            made.origins[cell] = (int32_t)from.items[n].rank;
        }
    free(received);
    return made;
}

/* The ranks that have no cell of a level are the last ones. */
static void share_owners(struct level_mesh *levels, int count)
{
    const int ranks = levels->mesh.ranks, rank = levels->mesh.rank;
    uint64_t own[MAX_LEVELS + 1], *all = allocate((int64_t)ranks * count, sizeof *all);
    for (int n = 0; n < count; n++)
        own[n] = levels[n].mesh.count > 0 ? levels[n].mesh.leaves->key : UINT64_MAX;
    MPI_Allgather(own, count, MPI_UINT64_T, all, count, MPI_UINT64_T, MPI_COMM_WORLD);
    for (int64_t n = 0; n < count; n++) {
        struct mesh *mesh = &levels[n].mesh;
        mesh->first_key = own[n];
        mesh->end_key = rank + 1 < ranks ? all[(int64_t)(rank + 1) * count + n] : UINT64_MAX;
        mesh->owners.items = allocate(ranks, sizeof *mesh->owners.items);
        for (int64_t other = 0; other < ranks && all[other * count + n] != UINT64_MAX; other++)
            mesh->owners.items[mesh->owners.count++] =
                (struct owner){all[other * count + n], other};
    }
    free(all);
}

static int32_t *find_destinations(const struct mesh *leaves, const struct level_mesh *levels)
{
    int32_t *ranks = allocate(leaves->count, sizeof *ranks);
    for (int64_t cell = 0; leaves->ranks > 1 && cell < leaves->count; cell++)
        ranks[cell] =
            mesh_owner(&levels[leaves->leaves[cell].level].mesh, leaves->leaves[cell].key);
    return ranks;
}

int32_t *level_meshes_make(const struct mesh *leaves, const struct neighbours *neighbours,
                           int coarsest, int finest, struct level_mesh *levels)
{
    struct nodes nodes[MAX_LEVELS + 1] = {0};
    const int count = finest - coarsest + 1;
    list_nodes(leaves, neighbours, coarsest, nodes);
    int64_t own[MAX_LEVELS + 1], *all = allocate((int64_t)leaves->ranks * count, sizeof *all);
    for (int n = 0; n < count; n++)
        own[n] = nodes[coarsest + n].list.count;
    MPI_Allgather(own, count, MPI_INT64_T, all, count, MPI_INT64_T, MPI_COMM_WORLD);
    for (int level = coarsest; level <= finest; level++) {
        plan_delivery(leaves, all + level - coarsest, count, &nodes[level]);
        levels[level] = receive_level(leaves, level, &nodes[level]);
        delivery_free(&nodes[level].delivery);
        free(nodes[level].list.items);
    }
    free(all);
    share_owners(levels + coarsest, count);
    return find_destinations(leaves, levels);
}
