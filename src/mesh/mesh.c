#include "src/mesh/mesh.h"

#include <mpi.h>
#include <stdlib.h>

#include "kernels/kernels.h"
#include "src/base/comm.h"
#include "src/base/memory.h"

int64_t mesh_share_start(int64_t total, int rank, int ranks)
{
    /* In a small share, evenness counts for more than the widest batches. */
    const int64_t lanes =
        total / ranks < (int64_t)MAX_LANES * MAX_LANES ? MAX_LANES / 2 : MAX_LANES;
    const int64_t batches = (total + lanes - 1) / lanes;
    const int64_t spare = batches % ranks;
    const int64_t start = lanes * (batches / ranks * rank + (rank < spare ? rank : spare));
    return start < total ? start : total;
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
    uint64_t *first_key = allocate(ranks + 1, sizeof *first_key);
    for (int r = 0; r <= ranks; r++) {
        const int64_t start = mesh_share_start(total, r, ranks);
        first_key[r] = start < total ? grid_base_leaf(grid, start).key : UINT64_MAX;
    }
    *mesh = (struct mesh){*grid, leaves, count, first, total, rank, ranks, first_key};
}

void mesh_init(struct mesh *mesh, const struct grid *grid, struct leaf *leaves, int64_t count)
{
    *mesh = (struct mesh){
        .grid = *grid, .leaves = leaves, .count = count, .rank = comm_rank(), .ranks = comm_size()};
    struct piece {
        uint64_t first_key, count;
    } own = {count > 0 ? leaves[0].key : 0, (uint64_t)count};
    struct piece *pieces = allocate(mesh->ranks, sizeof *pieces);
    MPI_Allgather(&own, 2, MPI_UINT64_T, pieces, 2, MPI_UINT64_T, MPI_COMM_WORLD);

    mesh->first_key = allocate(mesh->ranks + 1, sizeof *mesh->first_key);
    mesh->first_key[mesh->ranks] = UINT64_MAX;
    for (int r = mesh->ranks - 1; r >= 0; r--) {
        mesh->first_key[r] = pieces[r].count > 0 ? pieces[r].first_key : mesh->first_key[r + 1];
        mesh->total += (int64_t)pieces[r].count;
        mesh->first += r < mesh->rank ? (int64_t)pieces[r].count : 0;
    }
    free(pieces);
}

void mesh_free(struct mesh *mesh)
{
    free(mesh->leaves);
    free(mesh->first_key);
    *mesh = (struct mesh){0};
}

int mesh_owner(const struct mesh *mesh, uint64_t key)
{
    int low = 0;
    for (int high = mesh->ranks; high - low > 1;) {
        const int middle = low + (high - low) / 2;
        if (mesh->first_key[middle] <= key)
            low = middle;
        else
            high = middle;
    }
    return low;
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
