/* The threads meet twice: once the traces are packed and the sides' ghosts are filled, and at the
 * end. A rank with neither has only the second barrier. */
#include "src/dg/sweep/sweep.h"

#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "src/dg/blocks.h"
#include "src/dg/boundary/boundary.h"
#include "src/dg/sweep/traces.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

struct sweeping {
    struct domain *domain;
    const struct sweep *sweep;
    int threads;
    struct stretch *early, *late;
    atomic_bool *has_run_early; /* [block] */
    atomic_bool has_halo_buffers;
    struct scalar_bounds inflow;
    double halo_seconds; /* of the main thread */
};

static bool receive_if_through(void *context);

static void run_part(struct sweeping *s, const struct block *block, enum block_part part)
{
    const struct sweep *sweep = s->sweep;
    atomic_bool *has_run_early = &s->has_run_early[block - s->domain->plan.blocks.items];
    while (part == PART_LATE && !*has_run_early) /* another thread is at it */
        sched_yield();
    struct walk walk =
        walk_begin(s->domain, sweep->now, block, part, sweep->state, sweep->solve_faces);
    walk.result = sweep->next_state;
    if (omp_get_thread_num() == 0 && !s->has_halo_buffers) {
        walk.poll = receive_if_through;
        walk.polled = s;
    }
    sweep->task(&walk, sweep->context);
    *has_run_early = true;
}

/* Early parts go first. Returns false if nothing can run now. */
static bool run_next_part(struct sweeping *s)
{
    enum block_part part = PART_EARLY;
    const struct block *block = domain_take_block(s->domain, BLOCKS_ALL, s->early, s->threads);
    if (!block && s->has_halo_buffers) {
        part = PART_LATE;
        block = domain_take_block(s->domain, BLOCKS_WITH_REMOTE_FACE, s->late, s->threads);
    }
    if (block)
        run_part(s, block, part);
    return block;
}

/* A task for each other thread, which runs parts for as long as there are any. The main thread
 * may be in the middle of one, so it leaves these alone. */
static void call_helpers(struct sweeping *s)
{
    for (int thread = 1; thread < s->threads; thread++) {
#pragma omp task
        while (omp_get_thread_num() != 0 && run_next_part(s)) {
        }
    }
}

static bool receive_if_through(void *context)
{
    struct sweeping *s = context;
    const double start = machine_clock();
    s->has_halo_buffers = halo_progress(&s->domain->halo);
    s->halo_seconds += machine_clock() - start;
    if (s->has_halo_buffers) /* other threads may have run out of early parts */
        call_helpers(s);
    return s->has_halo_buffers;
}

/* Every thread calls this. */
static void prepare_ghosts(struct sweeping *s)
{
    const struct domain *domain = s->domain;
    const int64_t traces = domain->plan.ghost_places.sent.count;
    const int64_t sides = s->sweep->ignores_boundaries ? 0 : domain->boundary.batches.count;
    const bool is_packed = domain->packed == s->sweep->state;
    if (traces + sides == 0)
        return;
#pragma omp for schedule(dynamic, 8)
    for (int64_t n = 0; n < traces + sides; n++)
        if (n >= traces)
            boundary_update(domain, s->sweep->now, s->sweep->state,
                            &domain->boundary.batches.items[n - traces], &s->inflow);
        else if (!is_packed || !domain->plan.ghost_places.sent.items[n].is_in_one_block)
            traces_pack(domain, s->sweep->state, n);
}

static void lead(struct sweeping *s, double start)
{
    const struct halo_buffers halo_buffers = domain_halo_buffers(s->domain);
    halo_start_buffers(&s->domain->halo, &halo_buffers);
    s->halo_seconds = machine_clock() - start;
    call_helpers(s);
    while (run_next_part(s)) {
    }
    if (s->has_halo_buffers)
        return;
    const double idle = machine_clock();
    halo_finish(&s->domain->halo);
    s->halo_seconds += machine_clock() - idle;
    s->has_halo_buffers = true;
    call_helpers(s);
    while (run_next_part(s)) {
    }
}

static double sweep_all(struct domain *domain, const struct sweep *sweep,
                        struct scalar_bounds *inflow)
{
    domain_plan(domain);
    const double start = machine_clock();
    const int threads = domain->plan.blocks.count > 1 ? machine_threads() : 1;
    struct stretch early[threads], late[threads];
    domain_share_blocks(domain, early, threads);
    domain_share_blocks(domain, late, threads);
    struct sweeping s = {.domain = domain,
                         .sweep = sweep,
                         .threads = threads,
                         .early = early,
                         .late = late,
                         .has_run_early = allocate(domain->plan.blocks.count, sizeof(atomic_bool)),
                         .has_halo_buffers = domain->halo.peers.count == 0};
    if (threads == 1) {
        prepare_ghosts(&s);
        lead(&s, start);
    } else {
#pragma omp parallel
        {
            prepare_ghosts(&s);
#pragma omp master
            lead(&s, start);
        }
    }
    domain->packed = sweep->next_state;
    free(s.has_run_early);
    *inflow = s.inflow;
    return s.halo_seconds;
}

struct scalar_bounds sweep_run(struct domain *domain, const struct sweep *sweep)
{
    struct scalar_bounds inflow;
    phase_enter(PHASE_UPDATE);
    phase_hand_over(PHASE_HALO, sweep_all(domain, sweep, &inflow));
    return inflow;
}

void sweep_run_untimed(struct domain *domain, const struct sweep *sweep)
{
    struct scalar_bounds unused;
    sweep_all(domain, sweep, &unused);
}
