#include "src/time/local_steps.h"

#include <stdlib.h>

#include "src/dg/levels/transfer.h"
#include "src/params/sections/courant.h"
#include "src/time/dense_output.h"
#include "src/time/revisit.h"
#include "src/util/machine/phases.h"

/* Time is counted in ticks, which are the finest level's steps. */
struct cycle {
    struct local_steps *local;
    const struct attempt *whole;
    const struct schedule *schedule;
    struct solution *solution;
    struct terms terms; /* the local ones */
    struct drift drift;
    int level; /* whose cells are being settled */
    struct part parts[MAX_LEVELS + 1];
};

void local_steps_free(struct local_steps *local)
{
    hierarchy_free(&local->hierarchy);
    for (int level = 0; local->findings && level <= MAX_LEVELS; level++)
        findings_free(&local->findings[level]);
    free(local->findings);
}

bool local_steps_prepare(struct local_steps *local, struct solution *solution,
                         const struct schedule *schedule, struct error *error)
{
    const struct integrator *integrator = integrator_named(solution->config->scheme.integrator);
    for (int n = 0; !local->findings && n < COUNT_OF(local->blends); n++)
        for (int stage = 0; stage < integrator->stages; stage++)
            local->blends[n][stage] = dense_output_blend(integrator, n > 0 ? 2 : 1, n / 2, stage);
    if (!local->findings)
        local->findings = allocate(MAX_LEVELS + 1, sizeof *local->findings);
    phase_enter(PHASE_ADAPT);
    return hierarchy_update(&local->hierarchy, solution, schedule->coarsest, schedule->finest,
                            error);
}

static int64_t ticks_of(const struct cycle *cycle, int level)
{
    return schedule_finest_steps(cycle->schedule) / cycle->schedule->steps[level];
}

static double time_at(const struct cycle *cycle, int64_t tick)
{
    const int64_t ticks = schedule_finest_steps(cycle->schedule);
    return tick == ticks
               ? cycle->whole->end
               : cycle->whole->start.time + cycle->whole->length * (double)tick / (double)ticks;
}

static void evolve(const void *context, double duration, struct stored *coefficients)
{
    const struct cycle *cycle = context;
    terms_evolve(&cycle->terms, cycle->solution, duration, coefficients);
}

/* The leaves' first register keeps the start. Every level ends in their last: each step swaps its
 * first register and that of the result, so only a lone step has to start elsewhere. */
static void lend_registers(const struct cycle *cycle, int number)
{
    struct level *level = &cycle->local->hierarchy.levels[number];
    const struct solution *solution = cycle->solution;
    const struct integrator *integrator = cycle->whole->integrator;
    level_follow(level, solution);
    level->solution.now = cycle->whole->start;
    level->solution.part = number - cycle->schedule->coarsest;
    for (int r = 0; r < integrator->registers; r++)
        level->solution.registers[r] =
            storage_batch(&solution->domain, solution->registers[r ? r : integrator->registers],
                          level->first_batch);
    if (cycle->schedule->steps[number] == 1)
        solution_swap_state(&level->solution, integrator_result(integrator));
    findings_clear(&cycle->local->findings[number], 0);
}

static void settle(void *context, int64_t batch, unsigned lanes, const struct stored *before)
{
    const struct cycle *cycle = context;
    const struct solution *solution = &cycle->local->hierarchy.levels[cycle->level].solution;
    const struct pass pass = {.domain = &solution->domain,
                              .now = &solution->now,
                              .findings = &cycle->local->findings[cycle->level],
                              .invalid_rank = 0.5,
                              .carry_over = 1.0,
                              .notes_deficits = stage_fixes_gas(solution)};
    struct stored *coefficients = storage_batch(pass.domain, solution->registers[0], batch);
    struct step_reduction found = {0};
    if (pass.notes_deficits)
        found.deficits = deficits_refill_batch(&pass.findings->deficits, pass.domain, pass.now,
                                               batch, before, coefficients, 1.0);
    pass_settle_lanes(&pass, batch, lanes, coefficients, &found);
    if (found.deficits + found.floored_cells > 0 || found.invalid.value > 0.0)
        pass_merge(&pass, &found);
}

static void run_stages(const struct cycle *cycle, int number, int64_t tick, struct attempt attempt)
{
    const struct schedule *schedule = cycle->schedule;
    const struct integrator *integrator = attempt.integrator;
    struct level *level = &cycle->local->hierarchy.levels[number];
    struct solution *solution = &level->solution;
    const int64_t ticks = ticks_of(cycle, number);
    const int64_t coarse_ticks = number > schedule->coarsest ? ticks_of(cycle, number - 1) : ticks;
    const int part = tick % coarse_ticks != 0, states = integrator->stages + 1;
    for (int stage = 0; stage < integrator->stages; stage++) {
        const double elapsed = attempt.length * integrator_abscissa(integrator, stage);
        const double time = attempt.start.time + elapsed;
        const struct tallying tallying = {
            level, attempt.length * integrator_rate_weight(integrator, stage),
            stage == 0 && part == 0, stage == 0};
        phase_enter(PHASE_LEVELS);
        const struct moment moment = {stage, states,
                                      solution->registers[integrator->stage[stage].input], elapsed,
                                      part * attempt.length + elapsed};
        coupling_follow_state(level, moment, cycle->drift);
        coupling_blend_traces(level, moment,
                              cycle->local->blends[(coarse_ticks > ticks) + part][stage],
                              cycle->drift);
        coupling_move_tallies(&level->outer, &solution->domain, cycle->drift, time,
                              tallying.starts_outer);
        coupling_move_tallies(&level->inner, &solution->domain, cycle->drift, time,
                              tallying.starts_inner);
        attempt.tallying = &tallying;
        stage_run(solution, &attempt, stage);
    }
    phase_enter(PHASE_LEVELS);
    coupling_follow_state(level,
                          (struct moment){integrator->stages, states,
                                          solution->registers[integrator_result(integrator)],
                                          attempt.length, 0.0},
                          cycle->drift);
    if (number < schedule->finest)
        coupling_send_coarse_traces(level, level + 1, states);
}

/* Hands on what a level has found since it last did. The leaves' own pass finds the last speeds. */
static void report(const struct cycle *cycle, int number, int64_t tick, double length)
{
    struct step_reduction *found = &cycle->local->findings[number].reduction;
    const int64_t ticks_left = schedule_finest_steps(cycle->schedule) - tick;
    const double fraction =
        number < cycle->schedule->finest ? courant_local_fraction(cycle->solution->config) : 1.0;
    found->courant = found->crossing_rate.value * length /
                     (fraction * courant_step(cycle->solution->config, 1.0));
    if (found->invalid.value > 0.0)
        found->invalid.value += (double)(ticks_left * (MAX_STAGES + 1));
    if (ticks_left > ticks_of(cycle, number))
        found->damped_cells = found->limited_cells = found->slowed_cells = 0;
    found->stray_cells = 0;
    reduction_forget_speeds(found);
    reduction_merge(&cycle->whole->findings->reduction, found);
    *found = (struct step_reduction){0};
}

static void step_level(const struct cycle *cycle, int number, int64_t tick)
{
    struct solution *solution = &cycle->local->hierarchy.levels[number].solution;
    const int64_t steps = cycle->schedule->steps[number];
    struct attempt attempt = *cycle->whole;
    const int result = integrator_result(attempt.integrator);
    attempt.terms = &cycle->terms;
    attempt.findings = &cycle->local->findings[number];
    attempt.start = solution->now;
    attempt.length /= (double)steps;
    attempt.slowing.rate *= (double)steps;
    attempt.end = time_at(cycle, tick + ticks_of(cycle, number));
    terms_begin_step(attempt.terms, solution, attempt.length);
    run_stages(cycle, number, tick, attempt);
    revisit_change(solution, &attempt, solution->registers[result]);
    stage_finish_step(solution, &attempt);
    report(cycle, number, tick, attempt.length);
}

static void reflux(struct cycle *cycle, int number, int64_t tick)
{
    struct level *coarse = &cycle->local->hierarchy.levels[number], *fine = coarse + 1;
    const double time = coarse->solution.now.time;
    phase_enter(PHASE_LEVELS);
    coupling_move_tallies(&coarse->inner, &coarse->solution.domain, cycle->drift, time, false);
    coupling_move_tallies(&fine->outer, &fine->solution.domain, cycle->drift, time, false);
    cycle->level = number;
    coupling_reflux(coarse, fine, settle, cycle);
    report(cycle, number, tick, 0.0);
}

/* Of the levels from the `first` on. */
static struct sync_point sync_point_at(struct cycle *cycle, int first, int64_t tick)
{
    const int coarsest = cycle->schedule->coarsest, count = cycle->schedule->finest + 1 - coarsest;
    for (int n = 0; n < count; n++) {
        struct solution *solution = &cycle->local->hierarchy.levels[coarsest + n].solution;
        cycle->parts[n] =
            (struct part){solution, solution->registers[0],
                          cycle->whole->length / (double)cycle->schedule->steps[coarsest + n]};
    }
    return (struct sync_point){cycle->whole->terms, cycle->solution,      cycle->parts, count,
                               first - coarsest,    time_at(cycle, tick), coarsest};
}

static void run_tick(struct cycle *cycle, int64_t tick)
{
    const int finest = cycle->schedule->finest, coarsest = cycle->schedule->coarsest;
    struct level *levels = cycle->local->hierarchy.levels;
    int first = finest;
    phase_enter(PHASE_LEVELS);
    for (; first > coarsest && tick % ticks_of(cycle, first - 1) == 0; first--)
        coupling_send_fine_traces(&levels[first], &levels[first - 1]);
    for (int level = first; level <= finest; level++)
        step_level(cycle, level, tick);
    for (first = finest; first > coarsest && (tick + 1) % ticks_of(cycle, first - 1) == 0; first--)
        reflux(cycle, first - 1, tick);
    const struct sync_point point = sync_point_at(cycle, first, tick + 1);
    revisit_synchronize(&point, &cycle->local->findings[coarsest]);
    for (int level = first; level <= finest; level++)
        report(cycle, level, tick, 0.0);
}

void local_steps_run(struct local_steps *local, struct solution *solution,
                     const struct attempt *attempt, const struct schedule *schedule)
{
    const struct integrator *integrator = attempt->integrator;
    struct cycle cycle = {local, attempt, schedule, solution,
                          .terms = terms_chosen(attempt->terms, solution, true)};
    cycle.drift = (struct drift){terms_any_exact(&cycle.terms, solution) ? evolve : NULL, &cycle};
    phase_enter(PHASE_LEVELS);
    for (int level = schedule->coarsest; level <= schedule->finest; level++)
        lend_registers(&cycle, level);
    transfer_to_levels(&local->hierarchy, solution);
    transfer_exteriors_to_levels(&local->hierarchy, &solution->domain);
    const struct sync_point start = sync_point_at(&cycle, schedule->coarsest, 0);
    terms_begin_attempt(&start);
    for (int64_t tick = 0; tick < schedule_finest_steps(schedule); tick++)
        run_tick(&cycle, tick);
    struct stored *result = solution->registers[integrator_result(integrator)];
    transfer_to_leaves(&local->hierarchy, &solution->domain,
                       solution->registers[integrator->registers], result);
    for (int level = schedule->coarsest; level <= schedule->finest; level++) {
        for (int n = 0; n < FLOOR_TOTALS; n++)
            exact_sum_merge(&attempt->findings->floors[n], &local->findings[level].floors[n]);
        side_flows_merge(&attempt->findings->side_flows, &local->findings[level].side_flows);
    }
    revisit_result(solution, attempt, result);
}

/* A deficit on its way to its leaf. */
struct message {
    int64_t rank, order;
    uint64_t key;
    struct deficit deficit;
};

static int by_rank(const void *first, const void *second)
{
    const struct message *a = first, *b = second;
    return a->rank != b->rank ? (a->rank < b->rank ? -1 : 1) : (a->order < b->order ? -1 : 1);
}

void local_steps_fetch_deficits(const struct local_steps *local, const struct mesh *leaves,
                                deficit_list *deficits)
{
    LIST_OF(struct message) sent = {0};
    for (int number = local->hierarchy.coarsest; number <= local->hierarchy.finest; number++) {
        const struct level *level = &local->hierarchy.levels[number];
        const deficit_list noted = local->findings[number].deficits;
        for (const struct deficit *d = noted.items; d < noted.items + noted.count; d++) {
            const struct message message = {level->origins[d->cell], sent.count,
                                            level->solution.domain.mesh.leaves[d->cell].key, *d};
            *LIST_APPEND(sent) = message;
        }
    }
    if (sent.count > 0)
        qsort(sent.items, (size_t)sent.count, sizeof *sent.items, by_rank);
    struct delivery delivery = {0};
    for (int64_t n = 0; n < sent.count; n++)
        delivery_add(&delivery.sent, sent.items[n].rank, 1);
    delivery_announce(&delivery);
    struct message *received = delivery_whole(&delivery, sent.items, sizeof *received);
    for (int64_t n = delivery_count(delivery.received), i = 0; i < n; i++) {
        received[i].deficit.cell = leaves_find(leaves->leaves, leaves->count, received[i].key, 0);
        deficits_add(deficits, received[i].deficit);
    }
    free(received);
    free(sent.items);
    delivery_free(&delivery);
}
