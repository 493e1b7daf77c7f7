#include "src/mesh/mesh.h"

#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#include "kernels/kernels.h"
#include "src/util/comm.h"
#include "src/util/memory.h"

/* Every rank has `each` batches, and the first `spare` ranks one more. */
struct shares {
    int64_t lanes, each, spare;
};

static struct shares shares_of(int64_t total, int ranks)
{
    /* In a small share, evenness counts for more than the widest batches. */
    const int64_t lanes =
        total / ranks < (int64_t)MAX_LANES * MAX_LANES ? MAX_LANES / 2 : MAX_LANES;
    const int64_t batches = (total + lanes - 1) / lanes;
    return (struct shares){lanes, batches / ranks, batches % ranks};
}

int64_t mesh_share_start(int64_t total, int rank, int ranks)
{
    const struct shares s = shares_of(total, ranks);
    const int64_t start = s.lanes * (s.each * rank + (rank < s.spare ? rank : s.spare));
    return start < total ? start : total;
}

int mesh_share_owner(int64_t total, int64_t place, int ranks)
{
    const struct shares s = shares_of(total, ranks);
    const int64_t batch = place / s.lanes;
    return (int)(batch < s.spare * (s.each + 1) ? batch / (s.each + 1)
                                                : (batch - s.spare) / s.each);
}

static uint64_t base_key(const struct grid *grid, int64_t place)
{
    return place < grid_base_count(grid) ? grid_base_leaf(grid, place).key : UINT64_MAX;
}

void mesh_init_base(struct mesh *mesh, const struct grid *grid, int rank, int ranks)
{
    const int64_t total = grid_base_count(grid);
    const int64_t first = mesh_share_start(total, rank, ranks);
    const int64_t count = mesh_share_start(total, rank + 1, ranks) - first;
    struct leaf *leaves = allocate(count, sizeof *leaves);
#pragma omp parallel for
    for (int64_t i = 0; i < count; i++)
        leaves[i] = grid_base_leaf(grid, first + i);
    *mesh = (struct mesh){.grid = *grid,
                          .leaves = leaves,
                          .count = count,
                          .first = first,
                          .total = total,
                          .rank = rank,
                          .ranks = ranks,
                          .first_key = base_key(grid, first),
                          .end_key = base_key(grid, first + count),
                          .has_base_shares = true};
}

void mesh_init(struct mesh *mesh, const struct grid *grid, struct leaf *leaves, int64_t count)
{
    *mesh = (struct mesh){
        .grid = *grid, .leaves = leaves, .count = count, .rank = comm_rank(), .ranks = comm_size()};
    struct stretch {
        uint64_t first_key, count;
    } own = {count > 0 ? leaves[0].key : UINT64_MAX, (uint64_t)count};
    struct stretch *all = allocate(mesh->ranks, sizeof *all);
    MPI_Allgather(&own, 2, MPI_UINT64_T, all, 2, MPI_UINT64_T, MPI_COMM_WORLD);

    mesh->first_key = own.first_key;
    mesh->end_key = UINT64_MAX;
    struct owners *owners = &mesh->owners;
    owners->items = allocate(mesh->ranks, sizeof *owners->items);
    for (int r = 0; r < mesh->ranks; r++) {
        if (all[r].count == 0)
            continue;
        if (owners->count > 0 && owners->items[owners->count - 1].rank == mesh->rank)
            mesh->end_key = all[r].first_key;
        owners->items[owners->count++] = (struct owner){all[r].first_key, r};
        mesh->total += (int64_t)all[r].count;
        mesh->first += r < mesh->rank ? (int64_t)all[r].count : 0;
    }
    free(all);
}

void mesh_forget_owners(struct mesh *mesh)
{
    free(mesh->owners.items);
    mesh->owners = (struct owners){0};
}

void mesh_free(struct mesh *mesh)
{
    free(mesh->leaves);
    mesh_forget_owners(mesh);
    *mesh = (struct mesh){0};
}

int mesh_owner(const struct mesh *mesh, uint64_t key)
{
    if (mesh->has_base_shares)
        return mesh_share_owner(mesh->total, grid_base_place(&mesh->grid, key), mesh->ranks);
    assert(mesh->owners.count > 0);
    const struct owner *owner = mesh->owners.items;
    for (int64_t length = mesh->owners.count; length > 1; length -= length / 2)
        owner += owner[length / 2].first_key <= key ? length / 2 : 0;
    return (int)owner->rank;
}

int64_t leaves_find(const struct leaf *leaves, int64_t count, uint64_t key, int64_t near)
{
    int64_t low = near;
    int64_t high = near + 1;
    for (int64_t step = 1; low > 0 && leaves[low].key > key; step *= 4) {
        high = low;
        low = low > step ? low - step : 0;
    }
    for (int64_t step = 1; high < count && leaves[high].key <= key; step *= 4) {
        low = high;
        high = high + step < count ? high + step : count;
    }
    for (int64_t length = high - low; length > 1;) {
        const int64_t half = length / 2;
        low += leaves[low + half].key <= key ? half : 0;
        length -= half;
    }
    return low;
}
