#include "src/dg/blocks.h"

#include <omp.h>
#include <stdlib.h>

#include "src/dg/storage.h"
#include "src/mesh/plan/early.h"
#include "src/mesh/plan/fetches.h"
#include "src/mesh/plan/halo_buffers.h"
#include "src/util/machine/machine.h"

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
    if (domain->neighbours.is_level || domain->mesh.total > grid_base_count(&domain->mesh.grid)) {
        const int64_t count = batches < size ? 1 : (batches + size / 2) / size;
        size = (batches + count - 1) / count;
        skipped = 0;
    }
    for (int64_t first = 0, end = size - skipped; first < batches; first = end, end += size)
        *LIST_APPEND(domain->plan.blocks) = (struct block){
            .first_batch = first, .batches = (int)((end < batches ? end : batches) - first)};
}

static void plan_blocks(struct domain *domain, double overlap)
{
    const struct block_context context = {&domain->mesh, &domain->neighbours,
                                          &domain->plan.ghost_places, domain->scheme,
                                          domain->layout};
    struct batch_faces *faces =
        early_choose(&context, domain->plan.blocks.items, domain->plan.blocks.count, overlap);
#pragma omp parallel for schedule(dynamic)
    for (int64_t b = 0; b < domain->plan.blocks.count; b++)
        block_plan(&domain->plan.blocks.items[b], &context, faces);
    free(faces);
    halo_buffers_plan_departures(domain->plan.blocks.items, domain->plan.blocks.count, &context);
#pragma omp parallel for schedule(dynamic)
    for (int64_t b = 0; b < domain->plan.blocks.count; b++)
        fetches_plan(&domain->plan.blocks.items[b], &context);
}

static void place_scratch(struct domain *domain, struct room *spare)
{
    const struct block *blocks = domain->plan.blocks.items;
    for (int64_t b = 0; b < domain->plan.blocks.count; b++)
        if (!block_has_remote_face(&blocks[b]) &&
            blocks[b].scratch_size > domain->plan.scratch_size)
            domain->plan.scratch_size = blocks[b].scratch_size;
    int64_t used = machine_threads() * domain->plan.scratch_size;
    domain->plan.own_scratch_at =
        allocate(domain->plan.blocks.count, sizeof *domain->plan.own_scratch_at);
    for (int64_t b = 0; b < domain->plan.blocks.count; b++) {
        domain->plan.own_scratch_at[b] = used;
        used += block_has_remote_face(&blocks[b]) ? blocks[b].scratch_size : 0;
    }
    domain->plan.scratch = room_for(storage_bytes(domain->scheme, used), spare);
}

void blocks_init(struct domain *domain, int64_t block_cells)
{
    struct ghosts *ghosts = &domain->plan.ghost_places;
    cut_blocks(domain, block_cells > 0 ? block_cells : good_block_cells(domain));
    for (int64_t b = 0; domain->neighbours.is_level && b < domain->plan.blocks.count; b++) {
        domain->plan.blocks.items[b].level_ghosts = ghosts->batches;
        ghosts->boundary_batches = ghosts->batches += domain->mesh.grid.dimensions;
    }
}

void blocks_plan(struct domain *domain, double overlap)
{
    plan_blocks(domain, overlap);
    place_scratch(domain, &domain->plan.scratch);
}

void blocks_free(struct domain *domain)
{
    for (int64_t b = 0; b < domain->plan.blocks.count; b++)
        block_free(&domain->plan.blocks.items[b]);
    free(domain->plan.blocks.items);
    free(domain->plan.own_scratch_at);
    free(domain->plan.scratch.start);
}

static bool is_chosen(const struct block *block, enum block_choice choice)
{
    return choice == BLOCKS_ALL ||
           block_has_remote_face(block) == (choice == BLOCKS_WITH_REMOTE_FACE);
}

void domain_share_blocks(const struct domain *domain, struct stretch *stretches, int threads)
{
    const int64_t blocks = domain->plan.blocks.count;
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
            if (is_chosen(&domain->plan.blocks.items[b], choice))
                return &domain->plan.blocks.items[b];
        }
    }
    return NULL;
}

/* A task picks its block when it starts. */
void domain_for_blocks(struct domain *domain, enum block_choice choice, block_task *task,
                       void *context)
{
    int64_t tasks = 0;
    for (int64_t b = 0; b < domain->plan.blocks.count; b++)
        tasks += is_chosen(&domain->plan.blocks.items[b], choice);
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
