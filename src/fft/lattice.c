#include "src/fft/lattice.h"

#include <stdalign.h>
#include <stdlib.h>

#include "src/base/comm.h"

struct parcel {
    struct leaf leaf;
    double weights[]; /* [component][mode] */
};

static int64_t parcel_size(const struct domain *domain)
{
    return (int64_t)(sizeof(struct parcel) +
                     3 * (size_t)domain->scheme->basis.modes * sizeof(double));
}

struct lattice lattice_over(const struct grid *grid, int64_t per_cell)
{
    struct lattice lattice = {grid->dimensions, per_cell, {1, 1, 1}, .plane_size = 1};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        lattice.plane_size *= axis > 0 ? lattice.planes : 1;
        lattice.planes = lattice.points[axis] = grid->cells[axis] * per_cell;
    }
    lattice.first_plane = lattice_share_start(lattice.planes, comm_rank(), comm_size());
    lattice.end_plane = lattice_share_start(lattice.planes, comm_rank() + 1, comm_size());
    return lattice;
}

/* The points of a leaf along one axis. A point on a face belongs to the cell above it. */
struct reach {
    int64_t index, first, end;
};

static void find_reach(const struct lattice *lattice, const struct grid *grid, struct leaf leaf,
                       struct reach reach[MAX_DIMENSIONS])
{
    int64_t index[MAX_DIMENSIONS];
    leaf_index(grid, leaf, index);
    const int64_t parts = INT64_C(1) << leaf.level;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++) { /* point p lies at (p + 1/2) / per_cell */
        const int64_t low = 2 * index[axis] * lattice->per_cell + parts - 1;
        reach[axis] = axis < grid->dimensions
                          ? (struct reach){index[axis], low / (2 * parts),
                                           (low + 2 * lattice->per_cell) / (2 * parts)}
                          : (struct reach){0, 0, 1};
    }
}

/* Lists the ranks that need a leaf, and returns how many. `ranks` has room for per_cell. */
static int owners_of(const struct lattice *lattice, const struct mesh *mesh, struct leaf leaf,
                     int *ranks)
{
    struct reach reach[MAX_DIMENSIONS];
    find_reach(lattice, &mesh->grid, leaf, reach);
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        if (reach[axis].first == reach[axis].end)
            return 0;
    const struct reach planes = reach[lattice->dimensions - 1];
    int count = 0;
    for (int64_t plane = planes.first; plane < planes.end; plane++) {
        const int owner = (int)(plane * mesh->ranks / lattice->planes);
        if (count == 0 || ranks[count - 1] != owner)
            ranks[count++] = owner;
    }
    return count;
}

struct lattice_field lattice_collect(const struct lattice *lattice, const struct domain *domain,
                                     vector_field *field, void *context)
{
    const struct mesh *mesh = &domain->mesh;
    const struct layout layout = {domain->layout.lanes, 3 * domain->scheme->basis.modes};
    const int64_t size = parcel_size(domain);
    int *counts = allocate(mesh->ranks, sizeof *counts);
    int64_t *next = allocate(mesh->ranks + 1, sizeof *next);
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        int owners[lattice->per_cell];
        for (int n = owners_of(lattice, mesh, mesh->leaves[cell], owners); n > 0; n--)
            counts[owners[n - 1]]++;
    }
    for (int rank = 0; rank < mesh->ranks; rank++)
        next[rank + 1] = next[rank] + counts[rank];
    char *parcels = allocate(next[mesh->ranks], (size_t)size);
#pragma omp parallel for
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        alignas(64) double weights[3 * MAX_MODES * MAX_LANES];
        field(batch, context, weights);
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
            const struct leaf leaf = mesh->leaves[batch * layout.lanes + lane];
            int owners[lattice->per_cell];
            for (int n = owners_of(lattice, mesh, leaf, owners); n > 0; n--) {
                int64_t place = 0; /* their order does not matter: each point has one cell */
#pragma omp atomic capture
                place = next[owners[n - 1]]++;
                struct parcel *parcel = (struct parcel *)(parcels + place * size);
                parcel->leaf = leaf;
                layout_get_cell(layout, weights, lane, parcel->weights);
            }
        }
    }
    struct lattice_field received = {0};
    received.cells = comm_deliver(parcels, counts, (size_t)size, &received.count);
    free(parcels);
    free(next);
    free(counts);
    return received;
}

/* phi_n at one of a leaf's points along an axis. */
struct legendre {
    double phi[MAX_ORDER];
};

static struct legendre legendre_at(const struct lattice *lattice, struct leaf leaf,
                                   struct reach reach, int64_t point)
{
    const double xi =
        (double)(((2 * point + 1) << leaf.level) - (2 * reach.index + 1) * lattice->per_cell) /
        (double)lattice->per_cell;
    return (struct legendre){LEGENDRE_VALUES(xi)};
}

static void sample_cell(const struct lattice *lattice, const struct domain *domain,
                        struct leaf leaf, const double *weights, double *values)
{
    const struct basis *basis = &domain->scheme->basis;
    struct reach reach[MAX_DIMENSIONS];
    find_reach(lattice, &domain->mesh.grid, leaf, reach);
    struct reach *planes = &reach[lattice->dimensions - 1];
    planes->first = planes->first > lattice->first_plane ? planes->first : lattice->first_plane;
    planes->end = planes->end < lattice->end_plane ? planes->end : lattice->end_plane;
    for (int64_t z = reach[2].first; z < reach[2].end; z++)
        for (int64_t y = reach[1].first; y < reach[1].end; y++) {
            const struct legendre at_z = legendre_at(lattice, leaf, reach[2], z);
            const struct legendre at_y = legendre_at(lattice, leaf, reach[1], y);
            double line[MAX_ORDER] = {0};
            for (int m = 0; m < basis->modes; m++)
                line[basis->degree[m][0]] +=
                    weights[m] * at_y.phi[basis->degree[m][1]] * at_z.phi[basis->degree[m][2]];
            const int64_t row = (z * lattice->points[1] + y) * lattice->points[0] -
                                lattice->first_plane * lattice->plane_size;
            for (int64_t x = reach[0].first; x < reach[0].end; x++) {
                const struct legendre at_x = legendre_at(lattice, leaf, reach[0], x);
                for (int i = 0; i < basis->order; i++)
                    values[row + x] += line[i] * at_x.phi[i];
            }
        }
}

double *lattice_sample(const struct lattice *lattice, const struct domain *domain,
                       struct lattice_field field, int component)
{
    double *values =
        allocate((lattice->end_plane - lattice->first_plane) * lattice->plane_size, sizeof *values);
#pragma omp parallel for
    for (int64_t n = 0; n < field.count; n++) {
        const struct parcel *parcel =
            (const struct parcel *)(field.cells + n * parcel_size(domain));
        sample_cell(lattice, domain, parcel->leaf,
                    parcel->weights + (int64_t)component * domain->scheme->basis.modes, values);
    }
    return values;
}
