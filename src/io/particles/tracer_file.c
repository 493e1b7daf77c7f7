#include "src/io/particles/tracer_file.h"

#include <stdlib.h>

#include "src/diagnostics/physical.h"
#include "src/diagnostics/statistics/quantities.h"
#include "src/io/snapshots/slabs.h"
#include "src/physics/sinks/sinks.h"
#include "src/physics/tracers/id_order.h"
#include "src/physics/tracers/tracers.h"
#include "src/util/files/shared_file.h"

enum { COLUMN_ID, COLUMN_POSITION, COLUMN_FIELD, WORD_BYTES = 8 };

struct dataset {
    const char *name;
    hid_t type;
    int words;    /* for each tracer */
    void *values; /* of this rank's tracers: those in the gas, and then the riders */
    int64_t checksum;
};

struct writing {
    const struct solution *solution;
    const struct swarm *swarm;
    struct listing fields;
    struct quantities quantities;
    int count;
    struct dataset datasets[COLUMN_FIELD + MAX_LISTED + 1];
    struct id_order order;
};

static void *add_dataset(struct writing *w, const char *name, hid_t type, int words)
{
    void *values = reallocate(NULL, w->swarm->in_gas.count + w->swarm->riders.count,
                              (size_t)words * WORD_BYTES);
    w->datasets[w->count++] = (struct dataset){name, type, words, values, 0};
    return values;
}

static struct lodestone_gas gas_at(const struct scheme *scheme, const double *coefficients,
                                   const double fractions[MAX_DIMENSIONS])
{
    const struct basis *basis = &scheme->basis;
    const double phi[MAX_DIMENSIONS][MAX_ORDER] = {LEGENDRE_VALUES(2.0 * fractions[0] - 1.0),
                                                   LEGENDRE_VALUES(2.0 * fractions[1] - 1.0),
                                                   LEGENDRE_VALUES(2.0 * fractions[2] - 1.0)};
    double u[MAX_ROWS] = {0};
    for (int m = 0; m < basis->modes; m++) {
        const int *degree = basis->degree[m];
        const double value = phi[0][degree[0]] * phi[1][degree[1]] * phi[2][degree[2]];
        for (int row = 0; row < scheme->variables; row++)
            u[row] += value * coefficients[row * basis->modes + m];
    }
    return gas_from_conserved(scheme, u);
}

/* Of the tracers from the `first` up to the `end`, which are in one cell. */
static void sample_cell(const struct writing *w, const struct hull *hull,
                        const struct fields *derived, int64_t first, int64_t end)
{
    const struct solution *solution = w->solution;
    const struct grid *grid = &solution->domain.mesh.grid;
    const struct tracer *tracers = w->swarm->in_gas.items;
    const struct leaf leaf = solution->domain.mesh.leaves[tracers[first].cell];
    double coefficients[MAX_ROWS * MAX_MODES], density[MAX_MODES];
    int64_t index[MAX_DIMENSIONS];
    leaf_index(grid, leaf, index);
    storage_get_cell(&solution->domain, solution->registers[0], tracers[first].cell, coefficients);
    memcpy(density, coefficients, (size_t)solution->scheme.basis.modes * sizeof *density);
    if (w->fields.count > 0)
        physical_scale(hull, &solution->scheme, coefficients);
    for (int64_t n = first; n < end; n++) {
        double fractions[MAX_DIMENSIONS] = {0}, values[MAX_QUANTITIES];
        tracer_locate(&tracers[n], &solution->scheme.basis, density, fractions);
        ((int64_t *)w->datasets[COLUMN_ID].values)[n] = tracers[n].id;
        for (int axis = 0; axis < MAX_DIMENSIONS && axis < grid->dimensions; axis++)
            ((double *)w->datasets[COLUMN_POSITION].values)[n * grid->dimensions + axis] =
                grid->lower[axis] +
                ((double)index[axis] + fractions[axis]) * grid_cell_size(grid, leaf.level);
        if (w->fields.count > 0)
            quantities_of_gas(&w->quantities, derived, solution->scheme.eos.gamma,
                              gas_at(&solution->scheme, coefficients, fractions), values);
        for (int f = 0; f < w->fields.count; f++)
            ((double *)w->datasets[COLUMN_FIELD + f].values)[n] = values[f];
    }
}

static void sample_gas(const struct writing *w)
{
    const struct hull hull = hull_of(&w->solution->scheme.basis, 1.0);
    const struct fields derived = quantities_fields(&w->quantities, w->solution->config);
    const tracer_list list = w->swarm->in_gas;
#pragma omp parallel for schedule(dynamic, 1024)
    for (int64_t first = 0; first < list.count; first++) {
        if (first > 0 && list.items[first - 1].cell == list.items[first].cell)
            continue;
        int64_t end = first + 1;
        while (end < list.count && list.items[end].cell == list.items[first].cell)
            end++;
        sample_cell(w, &hull, &derived, first, end);
    }
}

/* A rider is where its sink is, and has no gas about it. */
static void add_riders(struct writing *w, const struct bodies *sinks)
{
    const int64_t in_gas = w->swarm->in_gas.count;
    int64_t *hosts = add_dataset(w, "sink", H5T_NATIVE_INT64, 1);
    for (int64_t n = 0; n < in_gas; n++)
        hosts[n] = -1;
    for (int64_t n = in_gas; n < in_gas + w->swarm->riders.count; n++) {
        const struct rider rider = w->swarm->riders.items[n - in_gas];
        const struct body *sink = &sinks->list.items[rider.sink];
        hosts[n] = rider.sink;
        ((int64_t *)w->datasets[COLUMN_ID].values)[n] = rider.id;
        memcpy((double *)w->datasets[COLUMN_POSITION].values + n * COUNT_OF(sink->position),
               sink->position, sizeof sink->position);
        for (int f = 0; f < w->fields.count; f++)
            ((double *)w->datasets[COLUMN_FIELD + f].values)[n] = NAN;
    }
}

static bool lay_out(hid_t file, void *context)
{
    const struct writing *w = context;
    const struct solution *solution = w->solution;
    const struct grid *grid = &solution->config->grid;
    bool is_whole =
        h5_write_attribute(file, "/", "time", H5T_NATIVE_DOUBLE, 0, &solution->now.time) &&
        h5_write_attribute(file, "/", "step", H5T_NATIVE_INT64, 0, &solution->step) &&
        h5_write_attribute(file, "/", "mass", H5T_NATIVE_DOUBLE, 0, &w->swarm->mass) &&
        h5_write_attribute(file, "/", "lower", H5T_NATIVE_DOUBLE, grid->dimensions, grid->lower) &&
        h5_write_attribute(file, "/", "upper", H5T_NATIVE_DOUBLE, grid->dimensions, grid->upper);
    for (int d = 0; is_whole && d < w->count; d++) {
        const hsize_t shape[] = {(hsize_t)w->order.total, (hsize_t)w->datasets[d].words};
        is_whole = h5_create_array(file, w->datasets[d].name, w->datasets[d].type,
                                   d == COLUMN_POSITION ? 2 : 1, shape, NULL);
    }
    return is_whole;
}

struct share {
    char *values;
    int64_t row_bytes;
};

static void give_rows(int64_t done, int64_t count, void *rows, void *context)
{
    const struct share *share = context;
    memcpy(rows, share->values + done * share->row_bytes, (size_t)(count * share->row_bytes));
}

/* One dataset at a time is sorted, so that the others are not held twice. */
static bool fill(const struct h5_filler *filler, void *context)
{
    struct writing *w = context;
    for (struct dataset *d = w->datasets; d < w->datasets + w->count; d++) {
        struct share share = {id_order_apply(&w->order, d->values, d->words),
                              (int64_t)d->words * WORD_BYTES};
        d->checksum = slabs_write(
            (struct slabs){H5I_INVALID_HID, filler, w->order.first, w->order.count, &share,
                           config_io_tuning(w->solution->config).round_bytes},
            (struct slab_dataset){d->name, d->type, w->order.total, share.row_bytes}, give_rows);
        free(share.values);
        if (d->checksum < 0)
            return false;
    }
    return true;
}

static bool write_checksums(hid_t file, void *context)
{
    const struct writing *w = context;
    bool is_whole = true;
    for (const struct dataset *d = w->datasets; d < w->datasets + w->count; d++)
        is_whole &= h5_write_attribute(file, d->name, "crc32", H5T_NATIVE_INT64, 0, &d->checksum);
    return is_whole;
}

bool tracer_file_write(const struct solution *solution, const struct terms *terms, const char *path,
                       struct error *error)
{
    const struct config *config = solution->config;
    struct swarm *swarm = tracers_of(terms);
    swarm_sort(swarm, solution->domain.mesh.count);
    struct writing w = {
        .solution = solution, .swarm = swarm, .fields = statistics_listing(config, LIST_TRACERS)};
    const int64_t *ids = add_dataset(&w, "id", H5T_NATIVE_INT64, 1);
    add_dataset(&w, "position", H5T_NATIVE_DOUBLE, config->grid.dimensions);
    for (int f = 0; f < w.fields.count; f++) {
        quantities_include(&w.quantities, config, w.fields.item[f].name[0]);
        add_dataset(&w, w.fields.item[f].name[0], H5T_NATIVE_DOUBLE, 1);
    }
    sample_gas(&w);
    if (sinks_of(terms))
        add_riders(&w, sinks_of(terms));
    w.order = id_order_of(ids, swarm->in_gas.count + swarm->riders.count, swarm->next_id);
    struct shared_file content = {0, lay_out, fill, write_checksums, &w, config_io_tuning(config)};
    for (int d = 0; d < w.count; d++)
        content.bytes += w.order.total * w.datasets[d].words * WORD_BYTES;
    shared_file_write(content, path, error);
    for (int d = 0; d < w.count; d++)
        free(w.datasets[d].values);
    id_order_free(&w.order);
    return !failed(error);
}
