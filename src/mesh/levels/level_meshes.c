#include "src/mesh/levels/level_meshes.h"

#include <mpi.h>
#include <stdlib.h>

#include "src/mesh/tags.h"
#include "src/util/delivery.h"
#include "src/util/peers.h"

/* A leaf on its way to its level's owner. */
struct message {
    uint64_t key;
    int8_t level;
    struct nesting nesting;
};

/* How many leaves of each level there are. */
struct counts {
    int64_t of[MAX_LEVELS + 1];
};

static void add_counts(const void *earlier, const void *later, void *sum)
{
    for (int level = 0; level <= MAX_LEVELS; level++)
        ((struct counts *)sum)->of[level] =
            ((const struct counts *)earlier)->of[level] + ((const struct counts *)later)->of[level];
}

/* Gives the key at which each rank's share of each level begins, as [level][rank]. The rank that
 * has the leaf at a cut moves that back to its parent's key. */
static uint64_t *find_cuts(const struct mesh *mesh, int levels, struct counts *totals)
{
    struct counts own = {0}, places, after;
    for (int64_t cell = 0; cell < mesh->count; cell++)
        own.of[mesh->leaves[cell].level]++;
    peers_scan(&own, &places, &after, sizeof own, add_counts, TAG_CENSUS);
    add_counts(&places, &own, totals);
    add_counts(totals, &after, totals);
    const int64_t count = (int64_t)levels * mesh->ranks;
    uint64_t *found = allocate(count, sizeof *found), *cuts = allocate(count, sizeof *cuts);
    int64_t next[MAX_LEVELS + 1] = {0}; /* the place of a later cut */
    for (const struct leaf *leaf = mesh->leaves; leaf < mesh->leaves + mesh->count; leaf++) {
        const int64_t place = places.of[leaf->level]++, total = totals->of[leaf->level];
        if (place < next[leaf->level])
            continue;
        const int rank = mesh_share_owner(total, place, mesh->ranks);
        if (place == mesh_share_start(total, rank, mesh->ranks))
            found[leaf->level * mesh->ranks + rank] =
                leaf->key & ~(grid_span(&mesh->grid, leaf->level - (leaf->level > 0)) - 1);
        next[leaf->level] = mesh_share_start(total, rank + 1, mesh->ranks);
    }
    MPI_Allreduce(found, cuts, (int)count, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    free(found);
    return cuts;
}

/* A rank whose cut has moved back onto the one before it leaves that one's owner nothing. */
static struct mesh share_of(const struct mesh *leaves, int64_t total, const uint64_t *cuts)
{
    struct mesh mesh = {
        .grid = leaves->grid, .total = total, .rank = leaves->rank, .ranks = leaves->ranks};
    struct owners *owners = &mesh.owners;
    owners->items = allocate(mesh.ranks, sizeof *owners->items);
    for (int rank = 0; rank < mesh.ranks && mesh_share_start(total, rank, mesh.ranks) < total;
         rank++) {
        owners->count -=
            owners->count > 0 && owners->items[owners->count - 1].first_key == cuts[rank];
        owners->items[owners->count++] = (struct owner){cuts[rank], rank};
    }
    for (int64_t n = 0; n < owners->count; n++)
        if (owners->items[n].rank == mesh.rank) {
            mesh.first_key = owners->items[n].first_key;
            mesh.end_key = n + 1 < owners->count ? owners->items[n + 1].first_key : UINT64_MAX;
        }
    return mesh;
}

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

static struct message *send_leaves(struct level_meshes *made, const struct mesh *mesh,
                                   const struct neighbours *neighbours, struct delivery *delivery)
{
    int64_t *next = allocate(mesh->ranks, sizeof *next);
    made->destinations = reallocate(NULL, mesh->count, sizeof *made->destinations);
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        const struct leaf leaf = mesh->leaves[cell];
        next[made->destinations[cell] = mesh_owner(&made->of[leaf.level].mesh, leaf.key)]++;
    }
    for (int64_t rank = 0, first = 0; rank < mesh->ranks; rank++) {
        delivery_add(&delivery->sent, rank, next[rank]);
        first += next[rank];
        next[rank] = first - next[rank];
    }
    struct message *sent = allocate(mesh->count, sizeof *sent);
    for (int64_t cell = 0; cell < mesh->count; cell++)
        sent[next[made->destinations[cell]]++] = (struct message){
            mesh->leaves[cell].key, (int8_t)mesh->leaves[cell].level, nesting_of(neighbours, cell)};
    delivery_announce(delivery);
    struct message *received = delivery_whole(delivery, sent, sizeof *sent);
    free(sent);
    free(next);
    return received;
}

/* The ranks follow the curve, so each level's leaves come in the order of their keys. */
static void take_in(struct level_meshes *made, const struct message *received, shipment_list from,
                    int coarsest, int finest)
{
    struct counts counts = {0};
    made->newcomer_count = delivery_count(from);
    made->newcomers = reallocate(NULL, made->newcomer_count, sizeof *made->newcomers);
    for (int64_t n = 0; n < made->newcomer_count; n++)
        counts.of[received[n].level]++;
    for (int level = coarsest; level <= finest; level++) {
        made->of[level].mesh.leaves = reallocate(NULL, counts.of[level], sizeof(struct leaf));
        made->of[level].nesting = reallocate(NULL, counts.of[level], sizeof(struct nesting));
    }
    for (int64_t sender = 0, n = 0; sender < from.count; sender++)
        for (const int64_t end = n + from.items[sender].count; n < end; n++) {
            struct level_mesh *level = &made->of[received[n].level];
            const int64_t cell = level->mesh.count++;
            level->mesh.leaves[cell] = (struct leaf){received[n].key, received[n].level};
            level->nesting[cell] = received[n].nesting;
            made->newcomers[n] =
                (struct newcomer){(int32_t)from.items[sender].rank, received[n].level, cell};
        }
}

void level_meshes_make(struct level_meshes *made, const struct mesh *leaves,
                       const struct neighbours *neighbours, int coarsest, int finest)
{
    struct counts totals;
    uint64_t *cuts = find_cuts(leaves, finest + 1, &totals);
    for (int64_t level = coarsest; level <= finest; level++)
        made->of[level] = (struct level_mesh){
            .mesh = share_of(leaves, totals.of[level], cuts + level * leaves->ranks)};
    free(cuts);
    struct delivery delivery = {0};
    struct message *received = send_leaves(made, leaves, neighbours, &delivery);
    take_in(made, received, delivery.received, coarsest, finest);
    free(received);
    delivery_free(&delivery);
}
