/* The gas's own gravity, as a term. */
#include "src/physics/self_gravity/self_gravity.h"

#include <inttypes.h>

#include "src/physics/self_gravity/energetics.h"
#include "src/physics/self_gravity/jeans.h"
#include "src/physics/self_gravity/sphere.h"
#include "src/physics/self_gravity/state.h"
#include "src/physics/self_gravity/surroundings.h"
#include "src/util/machine/phases.h"

extern const struct term term_self_gravity;

struct self_gravity {
    struct gravity_state state;
    struct bodies *moving, *accepted; /* the state has the first during a try, or NULL */
    struct jeans_survey survey;
    bool is_restored; /* the fields are the potentials of this very gas */
    double recoil[3]; /* the velocity that takes back the net force of a longest step */
};

static bool is_on(const struct solution *solution)
{
    return solution->config->gravity.self;
}

static void start(void *self, struct solution *solution)
{
    state_init(&((struct self_gravity *)self)->state, solution);
}

static void free_gravity(void *self)
{
    state_free(&((struct self_gravity *)self)->state);
}

void self_gravity_attach(const struct terms *terms, struct bodies *moving, struct bodies *accepted)
{
    struct self_gravity *gravity = terms_state(terms, &term_self_gravity);
    gravity->state.bodies = gravity->accepted = accepted;
    gravity->moving = moving;
}

void self_gravity_of_cell(const struct sync_point *point, int part, int64_t cell,
                          double acceleration[3])
{
    const struct self_gravity *gravity = terms_state(point->terms, &term_self_gravity);
    pulls_get_mean(&gravity->state.pulls[part], &point->parts[part].solution->domain, cell,
                   acceleration);
}

static void archive_gravity(void *self, const struct solution *solution,
                            const struct config *written_with, struct archive *archive)
{
    struct self_gravity *gravity = self;
    struct gravity_record *record = &gravity->state.record;
    const struct config *config = solution->config;
    if (!written_with->gravity.self)
        return;
    archive_reals(archive, "gravity_spans", record->spans, COUNT_OF(record->spans));
    archive_reals(archive, "gravity_masses", record->masses, COUNT_OF(record->masses));
    archive_integers(archive, "gravity_cycles", &record->cycles, 1);
    for (int level = 0; level <= MAX_LEVELS; level++)
        archive_expect(archive, is_possible_amount(record->spans[level]));
    archive_expect(archive, is_possible_amount(record->masses[OF_GAS]) &&
                                is_possible_amount(record->masses[OF_SINKS]) &&
                                is_possible_count(record->cycles));
    gravity->is_restored =
        config_gravity_constant(config) == config_gravity_constant(written_with) &&
        config->scheme.order == written_with->scheme.order &&
        config->grid.cells[0] == written_with->grid.cells[0] &&
        config->grid.levels == written_with->grid.levels &&
        config->sinks.radius == written_with->sinks.radius &&
        config_has_sinks(config) == config_has_sinks(written_with);
    for (int axis = 0; axis < config->grid.dimensions; axis++)
        gravity->is_restored &=
            grid_is_periodic(&config->grid, axis) == grid_is_periodic(&written_with->grid, axis);
}

static void survey(struct self_gravity *gravity, const struct solution *solution)
{
    struct gravity_state *state = &gravity->state;
    if (state->fields[OF_SINKS]) /* zeros need not be saved */
        state->fields[OF_SINKS]->kind.is_derived = state_potentials(state) <= OF_SINKS;
    gravity->survey = jeans_survey(solution, state->fields, state_potentials(state));
}

static bool has_converged(const struct gravity_state *state, double time, struct error *error)
{
    return !state->has_failed ||
           fail(error, STATUS_SOLUTION_FAILED,
                "at t = %.10g the potential has not converged to gravity.tolerance = %g within "
                "gravity.max_cycles = %" PRId64 "; raise either",
                time, state->config->gravity.tolerance, state->config->gravity.max_cycles);
}

static bool prepare(void *self, struct solution *solution, const struct terms *terms,
                    struct error *error)
{
    (void)terms;
    struct self_gravity *gravity = self;
    solution->slows_voids = false; /* the fastest cells are then the infall, and no voids */
    for (int p = 0; p < state_potentials(&gravity->state); p++)
        gravity->is_restored &= surroundings_are_read(&gravity->state.kinds[p]);
    if (!gravity->is_restored)
        state_solve_afresh(&gravity->state, solution);
    survey(gravity, solution);
    return has_converged(&gravity->state, solution->now.time, error);
}

static struct step_limit longest_step(const void *self, struct solution *solution)
{
    return jeans_longest_step(&((const struct self_gravity *)self)->survey, solution->config);
}

static void limit_levels(const void *self, double longest[MAX_LEVELS + 1])
{
    const struct self_gravity *gravity = self;
    jeans_limit_levels(&gravity->survey, gravity->state.config, longest);
}

static void begin_attempt(void *self, const struct sync_point *start)
{
    struct self_gravity *gravity = self;
    phase_enter(PHASE_GRAVITY);
    gravity->state.bodies = gravity->moving;
    state_begin(&gravity->state, start);
}

static void begin_step(void *self, const struct solution *solution, double length)
{
    (void)length;
    pulls_note_density(&((struct self_gravity *)self)->state.pulls[solution->part], solution);
}

/* A probe of the first state comes before there are any pulls. */
static void add_rate(const void *self, const struct term_batch *batch)
{
    const struct gravity_state *state = &((const struct self_gravity *)self)->state;
    if (state->parts > 0)
        pulls_add_rate(&state->pulls[batch->solution->part], batch);
}

/* Only the mean of the energy changes, and gravity's own pass over the cells follows. */
static enum term_change pay_for_lifting(void *self, struct solution *solution,
                                        const struct stored *result, double length)
{
    (void)length;
    pulls_pay_for_lifting(&((struct self_gravity *)self)->state.pulls[solution->part],
                          &solution->domain, (struct stored *)result);
    return CHANGES_NOTHING;
}

/* The net force is of the order of the truncation error. It is taken back from all mass alike. */
static void find_recoil(struct self_gravity *gravity, const struct sync_point *point)
{
    const struct gravity_state *state = &gravity->state;
    const struct bodies none = {0}, *bodies = state->bodies ? state->bodies : &none;
    struct exact_sum sums[3] = {0};
    double momentum[3], mass = state->planned.masses[OF_GAS];
    for (int n = 0; n < point->count; n++)
        pulls_sum_momentum(&state->pulls[n], &point->parts[n].solution->domain, sums);
    exact_sum_totals(sums, 3, momentum);
    for (int64_t n = 0; n < bodies->list.count; n++)
        mass += bodies->list.items[n].mass;
    for (int axis = 0; axis < 3; axis++) {
        gravity->recoil[axis] = -(momentum[axis] + bodies->momentum[axis]) / mass;
        for (int64_t n = 0; n < bodies->list.count; n++)
            bodies->list.items[n].velocity[axis] += gravity->recoil[axis];
    }
}

static enum term_change synchronize(void *self, const struct sync_point *point)
{
    struct self_gravity *gravity = self;
    phase_enter(PHASE_GRAVITY);
    state_advance(&gravity->state, point);
    memset(gravity->recoil, 0, sizeof gravity->recoil);
    if (point->first == 0)
        find_recoil(gravity, point);
    return state_potentials(&gravity->state) > OF_SINKS ? CHANGES_ANYTHING : CHANGES_VELOCITY;
}

static void recoil(const void *self, const struct solution *solution, int64_t batch,
                   struct stored *coefficients, struct step_reduction *found)
{
    const struct self_gravity *gravity = self;
    (void)batch, (void)found;
    solution->domain.kernels->fall(&solution->scheme, gravity->recoil, coefficients);
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)found;
    struct self_gravity *gravity = self;
    phase_enter(PHASE_GRAVITY);
    gravity->state.bodies = gravity->accepted;
    state_accept(&gravity->state);
    survey(gravity, solution);
}

static bool may_go_on(const void *self, const struct solution *solution,
                      const struct step_reduction *found, struct error *error)
{
    const struct self_gravity *gravity = self;
    (void)found;
    return has_converged(&gravity->state, solution->now.time, error) &&
           jeans_is_resolved(&gravity->survey, solution, error);
}

static void mark(const void *self, struct solution *solution, signed char *changes)
{
    (void)self;
    jeans_mark(solution, changes);
}

static void after_remesh(void *self, struct solution *solution)
{
    struct self_gravity *gravity = self;
    gravity->state.has_mesh = false;
    survey(gravity, solution);
}

static double power(const void *self, struct solution *solution)
{
    return energetics_power(&((const struct self_gravity *)self)->state, solution);
}

static int name_columns(const struct solution *solution, const char **names)
{
    (void)solution;
    names[0] = "potential_energy";
    names[1] = "gravity_cycles";
    return 2;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    const struct self_gravity *gravity = self;
    values[0] = energetics_energy(&gravity->state, solution) +
                (gravity->accepted ? gravity->accepted->pair_energy : 0.0);
    values[1] = (double)gravity->state.record.cycles;
}

const struct term term_self_gravity = {
    .size = sizeof(struct self_gravity),
    .is_on = is_on,
    .start = start,
    .free = free_gravity,
    .prepare = prepare,
    .archive = archive_gravity,
    .longest_step = longest_step,
    .limit_levels = limit_levels,
    .is_local = term_is_always_local,
    .begin_attempt = begin_attempt,
    .begin_step = begin_step,
    .add_rate = add_rate,
    .plan_change = pay_for_lifting,
    .synchronize = synchronize,
    .change = recoil,
    .accept = accept,
    .may_go_on = may_go_on,
    .mark = mark,
    .after_remesh = after_remesh,
    .power = power,
    .name_columns = name_columns,
    .measure = measure,
    .shares_columns = true,
};
