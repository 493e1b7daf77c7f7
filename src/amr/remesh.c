#include "src/amr/remesh.h"

#include <inttypes.h>
#include <stdlib.h>

#include "src/amr/cell_cost.h"
#include "src/amr/field_transfer.h"
#include "src/amr/new_owners.h"
#include "src/dg/boundary/open_boundaries.h"
#include "src/dg/storage.h"
#include "src/diagnostics/memory_estimate.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"

struct progress {
    int64_t leaves, splits, merges;
};

/* The new cells of this rank's stretch, and where the coefficients of each are: in the old state,
 * or in `fresh`, which holds the children, then the parents, then the cells from other ranks. */
struct remeshing {
    struct solution *solution;
    const struct terms *terms;
    struct costing old;
    struct progress totals;
    int64_t *splits, *merges;             /* old cells; of a family, its first */
    int64_t first_parent, first_received; /* cells of `fresh` */
    struct stored *fresh;
    int64_t count;
    struct leaf *leaves;
    int64_t *sources; /* offsets, as in struct cell_arrays */
    int32_t *costs;   /* NULL on a single rank */
};

static bool starts_merge(const struct remeshing *r, int64_t cell)
{
    return r->old.changes[cell] == CHANGE_MERGE &&
           leaf_child_number(&r->old.mesh->grid, r->old.mesh->leaves[cell]) == 0;
}

static struct progress count_changes(const struct remeshing *r, int64_t first, int64_t end)
{
    struct progress found = {0};
    for (int64_t cell = first; cell < end; cell++) {
        found.leaves += r->old.changes[cell] == CHANGE_NONE;
        found.splits += r->old.changes[cell] == CHANGE_SPLIT;
        found.merges += starts_merge(r, cell);
    }
    found.leaves += found.splits * grid_children(&r->old.mesh->grid) + found.merges;
    return found;
}

static void list_changes(const struct remeshing *r, int64_t first, int64_t end, struct progress at)
{
    const struct mesh *mesh = r->old.mesh;
    const struct layout layout = r->solution->domain.layout;
    const int64_t lanes = layout.lanes;
    const int children = grid_children(&mesh->grid);
    for (int64_t cell = first; cell < end; cell++) {
        const struct leaf leaf = mesh->leaves[cell];
        const int64_t next = at.leaves;
        if (r->old.changes[cell] == CHANGE_NONE) {
            r->leaves[at.leaves] = leaf;
            r->sources[at.leaves++] = layout_cell_offset(layout, cell);
        } else if (starts_merge(r, cell)) {
            r->leaves[at.leaves] = (struct leaf){leaf.key, leaf.level - 1};
            r->sources[at.leaves++] = ~layout_cell_offset(layout, r->first_parent + at.merges);
            r->merges[at.merges++] = cell;
        } else if (r->old.changes[cell] == CHANGE_SPLIT) {
            for (int child = 0; child < children; child++) { /* one batch for each child number */
                r->leaves[at.leaves] = leaf_child(&mesh->grid, leaf, child);
                r->sources[at.leaves++] = ~layout_cell_offset(
                    layout, (at.splits / lanes * children + child) * lanes + at.splits % lanes);
            }
            r->splits[at.splits++] = cell;
        }
        for (int64_t n = next; r->costs && n < at.leaves; n++)
            r->costs[n] =
                cell_cost(&r->old, cell, (int)(n - next)) + terms_cost(r->terms, r->solution, cell);
    }
}

/* Turns what each part of the old cells has into what comes before it. */
static void make_lists(struct remeshing *r, struct progress *parts, int count)
{
    for (int n = 0; n < count; n++) {
        const struct progress own = parts[n];
        parts[n] = r->totals;
        r->totals.leaves += own.leaves;
        r->totals.splits += own.splits;
        r->totals.merges += own.merges;
    }
    const struct layout layout = r->solution->domain.layout;
    r->first_parent =
        layout_batches(layout, r->totals.splits) * grid_children(&r->old.mesh->grid) * layout.lanes;
    r->first_received = r->first_parent + layout_batches(layout, r->totals.merges) * layout.lanes;
    r->count = r->totals.leaves;
    r->splits = reallocate(NULL, r->totals.splits, sizeof *r->splits);
    r->merges = reallocate(NULL, r->totals.merges, sizeof *r->merges);
    r->leaves = reallocate(NULL, r->count, sizeof *r->leaves);
    r->sources = reallocate(NULL, r->count, sizeof *r->sources);
    if (r->old.mesh->ranks > 1)
        r->costs = reallocate(NULL, r->count, sizeof *r->costs);
}

static void list_new_leaves(struct remeshing *r)
{
    const int64_t cells = r->old.mesh->count;
    const int count = cells > CELLS_WORTH_THREADS ? machine_threads() : 1;
    struct progress parts[count];
#pragma omp parallel if (count > 1)
    {
#pragma omp for
        for (int n = 0; n < count; n++)
            parts[n] = count_changes(r, cells * n / count, cells * (n + 1) / count);
#pragma omp single
        make_lists(r, parts, count);
#pragma omp for nowait
        for (int n = 0; n < count; n++)
            list_changes(r, cells * n / count, cells * (n + 1) / count, parts[n]);
    }
}

static bool has_room(const struct solution *solution, int64_t own, int64_t total,
                     struct error *error)
{
    const int64_t limit = solution->config->amr.max_cells;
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
        for (int64_t batch = 0; batch < layout_batches(layout, r->totals.splits); batch++) {
            int64_t cells[MAX_LANES] = {0};
            for (int lane = 0; lane < layout.lanes; lane++)
                cells[lane] = layout_cell_offset(
                    layout, r->splits[layout_cell_in_lane(layout, r->totals.splits, batch, lane)]);
            struct stored *children =
                storage_batch(domain, r->fresh, batch * grid_children(&domain->mesh.grid));
            domain->kernels->prolong(domain->scheme, (struct cell_arrays){state, NULL}, cells,
                                     children);
            for (int64_t n = batch * layout.lanes, lane = 0;
                 lane < layout.lanes && n < r->totals.splits; lane++, n++)
                terms_after_split(r->terms, r->solution, r->splits[n], children, (int)lane);
        }
#pragma omp for
        for (int64_t batch = 0; batch < layout_batches(layout, r->totals.merges); batch++)
            domain_restrict_families(
                domain, state, r->merges, r->totals.merges, batch,
                storage_batch(domain, r->fresh, r->first_parent / layout.lanes + batch));
    }
}

/* A cell on its way to another rank. */
struct message {
    struct leaf leaf;
    double coefficients[];
};

enum { MESSAGES_WORTH_THREADS = 64 };

static void migrate(struct remeshing *r, const struct partition *partition)
{
    const struct domain *domain = &r->solution->domain;
    const struct layout layout = domain->layout;
    const struct migration m = partition_migration(partition);
    const int64_t size =
        (int64_t)sizeof(struct message) + layout.cell_size * (int64_t)sizeof(double);
    const int64_t received = m.received_before + m.received_after;
    const int64_t sent = m.sent_before + m.sent_after;
    if (sent + received == 0)
        return;
    char *outgoing = reallocate(NULL, sent, (size_t)size);
    char *incoming = reallocate(NULL, received, (size_t)size);
#pragma omp parallel for if (sent > MESSAGES_WORTH_THREADS)
    for (int64_t n = 0; n < sent; n++) {
        const int64_t cell = n < m.sent_before ? n : n + m.kept;
        const int64_t source = r->sources[cell];
        struct message *message = (struct message *)(outgoing + n * size);
        message->leaf = r->leaves[cell];
        storage_get_cell(domain,
                         source >= 0 ? storage_at(domain->scheme, r->solution->registers[0], source)
                                     : storage_at(domain->scheme, r->fresh, ~source),
                         0, message->coefficients);
    }
    partition_exchange(partition, (size_t)size, outgoing, incoming);
    free(outgoing);

    struct leaf *leaves = reallocate(NULL, received + m.kept, sizeof *leaves);
    int64_t *sources = reallocate(NULL, received + m.kept, sizeof *sources);
#pragma omp parallel for if (m.kept > CELLS_WORTH_THREADS)
    for (int64_t n = 0; n < m.kept; n++) {
        leaves[m.received_before + n] = r->leaves[m.sent_before + n];
        sources[m.received_before + n] = r->sources[m.sent_before + n];
    }
#pragma omp parallel for if (received > MESSAGES_WORTH_THREADS)
    for (int64_t n = 0; n < received; n++) {
        const int64_t cell = n < m.received_before ? n : n + m.kept;
        const struct message *message = (const struct message *)(incoming + n * size);
        leaves[cell] = message->leaf;
        sources[cell] = ~layout_cell_offset(layout, r->first_received + n);
        storage_put_cell(domain, r->fresh, r->first_received + n, message->coefficients);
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

static void reserve_memory(struct remeshing *r, const struct partition *partition, int64_t total,
                           struct error *error)
{
    const struct layout layout = r->solution->domain.layout;
    const int64_t received = partition->share.count - partition_migration(partition).kept;
    if (!has_room(r->solution, partition->share.count, total, error))
        return;
    r->fresh = try_allocate_batches(layout_batches(layout, r->first_received + received) *
                                    (int64_t)storage_batch_bytes(&r->solution->domain));
    if (!r->fresh || !solution_reserve(r->solution, partition->share.count))
        fail(error, STATUS_SOLUTION_FAILED, "at t = %.10g there is no memory for a larger mesh",
             r->solution->now.time);
}

/* One reduction tells whether every rank has room, and how even the shares are. */
static bool agree_on_plan(struct adaptation *adaptation, const struct partition *partition,
                          const struct tally *all, struct error *error)
{
    enum { FAILED, CELLS, COST, FIGURES };
    const int64_t own[FIGURES] = {failed(error), partition->share.count, partition->share.cost};
    int64_t most[FIGURES];
    MPI_Allreduce(own, most, FIGURES, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    if (most[FAILED])
        return comm_agree(error);
    adaptation->meshes++;
    adaptation->repartitions += partition->is_evened;
    adaptation->largest_imbalance =
        fmax(adaptation->largest_imbalance, partition_imbalance(most[CELLS], all->cells));
    adaptation->largest_cost_imbalance =
        fmax(adaptation->largest_cost_imbalance, partition_imbalance(most[COST], all->cost));
    return true;
}

static void change_mesh(struct remeshing *r, const struct partition *partition, int64_t total)
{
    struct solution *solution = r->solution;
    double *carried[MAX_MESH_FIELDS] = {0};
    for (int n = 0; n < solution->field_count; n++)
        if (!solution->fields[n].kind.is_derived)
            carried[n] = field_transfer_remesh(&solution->fields[n], &solution->domain,
                                               r->old.changes, partition);
    make_fresh_cells(r);
    migrate(r, partition);
    collect_state(r);
    const struct mesh mesh =
        new_owners_mesh(partition, r->old.mesh, r->old.neighbours, r->leaves, total);
    r->leaves = NULL;
    struct domain old = solution_change_mesh(solution, mesh);
    open_boundaries_move(&old, &solution->domain, partition);
    domain_free(&old);
    for (int n = 0; n < solution->field_count; n++) {
        struct mesh_field *field = &solution->fields[n];
        for (int64_t cell = 0; carried[n] && cell < mesh.count; cell++)
            mesh_field_put(field, &solution->domain, cell,
                           carried[n] + cell * field->layout.cell_size);
        free(carried[n]);
    }
}

bool remesh(struct adaptation *adaptation, struct solution *solution, const struct terms *terms,
            const signed char *changes, struct error *error)
{
    struct domain *domain = &solution->domain;
    balance_exchange(&domain->neighbours, &domain->halo, changes);
    struct remeshing r = {
        .solution = solution,
        .terms = terms,
        .old = {&domain->mesh, &domain->neighbours, changes, domain->halo.incoming}};
    list_new_leaves(&r);
    const struct census census = partition_census((struct holding){
        &solution->config->grid, r.leaves, r.costs, r.count, r.totals.splits + r.totals.merges});
    if (census.all.changes > 0) {
        struct partition partition;
        partition_plan(&partition, &census, solution->config->amr.imbalance);
        reserve_memory(&r, &partition, census.all.cells, error);
        if (agree_on_plan(adaptation, &partition, &census.all, error)) {
            adaptation->most_cells = adaptation_most_cells(adaptation, &domain->mesh);
            terms_before_remesh(terms, solution, changes, &partition);
            change_mesh(&r, &partition, census.all.cells);
            terms_after_remesh(terms, solution);
        }
        partition_free(&partition);
    }
    free(r.splits);
    free(r.merges);
    free(r.fresh);
    free(r.leaves);
    free(r.sources);
    free(r.costs);
    return !failed(error);
}
