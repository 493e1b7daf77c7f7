#include "src/diagnostics/spectra/lattice.h"

#include <stdlib.h>

#include "src/util/comm.h"

struct message {
    struct leaf leaf;
    double coefficients[];
};

static int64_t message_size(const struct domain *domain)
{
    return (int64_t)(sizeof(struct message) + (size_t)domain->scheme->basis.modes * sizeof(double));
}

/* The points of a leaf along one axis. A point on a face belongs to the cell above it. */
struct reach {
    int64_t index, first, end;
};

static void find_reach(const struct lattice *lattice, struct leaf leaf,
                       struct reach reach[MAX_DIMENSIONS])
{
    const struct grid *grid = &lattice->domain->mesh.grid;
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

static void route_cell(struct lattice *lattice, int64_t cell)
{
    const struct pencils *pencils = &lattice->pencils;
    struct reach reach[MAX_DIMENSIONS];
    find_reach(lattice, lattice->domain->mesh.leaves[cell], reach);
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        if (reach[axis].first == reach[axis].end)
            return;
    const int64_t *points = pencils->points, columns = pencils->columns, rows = pencils->rows;
    for (int64_t row = part_holding(points[2], reach[2].first, rows);
         row <= part_holding(points[2], reach[2].end - 1, rows); row++)
        for (int64_t column = part_holding(points[1], reach[1].first, columns);
             column <= part_holding(points[1], reach[1].end - 1, columns); column++)
            *LIST_APPEND(lattice->routes) = (struct cell_for_rank){row * columns + column, cell};
}

/* The order of a rank's cells does not matter: each point has one cell. */
static int compare_ranks(const void *first, const void *second)
{
    return (int)(((const struct cell_for_rank *)first)->rank -
                 ((const struct cell_for_rank *)second)->rank);
}

void lattice_init(struct lattice *lattice, const struct domain *domain, int64_t per_cell)
{
    const struct mesh *mesh = &domain->mesh;
    int64_t points[MAX_DIMENSIONS] = {1, 1, 1};
    for (int axis = 0; axis < mesh->grid.dimensions; axis++)
        points[axis] = mesh->grid.cells[axis] * per_cell;
    *lattice = (struct lattice){domain, per_cell, .pencils = pencils_over(points, mesh->ranks)};
    for (int64_t cell = 0; cell < mesh->count; cell++)
        route_cell(lattice, cell);
    if (lattice->routes.count > 0)
        qsort(lattice->routes.items, (size_t)lattice->routes.count, sizeof *lattice->routes.items,
              compare_ranks);
    for (int64_t n = 0; n < lattice->routes.count; n++)
        delivery_add(&lattice->delivery.sent, lattice->routes.items[n].rank, 1);
    delivery_announce(&lattice->delivery);
}

void lattice_free(struct lattice *lattice)
{
    free(lattice->routes.items);
    delivery_free(&lattice->delivery);
}

/* One for each route. The caller frees them. */
static char *pack_cells(const struct lattice *lattice, scalar_field *field, void *context)
{
    const struct domain *domain = lattice->domain;
    const struct layout layout = {domain->layout.lanes, domain->scheme->basis.modes};
    const int64_t size = message_size(domain);
    char *messages = reallocate(NULL, lattice->routes.count, (size_t)size);
    double *coefficients =
        reallocate(NULL, layout_batch_offset(layout, domain->batches), sizeof(double));
#pragma omp parallel
    {
#pragma omp for
        for (int64_t batch = 0; batch < domain->batches; batch++)
            field(batch, context, coefficients + layout_batch_offset(layout, batch));
#pragma omp for
        for (int64_t n = 0; n < lattice->routes.count; n++) {
            struct message *message = (struct message *)(messages + n * size);
            message->leaf = domain->mesh.leaves[lattice->routes.items[n].cell];
            layout_get_cell(layout, coefficients, lattice->routes.items[n].cell,
                            message->coefficients);
        }
    }
    free(coefficients);
    return messages;
}

/* phi_n at one of a leaf's points along an axis. */
struct legendre {
    double phi[MAX_ORDER];
};

static inline struct legendre legendre_at(const struct lattice *lattice, struct leaf leaf,
                                          struct reach reach, int64_t point)
{
    const double xi =
        (double)(((2 * point + 1) << leaf.level) - (2 * reach.index + 1) * lattice->per_cell) /
        (double)lattice->per_cell;
    return (struct legendre){LEGENDRE_VALUES(xi)};
}

struct sampling {
    const struct lattice *lattice;
    struct pencil pencil;
    double *values;
};

/* Some of a cell's points along one axis. Their polynomials serve all the lines through them. */
enum { STRIP_POINTS = 8 };

struct strip {
    int64_t first, count;
    struct legendre at[STRIP_POINTS];
};

static void find_strip(const struct lattice *lattice, struct leaf leaf, struct reach reach,
                       int64_t first, struct strip *strip)
{
    strip->first = first;
    strip->count = reach.end - first < STRIP_POINTS ? reach.end - first : STRIP_POINTS;
    for (int64_t n = 0; n < strip->count; n++)
        strip->at[n] = legendre_at(lattice, leaf, reach, first + n);
}

static inline double series_at(const double *coefficients, int terms, const struct legendre *at)
{
    double value = coefficients[0];
    for (int i = 1; i < terms; i++)
        value += coefficients[i] * at->phi[i];
    return value;
}

static void sample_plane(const struct sampling *sampling, const struct message *message,
                         const struct strip *x, const struct strip *y, struct reach z, int64_t at)
{
    const struct basis *basis = &sampling->lattice->domain->scheme->basis;
    const int64_t *first = sampling->pencil.first, *size = sampling->pencil.size;
    const struct legendre at_z = legendre_at(sampling->lattice, message->leaf, z, at);
    double plane[MAX_ORDER][MAX_ORDER] = {{0}};
    for (int m = 0; m < basis->modes; m++)
        plane[basis->degree[m][0]][basis->degree[m][1]] +=
            message->coefficients[m] * at_z.phi[basis->degree[m][2]];
    double *row = sampling->values + ((at - first[2]) * size[1] + y->first - first[1]) * size[0];
    for (int64_t j = 0; j < y->count; j++, row += size[0]) {
        double line[MAX_ORDER] = {0};
        for (int i = 0; i < basis->order; i++)
            line[i] = series_at(plane[i], basis->order - i, &y->at[j]);
        for (int64_t n = 0; n < x->count; n++)
            row[x->first + n] = series_at(line, basis->order, &x->at[n]);
    }
}

static void sample_cell(const struct sampling *sampling, const struct message *message)
{
    const int64_t *first = sampling->pencil.first, *size = sampling->pencil.size;
    struct reach reach[MAX_DIMENSIONS];
    find_reach(sampling->lattice, message->leaf, reach);
    for (int a = 1; a < MAX_DIMENSIONS; a++) {
        reach[a].first = reach[a].first > first[a] ? reach[a].first : first[a];
        reach[a].end = reach[a].end < first[a] + size[a] ? reach[a].end : first[a] + size[a];
    }
    struct strip x, y;
    for (int64_t j = reach[1].first; j < reach[1].end; j += STRIP_POINTS)
        for (int64_t i = reach[0].first; i < reach[0].end; i += STRIP_POINTS) {
            find_strip(sampling->lattice, message->leaf, reach[0], i, &x);
            find_strip(sampling->lattice, message->leaf, reach[1], j, &y);
            for (int64_t z = reach[2].first; z < reach[2].end; z++)
                sample_plane(sampling, message, &x, &y, reach[2], z);
        }
}

static void sample_cells(const void *messages, int64_t count, void *context)
{
    const struct sampling *sampling = context;
    const int64_t size = message_size(sampling->lattice->domain);
#pragma omp parallel for
    for (int64_t n = 0; n < count; n++)
        sample_cell(sampling, (const struct message *)((const char *)messages + n * size));
}

double *lattice_sample(const struct lattice *lattice, scalar_field *field, void *context)
{
    struct sampling sampling = {
        lattice, pencils_share(&lattice->pencils, PENCIL_OF_SAMPLES, comm_rank()), NULL};
    char *messages = pack_cells(lattice, field, context);
    sampling.values = allocate(pencil_points(sampling.pencil), sizeof *sampling.values);
    delivery_in_portions(&lattice->delivery, messages, (size_t)message_size(lattice->domain),
                         sample_cells, &sampling);
    free(messages);
    return sampling.values;
}
