#include "src/dg/sweep/walk.h"

#include <omp.h>

#include "src/dg/storage.h"
#include "src/dg/sweep/traces.h"

/* Most MPIs move a large message only inside their calls. This is some 50 microseconds in 3D. */
enum { JOBS_BETWEEN_POLLS = 64 };

/* The plan is read too slowly for the hardware to see its streams. Asks for the entry after next.
 */
__attribute__((always_inline)) static inline void prefetch_ahead_of(const void *entry, size_t bytes)
{
    const size_t line = 64, lead = bytes < line ? 2 * line : 2 * bytes;
    for (size_t at = 0; at < bytes; at += line) /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        __builtin_prefetch((const void *)((uintptr_t)entry + lead + at));
}

__attribute__((always_inline)) static inline void prefetch_bytes(const void *start, int64_t bytes)
{
    for (int64_t at = 0; at < bytes; at += 64)
        __builtin_prefetch((const char *)start + at, 0, 2);
}

struct walk walk_begin(const struct domain *domain, const struct stage_parameters *now,
                       const struct block *block, enum block_part part, const struct stored *state,
                       face_kernel *solve_faces)
{
    const int64_t scratch = block_has_remote_face(block)
                                ? domain->plan.own_scratch_at[block - domain->plan.blocks.items]
                                : omp_get_thread_num() * domain->plan.scratch_size;
    const bool is_early = part == PART_EARLY;
    struct stored *records = storage_at(domain->scheme, domain->plan.scratch.start, scratch);
    const int64_t record_size =
        (int64_t)scheme_record_stride(domain->scheme) * domain->layout.lanes;
    const int64_t halo_buffer_bytes = domain_halo_buffers(domain).bytes;
    return (struct walk){
        .domain = domain,
        .now = now,
        .of_faces = *now,
        .block = block,
        .state = state,
        .solve_faces = solve_faces,
        .spaces = {[FETCH_RECORD] = {(char *)records, storage_bytes(domain->scheme, record_size)},
                   [FETCH_INCOMING] = {(char *)domain->halo.incoming, halo_buffer_bytes},
                   [FETCH_OUTGOING] = {(char *)domain->halo.outgoing, halo_buffer_bytes}},
        .cells.records = records,
        .turns_done = is_early ? 0 : block->early_turns,
        .jobs_done = is_early ? 0 : block->early_jobs,
        .fetches_done = is_early ? 0 : block->early_fetches,
        .last_turn = is_early ? block->early_turns : block->batches,
        .last_job = is_early ? block->early_jobs : (int)block->jobs.count};
}

static void run_fetches(struct walk *walk, int count)
{
    for (; count > 0; count--) {
        const struct fetch *fetch = &walk->block->fetches.items[walk->fetches_done++];
        const struct fetch_space space = walk->spaces[fetch->kind];
        prefetch_bytes(space.start + (int64_t)fetch->number * space.bytes, space.bytes);
        prefetch_ahead_of(fetch, sizeof *fetch);
    }
}

/* The faces of each kind are read in their order, so their next batch is sent for too. */
static void make_level_ghosts(const struct walk *walk, const struct face_job *job)
{
    const struct domain *domain = walk->domain;
    const struct scheme *scheme = domain->scheme;
    const struct ghost_cells *ghosts = &domain->ghosts;
    const int32_t *subfaces = walk->block->level_faces.items + job->level_faces;
    const int64_t batch = walk->block->level_ghosts + job->axis;
    const int64_t face =
        subfaces[0] < 0 ? ~subfaces[0] : subfaces[0] >> (scheme->basis.dimensions - 1);
    const int64_t bytes = storage_bytes(scheme, scheme_halo_buffer_size(scheme));
    prefetch_bytes((const char *)ghosts->level_traces + (face + domain->layout.lanes) * bytes,
                   2 * bytes);
    domain->kernels->split_traces(
        scheme, job->axis, ghosts->level_traces, subfaces,
        storage_batch(domain, ghosts->cells, batch),
        ghosts->slopes ? storage_batch(domain, ghosts->slopes, batch) : NULL,
        storage_at(scheme, ghosts->densities, batch * domain->layout.lanes));
}

/* Those of the next job's first subface, and the list of the job after it. */
__attribute__((always_inline)) static inline void prefetch_shifts(const struct correction **next)
{
    __builtin_prefetch(next[1]);
    for (int side = LOW; next[0] && side <= HIGH; side++)
        prefetch_bytes(next[0][side].numbers, next[0][side].bytes);
}

static void run_jobs(struct walk *walk, int end)
{
    const struct domain *domain = walk->domain;
    const struct block *block = walk->block;
    const struct correction **shifts =
        domain->plan.shifts ? domain->plan.shifts[block - domain->plan.blocks.items] : NULL;
    for (; walk->jobs_done < end; walk->jobs_done++) {
        const struct face_job *job = &block->jobs.items[walk->jobs_done];
        if (walk->poll && walk->jobs_done % JOBS_BETWEEN_POLLS == 0 && walk->poll(walk->polled))
            walk->poll = NULL;
        for (; walk->arrivals_done < block->arrivals.count; walk->arrivals_done++) {
            const struct arrival *arrival = &block->arrivals.items[walk->arrivals_done];
            if (arrival->job > walk->jobs_done)
                break;
            traces_unpack(domain, arrival->halo_buffer, job->axis, arrival->ghosts);
            prefetch_ahead_of(arrival, sizeof *arrival);
        }
        run_fetches(walk, job->fetches);
        if (job->level_faces >= 0)
            make_level_ghosts(walk, job);
        const struct face_batch faces = {
            job->axis,
            (enum face_kind)job->kind,
            block->face_cells.items + job->first_cell,
            storage_at(domain->scheme, walk->cells.records, job->records),
            job->upcoming < 0 ? NULL : storage_at(domain->scheme, walk->state, job->upcoming),
            job->on_boundary,
            job->side,
            domain->ghosts.slopes,
            domain->ghosts.slopes ? block->face_sizes.items + job->sizes : NULL,
            domain->ghosts.densities,
            shifts ? shifts[walk->jobs_done] : NULL};
        prefetch_ahead_of(job, sizeof *job);
        prefetch_ahead_of(faces.cells, 2 * (size_t)domain->layout.lanes * sizeof *faces.cells);
        if (shifts)
            prefetch_shifts(shifts + walk->jobs_done + 1);
        walk->of_faces.upwinded_lanes = job->between_levels;
        walk->solve_faces(domain->scheme, &walk->of_faces,
                          (struct cell_arrays){walk->state, domain->ghosts.cells}, &faces);
    }
}

bool walk_next(struct walk *walk)
{
    const struct domain *domain = walk->domain;
    const struct block *block = walk->block;
    const int turn = walk->turns_done++;
    for (; walk->result && walk->departures_done < block->departures.count;
         walk->departures_done++) {
        const struct departure *departure = &block->departures.items[walk->departures_done];
        if (departure->turn >= turn)
            break;
        traces_pack(domain, walk->result, departure->halo_buffer);
        prefetch_ahead_of(departure, sizeof *departure);
        if (walk->departures_done + 2 < block->departures.count)
            prefetch_bytes(&domain->plan.ghost_places.sent.items[departure[2].halo_buffer],
                           sizeof(struct trace_buffer));
    }
    run_jobs(walk, turn < walk->last_turn ? block->turns[turn].jobs : walk->last_job);
    if (turn == walk->last_turn)
        return false;
    const int64_t offsets_per_batch = (int64_t)domain->neighbours.faces * domain->layout.lanes;
    struct cell_batch *cells = &walk->cells;
    walk->batch = block->first_batch + block->turns[turn].batch;
    cells->coefficients = storage_batch(domain, walk->state, walk->batch);
    cells->cell_size = domain_cell_sizes(domain, walk->batch);
    cells->record_offsets = block->record_offsets + turn * offsets_per_batch;
    if (turn + 2 < block->batches)
        prefetch_bytes(domain_cell_sizes(domain, block->first_batch + block->turns[turn + 2].batch),
                       (domain->layout.lanes + 1) * (int64_t)sizeof(double));
    prefetch_ahead_of(&block->turns[turn], sizeof(struct turn));
    prefetch_ahead_of(cells->record_offsets, (size_t)offsets_per_batch * sizeof(int32_t));
    return true;
}
