#include "src/io/snapshots/tracer_group.h"

#include <stdlib.h>

#include "src/physics/tracers/remeshing.h"
#include "src/util/comm.h"

#define GROUP "tracers"

enum { WORD_BYTES = 8, RIDER_WORDS = sizeof(struct rider) / WORD_BYTES };

static struct slab_dataset dataset_of(enum tracer_dataset which, int64_t rows, int dimensions)
{
    static const char *const names[TRACER_DATASETS] = {GROUP "/count", GROUP "/id", GROUP "/place",
                                                       GROUP "/riders"};
    const int64_t words[TRACER_DATASETS] = {1, 1, dimensions, RIDER_WORDS};
    return (struct slab_dataset){names[which],
                                 which == TRACER_PLACE ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64, rows,
                                 words[which] * WORD_BYTES};
}

static int axes_of(enum tracer_dataset which)
{
    return which >= TRACER_PLACE ? 2 : 1;
}

/* Items in memory, with one row at the start of each. */
struct rows {
    char *items;
    int64_t stride, bytes;
};

static void give_rows(int64_t done, int64_t count, void *rows, void *context)
{
    const struct rows *r = context;
    for (int64_t n = 0; n < count; n++)
        memcpy((char *)rows + n * r->bytes, r->items + (done + n) * r->stride, (size_t)r->bytes);
}

static void take_rows(int64_t done, int64_t count, void *rows, void *context)
{
    const struct rows *r = context;
    for (int64_t n = 0; n < count; n++)
        memcpy(r->items + (done + n) * r->stride, (char *)rows + n * r->bytes, (size_t)r->bytes);
}

static struct rows rows_of(enum tracer_dataset which, struct slab_dataset dataset, void *items)
{
    if (which == TRACER_COUNT || which == TRACER_RIDERS)
        return (struct rows){items, dataset.row_bytes, dataset.row_bytes};
    const size_t offset =
        which == TRACER_ID ? offsetof(struct tracer, id) : offsetof(struct tracer, place);
    return (struct rows){(char *)items + offset, sizeof(struct tracer), dataset.row_bytes};
}

struct tracer_group tracer_group_plan(struct swarm *swarm, const struct solution *solution)
{
    struct tracer_group group = {.swarm = swarm, .solution = solution};
    if (!swarm)
        return group;
    const struct mesh *mesh = &solution->domain.mesh;
    swarm_sort_fully(swarm, mesh->count);
    int64_t *ids = allocate(swarm->riders.count, sizeof *ids);
    for (int64_t n = 0; n < swarm->riders.count; n++)
        ids[n] = swarm->riders.items[n].id;
    group.order = id_order_of(ids, swarm->riders.count, swarm->next_id);
    free(ids);
    group.first_in_gas = comm_sum_before(swarm->in_gas.count);
    const int64_t in_gas = comm_sum(swarm->in_gas.count);
    const int64_t rows[TRACER_DATASETS] = {mesh->total, in_gas, in_gas, group.order.total};
    for (enum tracer_dataset d = 0; d < TRACER_DATASETS; d++) {
        group.datasets[d] = dataset_of(d, rows[d], mesh->grid.dimensions);
        group.bytes += rows[d] * group.datasets[d].row_bytes;
    }
    return group;
}

void tracer_group_free(struct tracer_group *group)
{
    id_order_free(&group->order);
}

bool tracer_group_lay_out(hid_t file, const struct tracer_group *group)
{
    if (!group->swarm)
        return true;
    bool is_whole =
        H5Gclose(H5Gcreate2(file, GROUP, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)) >= 0 &&
        h5_write_attribute(file, GROUP, "mass", H5T_NATIVE_DOUBLE, 0, &group->swarm->mass) &&
        h5_write_attribute(file, GROUP, "next_id", H5T_NATIVE_INT64, 0, &group->swarm->next_id);
    for (enum tracer_dataset d = 0; is_whole && d < TRACER_DATASETS; d++) {
        const struct slab_dataset dataset = group->datasets[d];
        const hsize_t shape[] = {(hsize_t)dataset.rows, (hsize_t)dataset.row_bytes / WORD_BYTES};
        is_whole = h5_create_array(file, dataset.name, dataset.type, axes_of(d), shape, NULL);
    }
    return is_whole;
}

bool tracer_group_seal(hid_t file, const struct tracer_group *group)
{
    bool is_whole = true;
    for (enum tracer_dataset d = 0; group->swarm && d < TRACER_DATASETS; d++)
        is_whole &= h5_write_attribute(file, group->datasets[d].name, "crc32", H5T_NATIVE_INT64, 0,
                                       &group->checksums[d]);
    return is_whole;
}

bool tracer_group_fill(const struct h5_filler *filler, struct tracer_group *group)
{
    const struct swarm *swarm = group->swarm;
    if (!swarm)
        return true;
    const struct mesh *mesh = &group->solution->domain.mesh;
    const struct {
        void *items;
        int64_t first, count;
    } own[TRACER_DATASETS] = {{swarm_count_by_cell(swarm, mesh->count), mesh->first, mesh->count},
                              {swarm->in_gas.items, group->first_in_gas, swarm->in_gas.count},
                              {swarm->in_gas.items, group->first_in_gas, swarm->in_gas.count},
                              {id_order_apply(&group->order, swarm->riders.items, RIDER_WORDS),
                               group->order.first, group->order.count}};
    bool is_whole = true;
    for (enum tracer_dataset d = 0; is_whole && d < TRACER_DATASETS; d++) {
        struct rows rows = rows_of(d, group->datasets[d], own[d].items);
        const struct slabs slabs = {
            H5I_INVALID_HID, filler, own[d].first,
            own[d].count,    &rows,  config_io_tuning(group->solution->config).round_bytes};
        group->checksums[d] = slabs_write(slabs, group->datasets[d], give_rows);
        is_whole = group->checksums[d] >= 0;
    }
    free(own[TRACER_COUNT].items);
    free(own[TRACER_RIDERS].items);
    return is_whole;
}

/* Each function on it is collective, and gives all ranks the same. */
struct reading {
    hid_t file;
    struct swarm *swarm;
    const struct solution *solution;
    int doublings;
    struct slab_dataset datasets[TRACER_DATASETS];
};

static bool read_shapes(struct reading *r, int64_t cells)
{
    bool is_whole =
        h5_read_attribute(r->file, GROUP, "mass", H5T_NATIVE_DOUBLE, 1, &r->swarm->mass) == 1 &&
        h5_read_attribute(r->file, GROUP, "next_id", H5T_NATIVE_INT64, 1, &r->swarm->next_id) ==
            1 &&
        r->swarm->mass > 0.0 && isfinite(r->swarm->mass) && is_possible_count(r->swarm->next_id);
    for (enum tracer_dataset d = 0; d < TRACER_DATASETS; d++) {
        struct slab_dataset *dataset = &r->datasets[d];
        *dataset = dataset_of(d, 0, r->solution->config->grid.dimensions);
        const struct h5_shape shape = h5_dataset_shape(r->file, dataset->name);
        dataset->rows = shape.size[0];
        is_whole &= shape.rank == axes_of(d) && shape.size[0] >= 0 &&
                    (d == TRACER_COUNT || shape.size[0] <= r->swarm->next_id) &&
                    (shape.rank == 1 || shape.size[1] == dataset->row_bytes / WORD_BYTES);
    }
    return !comm_max(!is_whole || r->datasets[TRACER_COUNT].rows != cells ||
                     r->datasets[TRACER_PLACE].rows != r->datasets[TRACER_ID].rows);
}

static bool read_rows(const struct reading *r, enum tracer_dataset which, int64_t first,
                      int64_t count, void *items)
{
    const struct slab_dataset dataset = r->datasets[which];
    struct rows rows = rows_of(which, dataset, items);
    const int64_t found =
        slabs_read((struct slabs){r->file, NULL, first, count, &rows,
                                  config_io_tuning(r->solution->config).round_bytes},
                   dataset, take_rows);
    int64_t expected = found; /* a user who edits a dataset deletes its checksum */
    h5_read_attribute(r->file, dataset.name, "crc32", H5T_NATIVE_INT64, 1, &expected);
    return !comm_max(found < 0 || found != expected);
}

static bool is_possible(const struct reading *r, const struct tracer *tracer)
{
    bool is_inside = true;
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        is_inside &= tracer->place[axis] >= 0.0 && tracer->place[axis] <= 1.0;
    return is_inside && tracer->id >= 0 && tracer->id < r->swarm->next_id;
}

static bool read_in_gas(const struct reading *r, const int64_t *counts, int64_t cells)
{
    const int64_t total = r->datasets[TRACER_ID].rows;
    int64_t own = 0;
    for (int64_t cell = 0; cell < cells && own <= total; cell++)
        own += counts[cell] >= 0 && counts[cell] <= total ? counts[cell] : total + 1;
    if (comm_sum(own) != total)
        return false;
    struct tracer *tracers = allocate(own, sizeof *tracers);
    r->swarm->in_gas = (tracer_list){tracers, own, own};
    const int64_t first = comm_sum_before(own);
    if (!read_rows(r, TRACER_ID, first, own, tracers) ||
        !read_rows(r, TRACER_PLACE, first, own, tracers))
        return false;
    bool is_whole = true;
    for (int64_t cell = 0; cell < cells; cell++)
        for (int64_t n = 0; n < counts[cell]; n++, tracers++) {
            is_whole &= is_possible(r, tracers);
            tracers->cell = cell << r->solution->config->grid.dimensions * r->doublings;
            remeshing_descend(tracers, r->solution, r->doublings);
        }
    return !comm_max(!is_whole);
}

static bool read_riders(const struct reading *r)
{
    const int64_t total = r->datasets[TRACER_RIDERS].rows;
    const int64_t first = mesh_share_start(total, comm_rank(), comm_size());
    const int64_t count = mesh_share_start(total, comm_rank() + 1, comm_size()) - first;
    struct rider *riders = r->swarm->riders.items = allocate(count, sizeof *riders);
    r->swarm->riders.count = r->swarm->riders.capacity = count;
    bool is_whole = read_rows(r, TRACER_RIDERS, first, count, riders);
    for (int64_t n = 0; n < count; n++)
        is_whole &= riders[n].id >= 0 && riders[n].id < r->swarm->next_id && riders[n].sink >= 0;
    return !comm_max(!is_whole);
}

static bool read_group(struct reading *r)
{
    const struct mesh *mesh = &r->solution->domain.mesh;
    const int shift = mesh->grid.dimensions * r->doublings;
    const int64_t cells = mesh->count >> shift;
    int64_t *counts = allocate(cells, sizeof *counts);
    const bool is_whole = read_shapes(r, mesh->total >> shift) &&
                          read_rows(r, TRACER_COUNT, mesh->first >> shift, cells, counts) &&
                          read_in_gas(r, counts, cells) && read_riders(r);
    free(counts);
    return is_whole;
}

bool tracer_group_read(struct swarm *swarm, const struct solution *solution, const char *path,
                       int doublings, struct error *error)
{
    if (!swarm)
        return true;
    const struct io_tuning tuning = config_io_tuning(solution->config);
    const hid_t file = h5_open_parallel(path, &tuning);
    if (comm_max(file < 0))
        return fail(error, STATUS_FILE_ERROR, "cannot read the tracers of %s", path);
    struct reading reading = {
        .file = file, .swarm = swarm, .solution = solution, .doublings = doublings};
    if (comm_max(H5Lexists(file, GROUP, H5P_DEFAULT) != 0) && !read_group(&reading))
        fail(error, STATUS_FILE_ERROR,
             "%s is damaged: its tracers are corrupt; tracers.count=0 goes on without them", path);
    H5Fclose(file);
    return !failed(error);
}
