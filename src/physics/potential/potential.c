/* An external potential, as a term. One that changes is projected at the start, the middle and the
 * end of each step, and the stages follow the parabola through those. */
#include <stdlib.h>

#include "src/dg/integrals.h"
#include "src/physics/potential/patterns.h"
#include "src/physics/term.h"
#include "src/problems/external_gravity.h"
#include "src/util/comm.h"

enum { START, MIDDLE, END, TIMES };

struct potential {
    struct projector *projector;
    const struct solution *leaves;
    int64_t layout; /* that the patterns are for */
    struct patterns of[TERM_DOMAINS][TIMES];
    double most;
};

static bool is_on(const struct solution *solution)
{
    return external_axes(&solution->setup) != 0;
}

static void start(void *self, struct solution *solution)
{
    struct potential *potential = self;
    potential->leaves = solution;
    potential->layout = -1;
    potential->projector = allocate(1, sizeof *potential->projector);
    potential->projector->changes = external_changes(&solution->setup);
    gradient_rule_init(&potential->projector->rule, &solution->setup);
}

static void forget_patterns(struct potential *potential)
{
    for (int n = 0; n < TERM_DOMAINS; n++)
        for (int time = START; time < TIMES; time++)
            free(potential->of[n][time].batches);
    memset(potential->of, 0, sizeof potential->of);
}

static void free_potential(void *self)
{
    struct potential *potential = self;
    forget_patterns(potential);
    gradient_rule_free(&potential->projector->rule);
    memo_free(&potential->projector->cells);
    free(potential->projector);
}

/* Those of the solution, of which the first are now filled for its time. */
static struct patterns *bring_up(struct potential *potential, const struct solution *solution)
{
    if (potential->layout != solution->layout) {
        forget_patterns(potential);
        memo_renew(&potential->projector->cells, potential->leaves->domain.mesh.count);
        potential->layout = solution->layout;
    }
    struct patterns *own = potential->of[term_domain(potential->leaves, solution)];
    if (own[END].batches && own[END].time == solution->now.time) {
        const struct patterns spare = own[START];
        own[START] = own[END];
        own[END] = spare;
    }
    patterns_fill(&own[START], potential->projector, &solution->domain, solution->now.time);
    return own;
}

static void survey(void *self, struct solution *solution)
{
    struct potential *potential = self;
    potential->most = comm_max_real(bring_up(potential, solution)->most);
    comm_agree(&potential->projector->fault);
}

static bool may_go_on(const void *self, const struct solution *solution,
                      const struct step_reduction *found, struct error *error)
{
    (void)solution, (void)found;
    const struct error *fault = &((const struct potential *)self)->projector->fault;
    return !failed(fault) || fail(error, fault->status, "%s", fault->message);
}

static bool prepare(void *self, struct solution *solution, const struct terms *terms,
                    struct error *error)
{
    (void)terms;
    const struct error *fault = &((const struct potential *)self)->projector->fault;
    survey(self, solution);
    return !failed(fault) || fail(error, STATUS_BAD_INPUT, "%s", fault->message);
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)found;
    if (external_changes(&solution->setup))
        survey(self, solution);
}

static double most_acceleration(const void *self, const struct solution *solution)
{
    (void)solution;
    return ((const struct potential *)self)->most;
}

static bool may_quicken(const struct solution *solution)
{
    return external_changes(&solution->setup);
}

static void begin_step(void *self, const struct solution *solution, double length)
{
    struct potential *potential = self;
    struct patterns *own = bring_up(potential, solution);
    for (int n = MIDDLE; potential->projector->changes && n < TIMES; n++)
        patterns_fill(&own[n], potential->projector, &solution->domain,
                      solution->now.time + 0.5 * n * length);
}

/* Of the batch, with the weights that give its mean over a `duration` from some `time`. */
static struct acceleration acceleration_of(const struct potential *potential,
                                           const struct term_batch *batch, double time,
                                           double duration)
{
    const struct domain *domain = &batch->solution->domain;
    const struct patterns *own = potential->of[term_domain(potential->leaves, batch->solution)];
    const int64_t size = patterns_batch_size(potential->projector, domain);
    struct acceleration acceleration = {potential->projector->rule.axes, 1, .weight = {1.0}};
    if (potential->projector->changes) {
        const double length = own[END].time - own[START].time, width = duration / length;
        const double s = (time - own[START].time) / length + 0.5 * width;
        const double square = s * s + width * width / 12.0;
        acceleration.patterns = TIMES;
        acceleration.weight[START] = 1.0 - 3.0 * s + 2.0 * square;
        acceleration.weight[MIDDLE] = 4.0 * (s - square);
        acceleration.weight[END] = 2.0 * square - s;
    }
    for (int n = 0; n < acceleration.patterns; n++) {
        acceleration.pattern[n] = storage_at(domain->scheme, own[n].batches, batch->batch * size);
        storage_prefetch(domain->scheme, storage_at(domain->scheme, acceleration.pattern[n], size),
                         size);
    }
    return acceleration;
}

/* A probe of a state, which has no length, needs no force. */
static void add_rate(const void *self, const struct term_batch *batch)
{
    const struct domain *domain = &batch->solution->domain;
    if (batch->length == 0.0)
        return;
    const struct acceleration acceleration = acceleration_of(self, batch, batch->now->time, 0.0);
    domain->kernels->accelerate(domain->scheme, batch->cells->coefficients, &acceleration,
                                batch->rates);
}

/* As a rate, it gives the two sides of a falling contact different speeds, which cold gas does not
 * bear. */
static bool is_exact(const struct solution *solution)
{
    return solution->scheme.has_dual_energy;
}

static void fall(const void *self, const struct term_batch *batch, double time, double duration,
                 struct stored *coefficients)
{
    const struct domain *domain = &batch->solution->domain;
    if (duration == 0.0)
        return;
    struct acceleration acceleration = acceleration_of(self, batch, time, duration);
    for (int n = 0; n < acceleration.patterns; n++)
        acceleration.weight[n] *= duration;
    domain->kernels->fall_unevenly(domain->scheme, batch->cells->cell_size, &acceleration,
                                   coefficients);
}

enum { ENERGY, POWER, INTEGRALS };

static void weigh_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct potential *potential = context;
    const struct solution *solution = potential->leaves;
    const struct domain *domain = &solution->domain;
    const int64_t modes = domain->scheme->basis.modes;
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        const int64_t cell = batch * domain->layout.lanes + lane;
        double gas[MAX_ROWS * MAX_MODES], result[MAX_GRADIENT_SIZE];
        storage_get_cell(domain, solution->registers[0], cell, gas);
        projector_find(potential->projector, domain->mesh.leaves[cell], solution->now.time, result);
        const double *next = result;
        for (int m = 0; m < modes; m++)
            means[ENERGY][lane] += gas[RHO * modes + m] * *next++;
        for (unsigned left = potential->projector->rule.axes; left; left &= left - 1)
            for (int m = 0; m < modes; m++)
                means[POWER][lane] += gas[(MOM_X + __builtin_ctz(left)) * modes + m] * *next++ /
                                      domain->cell_size[cell];
    }
}

static double integral_of(const void *self, struct solution *solution, int which)
{
    double means[INTEGRALS];
    integrals_box_means(&solution->domain, INTEGRALS, weigh_batch, (void *)self, means);
    return grid_volume(&solution->config->grid) * means[which];
}

static double power(const void *self, struct solution *solution)
{
    return integral_of(self, solution, POWER);
}

static int name_columns(const struct solution *solution, const char **names)
{
    (void)solution;
    names[0] = "potential_energy";
    return 1;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    values[0] = integral_of(self, solution, ENERGY);
}

const struct term term_potential = {
    .size = sizeof(struct potential),
    .is_on = is_on,
    .start = start,
    .free = free_potential,
    .prepare = prepare,
    .most_acceleration = most_acceleration,
    .may_quicken = may_quicken,
    .is_local = term_is_always_local,
    .begin_step = begin_step,
    .add_rate = add_rate,
    .is_exact = is_exact,
    .evolve_in_place = fall,
    .accept = accept,
    .may_go_on = may_go_on,
    .after_remesh = survey,
    .power = power,
    .name_columns = name_columns,
    .measure = measure,
};
