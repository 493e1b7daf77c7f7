#include "src/amr/remesh.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/cost/memory_estimate.h"
#include "src/discrete/storage.h"
#include "src/machine/machine.h"
#include "src/mesh/balance.h"
#include "src/mesh/partition.h"
#include "src/sweep/open_sides.h"

/* The new cells of this rank's stretch, and where the weights of each are: in the old state, or
 * in `fresh`, which holds the children, then the parents, then the cells from other ranks. */
struct remeshing {
    struct solution *solution;
    cell_list splits, merges;
    int64_t first_parent, first_received; /* cells of `fresh` */
    struct stored *fresh;
    int64_t count;
    struct leaf *leaves;
    int64_t *sources; /* offsets, as in struct cell_arrays */
};

static void add_leaf(struct remeshing *r, struct leaf leaf, int64_t source)
{
    r->leaves[r->count] = leaf;
    r->sources[r->count++] = source;
}

static void list_new_leaves(struct remeshing *r, const signed char *changes)
{
    const struct mesh *mesh = &r->solution->domain.mesh;
    const struct layout layout = r->solution->domain.layout;
    const int64_t lanes = layout.lanes;
    const int children = grid_children(&mesh->grid);
    r->splits = balance_list(mesh, changes, CHANGE_SPLIT);
    r->merges = balance_list(mesh, changes, CHANGE_MERGE);
    r->first_parent = layout_batches(layout, r->splits.count) * children * lanes;
    r->first_received = r->first_parent + layout_batches(layout, r->merges.count) * lanes;
    const int64_t count = mesh->count + (r->splits.count - r->merges.count) * (children - 1);
    r->leaves = allocate(count, sizeof *r->leaves);
    r->sources = allocate(count, sizeof *r->sources);

    for (int64_t cell = 0, splits = 0, merges = 0; cell < mesh->count; cell++) {
        const struct leaf leaf = mesh->leaves[cell];
        if (changes[cell] == CHANGE_NONE) {
            add_leaf(r, leaf, layout_cell_offset(layout, cell));
        } else if (changes[cell] == CHANGE_MERGE) {
            add_leaf(r, (struct leaf){leaf.key, leaf.level - 1},
                     ~layout_cell_offset(layout, r->first_parent + merges++));
            cell += children - 1;
        } else {
            for (int child = 0; child < children; child++) /* one batch for each child number */
                add_leaf(r, leaf_child(&mesh->grid, leaf, child),
                         ~layout_cell_offset(layout, (splits / lanes * children + child) * lanes +
                                                         splits % lanes));
            splits++;
        }
    }
}

static bool has_room(const struct solution *solution, const struct partition *partition,
                     struct error *error)
{
    const int64_t limit = solution->config->amr.max_cells;
    const int64_t total = partition->new_start[comm_size()];
    const int64_t own = partition->new_start[comm_rank() + 1] - partition->new_start[comm_rank()];
    if (limit >= 0 && total > limit)
        return fail(error, STATUS_SOLUTION_FAILED,
                    "at t = %.10g the mesh needs %" PRId64
                    " cells, more than amr.max_cells = %" PRId64,
                    solution->now.time, total, limit);
    if ((double)own * (double)estimate_bytes_per_cell(solution->config) > machine_memory_per_rank())
        return fail(error, STATUS_SOLUTION_FAILED,
                    "at t = %.10g the mesh needs %" PRId64 " cells, more than the memory holds; "
                    "raise amr.threshold, or use more nodes",
                    solution->now.time, total);
    return true;
}

static void make_fresh_cells(struct remeshing *r)
{
    const struct domain *domain = &r->solution->domain;
    const struct layout layout = domain->layout;
    const struct stored *state = r->solution->registers[0];
#pragma omp parallel
    {
#pragma omp for nowait
        for (int64_t batch = 0; batch < layout_batches(layout, r->splits.count); batch++) {
            int64_t cells[MAX_LANES] = {0};
            for (int lane = 0; lane < layout.lanes; lane++)
                cells[lane] = layout_cell_offset(
                    layout,
                    r->splits.items[layout_cell_in_lane(layout, r->splits.count, batch, lane)]);
            domain->kernels->prolong(
                domain->scheme, (struct cell_arrays){state, NULL}, cells,
                storage_batch(domain, r->fresh, batch * grid_children(&domain->mesh.grid)));
        }
#pragma omp for
        for (int64_t batch = 0; batch < layout_batches(layout, r->merges.count); batch++)
            domain_restrict_families(
                domain, state, r->merges.items, r->merges.count, batch,
                storage_batch(domain, r->fresh, r->first_parent / layout.lanes + batch));
    }
}

/* A cell on its way to another rank. */
struct parcel {
    struct leaf leaf;
    double weights[];
};

static void migrate(struct remeshing *r, const struct partition *partition)
{
    const struct domain *domain = &r->solution->domain;
    const struct layout layout = domain->layout;
    const struct migration m = partition_migration(partition);
    const int64_t size =
        (int64_t)sizeof(struct parcel) + layout.cell_size * (int64_t)sizeof(double);
    const int64_t received = m.received_before + m.received_after;
    char *outgoing = allocate(m.sent_before + m.sent_after, (size_t)size);
    char *incoming = allocate(received, (size_t)size);
    for (int64_t n = 0; n < m.sent_before + m.sent_after; n++) {
        const int64_t cell = n < m.sent_before ? n : n + m.kept;
        const int64_t source = r->sources[cell];
        struct parcel *parcel = (struct parcel *)(outgoing + n * size);
        parcel->leaf = r->leaves[cell];
        storage_get_cell(domain,
                         source >= 0 ? storage_at(domain->scheme, r->solution->registers[0], source)
                                     : storage_at(domain->scheme, r->fresh, ~source),
                         0, parcel->weights);
    }
    partition_exchange(partition, (size_t)size, outgoing, incoming);
    free(outgoing);

    struct leaf *leaves = allocate(received + m.kept, sizeof *leaves);
    int64_t *sources = allocate(received + m.kept, sizeof *sources);
    memcpy(leaves + m.received_before, r->leaves + m.sent_before, (size_t)m.kept * sizeof *leaves);
    memcpy(sources + m.received_before, r->sources + m.sent_before,
           (size_t)m.kept * sizeof *sources);
    for (int64_t n = 0; n < received; n++) {
        const int64_t cell = n < m.received_before ? n : n + m.kept;
        const struct parcel *parcel = (const struct parcel *)(incoming + n * size);
        leaves[cell] = parcel->leaf;
        sources[cell] = ~layout_cell_offset(layout, r->first_received + n);
        storage_put_cell(domain, r->fresh, r->first_received + n, parcel->weights);
    }
    free(incoming);
    free(r->leaves);
    free(r->sources);
    r->leaves = leaves;
    r->sources = sources;
    r->count = received + m.kept;
}

/* Assembles the new state in the second register, and then makes that the first. */
static void collect_state(const struct remeshing *r)
{
    struct solution *solution = r->solution;
    const struct domain *domain = &solution->domain;
    const struct cell_arrays arrays = {solution->registers[0], r->fresh};
#pragma omp parallel for
    for (int64_t batch = 0; batch < layout_batches(domain->layout, r->count); batch++) {
        int64_t cells[MAX_LANES] = {0};
        for (int lane = 0; lane < domain->layout.lanes; lane++)
            cells[lane] = r->sources[layout_cell_in_lane(domain->layout, r->count, batch, lane)];
        domain->kernels->collect(domain->scheme, arrays, cells,
                                 storage_batch(domain, solution->registers[1], batch));
    }
    solution_swap_state(solution, 1);
}

static bool reserve_memory(struct remeshing *r, const struct partition *partition,
                           struct error *error)
{
    const struct layout layout = r->solution->domain.layout;
    const struct migration m = partition_migration(partition);
    const int64_t received = m.received_before + m.received_after;
    if (has_room(r->solution, partition, error)) {
        r->fresh = try_allocate_batches(layout_batches(layout, r->first_received + received) *
                                        (int64_t)storage_batch_bytes(&r->solution->domain));
        if (!r->fresh || !solution_reserve(r->solution, received + m.kept))
            fail(error, STATUS_SOLUTION_FAILED, "at t = %.10g there is no memory for a larger mesh",
                 r->solution->now.time);
    }
    return comm_agree(error);
}

bool remesh(struct adaptation *adaptation, struct solution *solution, const signed char *changes,
            struct error *error)
{
    const struct config *config = solution->config;
    struct remeshing r = {.solution = solution};
    struct partition partition;
    list_new_leaves(&r, changes);
    partition_plan(&partition, &config->grid, r.leaves, r.count, config->amr.imbalance);
    if (reserve_memory(&r, &partition, error)) {
        make_fresh_cells(&r);
        migrate(&r, &partition);
        collect_state(&r);
        struct mesh mesh;
        mesh_init(&mesh, &config->grid, r.leaves, r.count);
        r.leaves = NULL;
        struct domain old = solution_change_mesh(solution, mesh);
        open_sides_move(&old, &solution->domain);
        adaptation->most_cells = adaptation_most_cells(adaptation, &old.mesh);
        domain_free(&old);
        adaptation->meshes++;
        adaptation->repartitions += partition.is_evened;
        adaptation->largest_imbalance =
            fmax(adaptation->largest_imbalance, partition_imbalance(&partition));
    }
    partition_free(&partition);
    free(r.splits.items);
    free(r.merges.items);
    free(r.fresh);
    free(r.leaves);
    free(r.sources);
    return !failed(error);
}
