#include "src/physics/tracers/tracers.h"

#include <stdlib.h>

#include "src/physics/tracers/remeshing.h"
#include "src/physics/tracers/transport.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/phases.h"

/* Tracers in the order of their cells read those from the cache. They stray from it slowly. */
enum { STEPS_BETWEEN_SORTS = 64 };

/* Of a tracer, where a cell's is PLAIN_COST; from bench/tracers.py. The bound keeps the sum within
 * its type. */
enum { TRACER_COST = 2, MOST_COST = 1 << 24 };

struct tracers {
    struct swarm swarm;
    struct flows flows;
    struct migrants migrants; /* during a remesh */
    int64_t *counts;          /* [cell], if a remesh has ranks to share them among */
    bool is_overfull;
};

extern const struct term term_tracers;

int64_t tracers_bytes_per_cell(int dimensions)
{
    return (int64_t)(sizeof(struct cell_flow) + sizeof(double) * 2 * (size_t)dimensions);
}

struct swarm *tracers_of(const struct terms *terms)
{
    struct tracers *tracers = terms_state(terms, &term_tracers);
    return tracers ? &tracers->swarm : NULL;
}

static bool is_on(const struct solution *solution)
{
    return solution->config->tracers.count > 0;
}

static void free_tracers(void *self)
{
    struct tracers *tracers = self;
    swarm_free(&tracers->swarm);
    flows_free(&tracers->flows);
    free(tracers->counts);
}

static void count_for_cost(struct tracers *tracers, const struct mesh *mesh)
{
    free(tracers->counts);
    tracers->counts = mesh->grid.levels > 0 && mesh->ranks > 1
                          ? swarm_count_by_cell(&tracers->swarm, mesh->count)
                          : NULL;
}

static bool has_stray_riders(const struct swarm *swarm, const struct bodies *sinks)
{
    bool has_any = false;
    for (int64_t n = 0; n < swarm->riders.count; n++)
        has_any |= !sinks || swarm->riders.items[n].sink >= sinks->list.count;
    return comm_max(has_any);
}

static bool prepare(void *self, struct solution *solution, const struct terms *terms,
                    struct error *error)
{
    struct tracers *tracers = self;
    if (has_stray_riders(&tracers->swarm, sinks_of(terms)))
        return fail(error, STATUS_FILE_ERROR,
                    "the state has tracers in sinks that it lacks; tracers.count=0 goes on "
                    "without tracers");
    if (tracers->swarm.mass == 0.0)
        seeding_fill(&tracers->swarm, solution, solution->config->tracers.count);
    count_for_cost(tracers, &solution->domain.mesh);
    return true;
}

static void begin_attempt(void *self, const struct sync_point *start)
{
    flows_begin(&((struct tracers *)self)->flows, start);
}

/* A super-step may try the first stage before it takes it. Levels take no super-steps. */
static void before_stage(void *self, struct solution *solution, const struct stored *state,
                         double time)
{
    (void)time;
    struct flows *flows = &((struct tracers *)self)->flows;
    if (config_diffuses(solution->config) && !solution->domain.neighbours.is_level &&
        state == solution->registers[0])
        flows_clear(flows, 0);
}

/* A probe of the speeds has no weight, and is no part of an attempt. */
static void add_rate(const void *self, const struct term_batch *batch)
{
    if (batch->weight != 0.0)
        flows_tally(&((const struct tracers *)self)->flows, batch);
}

static enum term_change synchronize(void *self, const struct sync_point *point)
{
    flows_note_losses(&((struct tracers *)self)->flows, sinks_accreted(point->terms));
    return CHANGES_NOTHING;
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)found;
    struct tracers *tracers = self;
    phase_enter(PHASE_PARTICLES);
    flows_gather(&tracers->flows, solution);
    entrant_list entrants = {0};
    const double bytes_of_gas = (double)(solution->register_count * solution->capacity) *
                                (double)storage_batch_bytes(&solution->domain);
    tracers->is_overfull =
        !seeding_inflow(&tracers->swarm, solution, &tracers->flows,
                        (machine_memory_per_rank() - bytes_of_gas) / BYTES_PER_TRACER, &entrants);
    transport_step(&tracers->swarm, solution, &tracers->flows, entrants);
    free(entrants.items);
    if (solution->step % STEPS_BETWEEN_SORTS == 0)
        swarm_sort(&tracers->swarm, solution->domain.mesh.count);
    count_for_cost(tracers, &solution->domain.mesh);
    phase_enter(PHASE_UPDATE);
}

static bool may_go_on(const void *self, const struct solution *solution,
                      const struct step_reduction *found, struct error *error)
{
    (void)found;
    return !((const struct tracers *)self)->is_overfull ||
           fail(error, STATUS_SOLUTION_FAILED,
                "at t = %.10g the gas that flows in brings more tracers than the memory holds; "
                "start with a lower tracers.count, or use more nodes",
                solution->now.time);
}

static int32_t add_cost(const void *self, const struct solution *solution, int64_t cell)
{
    (void)solution;
    const int64_t cost = TRACER_COST * ((const struct tracers *)self)->counts[cell];
    return cost < MOST_COST ? (int32_t)cost : MOST_COST;
}

static void before_remesh(void *self, const struct solution *solution, const signed char *changes,
                          const struct partition *partition)
{
    struct tracers *tracers = self;
    tracers->migrants = remeshing_depart(&tracers->swarm, solution, changes, partition);
}

static void after_remesh(void *self, struct solution *solution)
{
    struct tracers *tracers = self;
    remeshing_arrive(&tracers->swarm, solution, tracers->migrants);
    count_for_cost(tracers, &solution->domain.mesh);
}

const struct term term_tracers = {
    .size = sizeof(struct tracers),
    .is_on = is_on,
    .free = free_tracers,
    .prepare = prepare,
    .is_local = term_is_always_local,
    .begin_attempt = begin_attempt,
    .before_stage = before_stage,
    .add_rate = add_rate,
    .synchronize = synchronize,
    .accept = accept,
    .may_go_on = may_go_on,
    .add_cost = add_cost,
    .before_remesh = before_remesh,
    .after_remesh = after_remesh,
};
