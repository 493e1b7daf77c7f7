#include "src/physics/sinks/formation.h"

#include <mpi.h>
#include <stdlib.h>

#include "src/physics/self_gravity/self_gravity.h"
#include "src/util/comm.h"

/* The densest cells that are looked at in one step. */
enum { MOST_PEAKS = 256 };

/* Of the squeeze's trace. Less counts as none, or round-off would decide in a straight filament. */
#define LEAST_STRETCH 1e-3

/* Of the gas's mass, at the start. */
#define MOST_UNRESOLVED 0.25

/* A sink forms no nearer to another than this many accretion radii. */
#define CLEARANCE 2.0

struct peak {
    double density, position[3];
    uint64_t key;
};

typedef LIST_OF(struct peak) peak_list;

static int by_density(const void *first, const void *second)
{
    const struct peak *a = first, *b = second;
    return a->density != b->density ? (a->density < b->density ? 1 : -1)
                                    : (a->key > b->key) - (a->key < b->key);
}

static void keep_densest(peak_list *peaks)
{
    if (peaks->count > 0)
        qsort(peaks->items, (size_t)peaks->count, sizeof *peaks->items, by_density);
    peaks->count = peaks->count < MOST_PEAKS ? peaks->count : MOST_PEAKS;
}

static bool are_within(const struct grid *grid, const double one[3], const double other[3],
                       double distance)
{
    double offset[3];
    sphere_offset(grid, one, other, offset);
    return squared_length(offset) < distance * distance;
}

static bool is_clear(const struct bodies *sinks, const struct grid *grid, const double position[3],
                     double radius)
{
    for (int64_t n = 0; n < sinks->list.count; n++)
        if (are_within(grid, sinks->list.items[n].position, position, CLEARANCE * radius))
            return false;
    return true;
}

/* The top of the density's parabola along each axis, within the cell. */
static void find_top(const struct part *part, int64_t cell, double position[3])
{
    const struct domain *domain = &part->solution->domain;
    const struct basis *basis = &domain->scheme->basis;
    double u[MAX_ROWS * MAX_MODES];
    storage_get_cell(domain, part->state, cell, u);
    leaf_centre(&domain->mesh.grid, domain->mesh.leaves[cell], position);
    for (int axis = 0; axis < 3; axis++) {
        const double slope = ROOT_3 * u[1 + axis];
        const double bend = basis->order > 2 ? -3.0 * ROOT_5 * u[basis->axial_mode[axis][2]] : u[0];
        position[axis] +=
            slope == 0.0 ? 0.0 : 0.5 * domain->cell_size[cell] * slope / fmax(bend, fabs(slope));
    }
}

static peak_list find_dense_cells(const struct bodies *sinks, const struct part *part,
                                  double radius)
{
    const struct solution *solution = part->solution;
    const struct mesh *mesh = &solution->domain.mesh;
    peak_list peaks = {0};
#pragma omp parallel for if (mesh->count > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        if (mesh->leaves[cell].level < mesh->grid.levels)
            continue;
        double means[MAX_ROWS];
        storage_get_means(&solution->domain, part->state, cell, means);
        const struct lodestone_gas gas = gas_from_conserved(&solution->scheme, means);
        if (!(gas.rho > near_gas_threshold(solution, &gas, radius)))
            continue;
        struct peak peak = {.density = gas.rho, .key = mesh->leaves[cell].key};
        find_top(part, cell, peak.position);
        if (is_clear(sinks, &mesh->grid, peak.position, radius))
#pragma omp critical(lodestone_merge)
            *LIST_APPEND(peaks) = peak;
    }
    keep_densest(&peaks);
    return peaks;
}

/* Gives every rank the densest of all ranks'. */
static peak_list gather(peak_list own)
{
    const int ranks = comm_size(), bytes = (int)own.count * (int)sizeof *own.items;
    int *sizes = allocate(ranks, sizeof *sizes), *starts = allocate(ranks + 1, sizeof *starts);
    MPI_Allgather(&bytes, 1, MPI_INT, sizes, 1, MPI_INT, MPI_COMM_WORLD);
    for (int rank = 0; rank < ranks; rank++)
        starts[rank + 1] = starts[rank] + sizes[rank];
    peak_list all = {allocate(starts[ranks], 1), starts[ranks] / (int)sizeof *own.items, 0};
    MPI_Allgatherv(own.items, bytes, MPI_BYTE, all.items, sizes, starts, MPI_BYTE, MPI_COMM_WORLD);
    free(sizes);
    free(starts);
    keep_densest(&all);
    return all;
}

/* A peak has no denser cell within the radius. */
static void drop_slopes(peak_list *peaks, const struct grid *grid, double radius)
{
    bool is_peak[MOST_PEAKS];
    for (int64_t n = 0; n < peaks->count; n++) {
        is_peak[n] = true;
        for (int64_t denser = 0; is_peak[n] && denser < n; denser++)
            is_peak[n] =
                !are_within(grid, peaks->items[denser].position, peaks->items[n].position, radius);
    }
    int64_t kept = 0;
    for (int64_t n = 0; n < peaks->count; n++)
        if (is_peak[n])
            peaks->items[kept++] = peaks->items[n];
    peaks->count = kept;
}

/* Over the accretion sphere. All are weighted by mass; x is the offset. */
enum {
    MASS,
    OF_X,
    OF_V = OF_X + 3,
    OF_G = OF_V + 3,
    OF_XG = OF_G + 3,
    OF_XV = OF_XG + 9,
    OF_VV,
    PRESSURE,
    FIELD_SQUARED,
    DENSER, /* than the peak, which may lie on the slope towards a sink */
    SUMS
};

static void add_cell(const struct sync_point *point, const struct near_gas *near, double peak,
                     struct exact_sum *sums)
{
    const struct lodestone_gas *gas = &near->gas;
    double g[3], terms[SUMS] = {[MASS] = 1.0,
                                [OF_VV] = squared_length(gas->v),
                                [PRESSURE] = gas->pressure / gas->rho,
                                [FIELD_SQUARED] = squared_length(gas->b) / gas->rho,
                                [DENSER] = gas->rho > peak};
    self_gravity_of_cell(point, near->part, near->cell, g);
    for (int a = 0; a < 3; a++) {
        terms[OF_X + a] = near->offset[a];
        terms[OF_V + a] = gas->v[a];
        terms[OF_G + a] = g[a];
        terms[OF_XV] += near->offset[a] * gas->v[a];
        for (int b = 0; b < 3; b++)
            terms[OF_XG + 3 * a + b] = near->offset[a] * g[b];
    }
    exact_sum_add_each(sums, SUMS, terms, 1, gas->rho * near->size * near->size * near->size);
}

static bool is_positive_definite(double m[3][3])
{
    const double minor = m[0][0] * m[1][1] - m[0][1] * m[0][1];
    return m[0][0] > 0.0 && minor > 0.0 &&
           minor * m[2][2] + 2.0 * m[0][1] * m[0][2] * m[1][2] - m[0][0] * m[1][2] * m[1][2] -
                   m[1][1] * m[0][2] * m[0][2] >
               0.0;
}

/* All is judged in the frame that falls with the gas, so that the tide counts but no uniform pull.
 * The potential then has a minimum there if gravity squeezes along every direction. The trace of
 * that squeeze is the virial, and the mean depth of the gas's own potential is twice that. */
static bool collapses(const double *sums)
{
    double mean[SUMS], squeeze[3][3], virial = 0.0;
    for (int n = 0; n < SUMS; n++)
        mean[n] = sums[n] / sums[MASS];
    double expansion = mean[OF_XV];
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++)
            squeeze[a][b] = 0.5 * (mean[OF_X + a] * mean[OF_G + b] - mean[OF_XG + 3 * a + b] +
                                   mean[OF_X + b] * mean[OF_G + a] - mean[OF_XG + 3 * b + a]);
        virial += squeeze[a][a];
        expansion -= mean[OF_X + a] * mean[OF_V + a];
    }
    for (int n = 0; n < 9; n++)
        squeeze[n / 3][n % 3] =
            squeeze[n / 3][n % 3] / fabs(virial) + (n % 4 ? 0.0 : LEAST_STRETCH);
    const double thermal = 1.5 * mean[PRESSURE], magnetic = 0.5 * mean[FIELD_SQUARED];
    const double kinetic = 0.5 * (mean[OF_VV] - squared_length(mean + OF_V));
    return expansion < 0.0 && is_positive_definite(squeeze) && virial > thermal &&
           2.0 * virial > kinetic + thermal + magnetic;
}

void formation_add_sinks(struct bodies *sinks, struct gas_index *index,
                         const struct sync_point *point)
{
    const struct grid *grid = &point->leaves->config->grid;
    const double radius = sinks->radius * grid_cell_size(grid, grid->levels);
    const peak_list own = find_dense_cells(sinks, &point->parts[point->count - 1], radius);
    peak_list peaks = comm_max(own.count) > 0 ? gather(own) : (peak_list){0};
    free(own.items);
    if (peaks.count == 0)
        return;
    drop_slopes(&peaks, grid, radius);
    struct exact_sum *sums = allocate(peaks.count * SUMS, sizeof *sums);
    near_gas_list near = {0};
    for (int64_t n = 0; n < peaks.count; n++, near.count = 0) {
        for (int level = grid->levels; level >= 0 && level >= grid->levels - 1; level--)
            near_gas_find(index, point, level, peaks.items[n].position, radius, &near);
        for (int64_t c = 0; c < near.count; c++)
            add_cell(point, &near.items[c], peaks.items[n].density, sums + n * SUMS);
    }
    double *totals = exact_sum_table_totals(sums, peaks.count * SUMS);
    for (int64_t n = 0; n < peaks.count; n++) {
        const double *of = totals + n * SUMS, *at = peaks.items[n].position;
        if (of[DENSER] > 0.0 || !collapses(of) || !is_clear(sinks, grid, at, radius))
            continue;
        struct body sink = {
            .id = sinks->list.count, .position = {at[0], at[1], at[2]}, .level = grid->levels};
        for (int axis = 0; axis < 3; axis++)
            sink.velocity[axis] = of[OF_V + axis] / of[MASS];
        *LIST_APPEND(sinks->list) = sink;
    }
    free(totals);
    free(near.items);
    free(sums);
    free(peaks.items);
}

void formation_check_start(const struct solution *solution)
{
    const struct mesh *mesh = &solution->domain.mesh;
    const double radius =
        solution->config->sinks.radius * grid_cell_size(&mesh->grid, mesh->grid.levels);
    struct exact_sum sums[2] = {0};
    double means[MAX_ROWS], masses[2];
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        storage_get_means(&solution->domain, solution->registers[0], cell, means);
        const struct lodestone_gas gas = gas_from_conserved(&solution->scheme, means);
        exact_sum_add(&sums[gas.rho > near_gas_threshold(solution, &gas, radius)],
                      gas.rho * grid_cell_volume(&mesh->grid, mesh->leaves[cell].level));
    }
    exact_sum_totals(sums, 2, masses);
    const double share = masses[1] / (masses[0] + masses[1]);
    if (share > MOST_UNRESOLVED)
        comm_warn("%.0f %% of the gas starts dense enough for sinks, so the mesh will set their "
                  "number; raise amr.levels",
                  100.0 * share);
}
