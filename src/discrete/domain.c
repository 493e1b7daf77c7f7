#include "src/discrete/domain.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/discrete/storage.h"
#include "src/machine/machine.h"
#include "src/plan/early.h"
#include "src/plan/fetches.h"
#include "src/plan/parcels.h"

/* A larger block solves fewer faces twice, until its open records outgrow the L2 cache. Threads
 * need several blocks each to finish together. */
static int64_t good_block_cells(const struct domain *domain)
{
    const int threads = machine_threads();
    const int64_t wanted_blocks = threads > 1 ? 8 * (int64_t)threads : 1;
    int64_t cells = 4096;
    while (cells > 64 && domain->mesh.count < wanted_blocks * cells)
        cells /= 2;
    return cells;
}

/* Cuts fall on multiples along the whole curve, where a regular mesh has compact cubes. A refined
 * one has none there, so it gets equal blocks of about that size. */
static void cut_blocks(struct domain *domain, int64_t block_cells)
{
    const int64_t batches = domain->batches;
    int64_t size = layout_batches(domain->layout, block_cells);
    int64_t skipped = domain->mesh.first / domain->layout.lanes % size;
    if (domain->mesh.total > grid_base_count(&domain->mesh.grid)) {
        const int64_t count = batches < size ? 1 : (batches + size / 2) / size;
        size = (batches + count - 1) / count;
        skipped = 0;
    }
    for (int64_t first = 0, end = size - skipped; first < batches; first = end, end += size)
        *LIST_APPEND(domain->blocks) = (struct block){
            .first_batch = first, .batches = (int)((end < batches ? end : batches) - first)};
}

static void plan_blocks(struct domain *domain, double overlap)
{
    const struct block_context context = {&domain->mesh, &domain->neighbours, &domain->ghost_places,
                                          domain->scheme, domain->layout};
    struct batch_faces *faces =
        early_choose(&context, domain->blocks.items, domain->blocks.count, overlap);
#pragma omp parallel for schedule(dynamic)
    for (int64_t b = 0; b < domain->blocks.count; b++)
        block_plan(&domain->blocks.items[b], &context, faces);
    free(faces);
    parcels_plan_departures(domain->blocks.items, domain->blocks.count, &context);
#pragma omp parallel for schedule(dynamic)
    for (int64_t b = 0; b < domain->blocks.count; b++)
        fetches_plan(&domain->blocks.items[b], &context);
}

static struct stored *allocate_batches(const struct domain *domain, int64_t numbers)
{
    struct stored *batches = try_allocate_batches(storage_bytes(domain->scheme, numbers));
    if (!batches)
        abort_run("out of memory for the mesh");
    return batches;
}

static void place_scratch(struct domain *domain, struct room *spare)
{
    const struct block *blocks = domain->blocks.items;
    for (int64_t b = 0; b < domain->blocks.count; b++)
        if (!block_has_remote_face(&blocks[b]) && blocks[b].scratch_size > domain->scratch_size)
            domain->scratch_size = blocks[b].scratch_size;
    int64_t used = machine_threads() * domain->scratch_size;
    domain->own_scratch_at = allocate(domain->blocks.count, sizeof *domain->own_scratch_at);
    for (int64_t b = 0; b < domain->blocks.count; b++) {
        domain->own_scratch_at[b] = used;
        used += block_has_remote_face(&blocks[b]) ? blocks[b].scratch_size : 0;
    }
    domain->scratch = room_for(storage_bytes(domain->scheme, used), spare);
}

static void place_child_means(struct domain *domain)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const int64_t per_batch = (int64_t)neighbours->faces * domain->layout.lanes;
    int64_t used = 0;
    domain->child_means_at = allocate(domain->batches, sizeof *domain->child_means_at);
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        const struct neighbour *across = neighbours->across + batch * per_batch;
        bool has_finer = false;
        for (int n = 0; n < neighbours->faces * domain_filled_lanes(domain, batch); n++)
            has_finer |= across[n].relation == NEIGHBOUR_FINER;
        domain->child_means_at[batch] = has_finer ? used : -1;
        used += has_finer ? grid_children(&domain->mesh.grid) * domain->scheme->variables *
                                domain->layout.lanes
                          : 0;
    }
    domain->child_means = allocate_batches(domain, used);
}

static void batch_sides(struct domain *domain)
{
    const int64_t boundaries = domain->neighbours.boundaries.count;
    int64_t filling[MAX_FACES] = {-1, -1, -1, -1, -1, -1};
    for (int64_t n = 0; n < boundaries; n++) {
        const struct cell_face inside = domain->neighbours.boundaries.items[n];
        if (filling[inside.face] < 0) {
            filling[inside.face] = domain->side_batches.count;
            *LIST_APPEND(domain->side_batches) = (struct side_batch){.face = inside.face};
        }
        struct side_batch *batch = &domain->side_batches.items[filling[inside.face]];
        for (int lane = batch->count; lane < MAX_LANES; lane++) {
            batch->boundary[lane] = n;
            batch->cell[lane] = inside.cell;
        }
        if (++batch->count == domain->layout.lanes)
            filling[inside.face] = -1;
    }
    domain->side_memory =
        allocate(boundaries * scheme_side_memory_size(domain->scheme), sizeof(double));
    domain->has_side_memory = allocate(boundaries, sizeof(bool));
    if (grid_has_side(&domain->mesh.grid, BOUNDARY_PLATE))
        domain->plates =
            allocate(boundaries * PLATE_NUMBERS * domain->scheme->basis.points, sizeof(double));
}

struct halo_parcels domain_parcels(const struct domain *domain)
{
    const int64_t numbers = scheme_parcel_size(domain->scheme);
    return (struct halo_parcels){
        domain->ghost_places.sent_to_peer.items,
        (int)storage_bytes(domain->scheme, numbers * domain->layout.lanes)};
}

/* All that depends on the size of a cell. It reuses the rooms of the `old` domain. */
static void lay_out(struct domain *domain, struct domain *old, struct plan_settings settings)
{
    const struct scheme *scheme = domain->scheme;
    ghosts_init(&domain->ghost_places, &domain->neighbours, domain->layout);
    const struct halo_parcels parcels = domain_parcels(domain);
    halo_init(&domain->halo, &domain->neighbours, scheme_trace_size(scheme), &parcels,
              &old->halo.room);
    cut_blocks(domain, settings.block_cells > 0 ? settings.block_cells : good_block_cells(domain));
    plan_blocks(domain, settings.overlap);
    place_scratch(domain, &old->scratch);
    place_child_means(domain);
    const int64_t ghost_numbers = layout_batch_offset(domain->layout, domain->ghost_places.batches);
    const int64_t copies = 1 + scheme->diffuses;
    domain->ghosts = allocate_batches(domain, copies * ghost_numbers);
    memset(domain->ghosts, 0, (size_t)storage_bytes(scheme, copies * ghost_numbers));
    domain->ghost_densities =
        allocate_batches(domain, domain->ghost_places.batches * domain->layout.lanes);
    if (scheme->diffuses)
        domain->ghost_slopes = storage_at(scheme, domain->ghosts, ghost_numbers);
}

static void free_layout(struct domain *domain)
{
    for (int64_t b = 0; b < domain->blocks.count; b++)
        block_free(&domain->blocks.items[b]);
    free(domain->blocks.items);
    free(domain->own_scratch_at);
    ghosts_free(&domain->ghost_places);
    free(domain->ghosts);
    free(domain->ghost_densities);
    free(domain->child_means);
    free(domain->child_means_at);
    free(domain->scratch.start);
    halo_free(&domain->halo);
}

struct domain domain_init(struct domain *domain, struct mesh mesh, const struct scheme *scheme,
                          const struct setup *setup, const struct kernels *kernels,
                          struct plan_settings settings)
{
    const struct layout layout = {kernels->lanes, scheme_cell_size(scheme)};
    struct domain old = *domain;
    *domain = (struct domain){
        .scheme = scheme, .setup = setup, .kernels = kernels, .layout = layout, .mesh = mesh};
    domain->batches = layout_batches(layout, mesh.count);
    neighbours_init(&domain->neighbours, &domain->mesh);
    lay_out(domain, &old, settings);
    domain->cell_size = allocate(domain->batches * layout.lanes, sizeof(double));
    for (int64_t i = 0; i < domain->batches * layout.lanes; i++)
        domain->cell_size[i] =
            grid_cell_size(&mesh.grid, mesh.leaves[i < mesh.count ? i : mesh.count - 1].level);
    domain->pending = allocate(domain->batches, sizeof *domain->pending);
    batch_sides(domain);
    return old;
}

void domain_change_rows(struct domain *domain, struct plan_settings settings)
{
    struct domain old = *domain;
    *domain = (struct domain){.scheme = old.scheme,
                              .kernels = old.kernels,
                              .layout = {old.layout.lanes, scheme_cell_size(old.scheme)},
                              .setup = old.setup,
                              .mesh = old.mesh,
                              .neighbours = old.neighbours,
                              .batches = old.batches,
                              .cell_size = old.cell_size,
                              .pending = old.pending,
                              .side_batches = old.side_batches,
                              .side_memory = old.side_memory,
                              .has_side_memory = old.has_side_memory,
                              .plates = old.plates};
    lay_out(domain, &old, settings);
    free_layout(&old);
}

void domain_free(struct domain *domain)
{
    free_layout(domain);
    free(domain->cell_size);
    free(domain->side_batches.items);
    free(domain->side_memory);
    free(domain->has_side_memory);
    free(domain->plates);
    free(domain->pending);
    neighbours_free(&domain->neighbours);
    mesh_free(&domain->mesh);
    *domain = (struct domain){0};
}

int64_t domain_bytes_per_cell(int dimensions)
{
    const size_t per_face = sizeof(struct neighbour) + sizeof(int64_t) + 2 * sizeof(int32_t);
    return (int64_t)(sizeof(struct leaf) + sizeof(double) + 2 * (size_t)dimensions * per_face);
}

static bool is_chosen(const struct block *block, enum block_choice choice)
{
    return choice == BLOCKS_ALL ||
           block_has_remote_face(block) == (choice == BLOCKS_WITH_REMOTE_FACE);
}

void domain_share_blocks(const struct domain *domain, struct stretch *stretches, int threads)
{
    const int64_t blocks = domain->blocks.count;
    for (int thread = 0; thread < threads; thread++)
        stretches[thread] =
            (struct stretch){blocks * thread / threads, blocks * (thread + 1) / threads};
}

const struct block *domain_take_block(const struct domain *domain, enum block_choice choice,
                                      struct stretch *stretches, int threads)
{
    for (int tried = 0; tried < threads; tried++) {
        struct stretch *stretch = &stretches[(omp_get_thread_num() + tried) % threads];
        for (;;) {
            int64_t b = 0;
#pragma omp atomic capture
            b = stretch->next++;
            if (b >= stretch->end)
                break;
            if (is_chosen(&domain->blocks.items[b], choice))
                return &domain->blocks.items[b];
        }
    }
    return NULL;
}

/* A task picks its block when it starts. */
void domain_for_blocks(struct domain *domain, enum block_choice choice, block_task *task,
                       void *context)
{
    int64_t tasks = 0;
    for (int64_t b = 0; b < domain->blocks.count; b++)
        tasks += is_chosen(&domain->blocks.items[b], choice);
    const int threads = machine_threads();
    struct stretch stretches[threads];
    domain_share_blocks(domain, stretches, threads);
#pragma omp parallel if (tasks > 1)
#pragma omp master
    for (int64_t n = 0; n < tasks; n++) {
#pragma omp task
        task(domain_take_block(domain, choice, stretches, threads), context);
    }
}

void domain_for_sides(struct domain *domain, side_visitor *visit, void *context)
{
    const int64_t batches = domain->side_batches.count;
#pragma omp parallel for schedule(dynamic, 8) if (batches > 32)
    for (int64_t n = 0; n < batches; n++)
        visit(domain, &domain->side_batches.items[n], context);
}

void domain_collect_side(const struct domain *domain, const struct side_batch *batch,
                         const struct stored *state, struct stored *cells)
{
    int64_t offsets[MAX_LANES];
    for (int lane = 0; lane < MAX_LANES; lane++)
        offsets[lane] = layout_cell_offset(domain->layout, batch->cell[lane]);
    domain->kernels->collect(domain->scheme, (struct cell_arrays){state, NULL}, offsets, cells);
}

void domain_restrict_families(const struct domain *domain, const struct stored *state,
                              const int64_t *families, int64_t count, int64_t batch,
                              struct stored *parents)
{
    const struct layout layout = domain->layout;
    int64_t cells[MAX_CHILDREN * MAX_LANES] = {0};
    for (int child = 0; child < grid_children(&domain->mesh.grid); child++)
        for (int lane = 0; lane < layout.lanes; lane++)
            cells[child * layout.lanes + lane] = layout_cell_offset(
                layout, families[layout_cell_in_lane(layout, count, batch, lane)] + child);
    domain->kernels->coarsen(domain->scheme, (struct cell_arrays){state, NULL}, cells, parents);
}
