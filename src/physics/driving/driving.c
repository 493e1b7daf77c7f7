/* Drives turbulence with one impulse at the end of each step. */
#include <string.h>

#include "src/dg/integrals.h"
#include "src/dg/storage.h"
#include "src/params/keys.h"
#include "src/physics/driving/envelope.h"
#include "src/physics/driving/forcing_modes.h"
#include "src/physics/driving/mach_control.h"
#include "src/physics/driving/scales.h"
#include "src/physics/term.h"
#include "src/util/machine/phases.h"

/* As a fraction of the correlation time. */
#define MOST_STEP_OF_MEMORY 0.25

/* What the driving has done so far. */
struct totals {
    struct mach_control control;
    double injected_energy;
};

struct forcing {
    struct ornstein_uhlenbeck process;
    double correlation_time;
    struct forcing_modes modes;
    struct envelope envelope;
    double mass_share; /* that it covered when it was first set */
    struct totals totals;

    /* Of the step under way. */
    struct totals planned;
    const struct solution *solution;
    const struct stored *result;
    struct force force; /* without its patterns */
};

static bool is_on(const struct solution *solution)
{
    return config_is_driven(solution->config);
}

static double speed_of(const struct forcing *forcing, const struct solution *solution,
                       double sound_speed)
{
    return driving_speed(solution->config, forcing->mass_share * solution->density_scale,
                         sound_speed);
}

static void field_of_cell(const struct scheme *scheme, const double *means, double *values)
{
    for (int axis = 0; scheme->equations.has_field && axis < 3; axis++)
        values[axis] = means[B_X + axis];
}

/* The mean field is conserved, so a resume decides as the start did. */
static bool slows_voids(struct solution *solution)
{
    if (!driving_slows_voids(solution->config, INFINITY))
        return false;
    double field[3];
    integrals_of_means(&solution->domain, solution->registers[0], 3, field_of_cell, field);
    const double alfven = sqrt(squared_length(field) / solution->density_scale);
    return driving_slows_voids(solution->config, solution_sound_scale(solution) / alfven);
}

static void start_process(struct forcing *forcing, const struct solution *solution)
{
    const double given = solution->config->driving.correlation_time;
    const double turnover = driving_length(solution->config) /
                            speed_of(forcing, solution, solution_sound_scale(solution));
    forcing->correlation_time = isnan(given) ? turnover : given;
    ornstein_uhlenbeck_init(&forcing->process, solution->config, solution->now.time,
                            forcing->correlation_time);
}

static void start(void *self, struct solution *solution)
{
    struct forcing *forcing = self;
    envelope_update(&forcing->envelope, solution);
    forcing->mass_share = forcing->envelope.values && !forcing->envelope.fault
                              ? envelope_mass_share(&forcing->envelope, solution)
                              : 1.0;
    start_process(forcing, solution);
    forcing->modes = forcing_modes_add(solution);
    solution->slows_voids = slows_voids(solution);
}

static bool has_started(const void *self, struct error *error)
{
    const char *fault = ((const struct forcing *)self)->envelope.fault;
    return !fault || fail(error, STATUS_BAD_INPUT, "driving.envelope %s", fault);
}

static void after_remesh(void *self, struct solution *solution)
{
    struct forcing *forcing = self;
    forcing_modes_forget(&forcing->modes);
    envelope_update(&forcing->envelope, solution);
}

static void free_forcing(void *self)
{
    struct forcing *forcing = self;
    ornstein_uhlenbeck_free(&forcing->process);
    envelope_free(&forcing->envelope);
}

static bool has_same_envelope(const struct config *config, const struct config *other)
{
    const char *own = config->problem.formula[FORMULA_ENVELOPE];
    const char *its = other->problem.formula[FORMULA_ENVELOPE];
    return own && its ? strcmp(own, its) == 0 : own == its;
}

/* The gas has moved since, but the correlation time must stay. */
static void archive_mass_share(struct forcing *forcing, const struct solution *solution,
                               struct archive *archive)
{
    double share = forcing->mass_share;
    archive_reals(archive, "driven_mass_share", &share, 1);
    if (!archive_expect(archive, isnormal(share) && share > 0.0) || !archive->is_loading)
        return;
    forcing->mass_share = share;
    ornstein_uhlenbeck_free(&forcing->process);
    start_process(forcing, solution);
}

/* The force goes on where it was, unless an override has made it another. */
static void archive_forcing(void *self, const struct solution *solution,
                            const struct config *written_with, struct archive *archive)
{
    struct forcing *forcing = self;
    struct totals *totals = &forcing->totals;
    if (!config_is_driven(written_with) && !archive_has(archive, "injected_energy"))
        return;
    mach_control_archive(&totals->control, archive);
    const bool is_same = has_same_envelope(solution->config, written_with);
    if (totals->control.target != solution->config->driving.mach || !is_same)
        totals->control = (struct mach_control){0};
    if (is_same && config_confines_driving(written_with))
        archive_mass_share(forcing, solution, archive);
    archive_reals(archive, "injected_energy", &totals->injected_energy, 1);
    archive_expect(archive, isfinite(totals->injected_energy));
    if (ornstein_uhlenbeck_is_same(solution->config, written_with))
        ornstein_uhlenbeck_archive(&forcing->process, solution->now.time, archive);
}

/* An impulse stands for the force of a whole step, so that must not change by much. */
static struct step_limit longest_step(const void *self, struct solution *solution)
{
    const struct forcing *forcing = self;
    return (struct step_limit){.length = solution->now.time >= solution->config->driving.end
                                             ? INFINITY
                                             : MOST_STEP_OF_MEMORY * forcing->correlation_time,
                               .cause = "driving.correlation_time"};
}

static double most_acceleration(const void *self, const struct solution *solution)
{
    const struct config *config = solution->config;
    const struct forcing *forcing = self;
    const struct totals *totals = &forcing->totals;
    const double sound = totals->control.sound;
    const double speed =
        speed_of(self, solution, sound > 0.0 ? sound : solution_sound_scale(solution));
    const double mass = forcing->mass_share * solution->density_scale * grid_volume(&config->grid);
    const bool is_steady = totals->injected_energy > SPIN_UP_WORK * mass * speed * speed;
    return solution->now.time >= config->driving.end
               ? 0.0
               : driving_peak_acceleration(config, speed, is_steady);
}

static struct force force_on(const struct forcing *forcing, int64_t batch)
{
    const struct domain *domain = &forcing->solution->domain;
    struct force force = forcing->force;
    for (int parity = 0; parity < 2; parity++)
        force.pattern[parity] = forcing_modes_of_batch(&forcing->modes, batch, parity);
    force.envelope = envelope_of_batch(&forcing->envelope, domain, batch);
    if (batch + 1 < domain->batches) {
        force.next_batch = storage_batch(domain, forcing->result, batch + 1);
        force.next_patterns = forcing_modes_of_batch(&forcing->modes, batch + 1, 0);
    }
    return force;
}

static void weigh_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct forcing *forcing = context;
    const struct domain *domain = &forcing->solution->domain;
    const struct force force = force_on(forcing, batch);
    const struct stored *coefficients = storage_batch(domain, forcing->result, batch);
    domain->kernels->weigh_force(domain->scheme, coefficients, &force,
                                 domain->setup->settings->bulk_velocity.value, means);
}

static void find_moments(struct forcing *forcing, struct solution *solution,
                         const struct stored *state, double mean[CONFINED_MOMENTS])
{
    const bool is_confined = forcing->envelope.values != NULL;
    forcing->solution = solution;
    forcing->result = state;
    integrals_box_means(&solution->domain, is_confined ? CONFINED_MOMENTS : FORCE_MOMENTS,
                        weigh_batch, forcing, mean);
    if (!is_confined)
        mean[MOMENT_ENVELOPE] = 1.0;
}

static void add_impulse(const void *self, const struct solution *solution, int64_t batch,
                        struct stored *coefficients, struct step_reduction *found)
{
    (void)found;
    const struct force force = force_on(self, batch);
    solution->domain.kernels->add_impulse(&solution->scheme, coefficients, &force);
}

/* The positive root of power I + inertia I^2 / 2 = work, without cancellation. */
static double impulse_for_work(double power, double inertia, double work)
{
    const double root = sqrt(power * power + 2.0 * inertia * work);
    return power > 0.0 ? 2.0 * work / (root + power) : (root - power) / inertia;
}

static bool has_heat_sink(const struct solution *solution)
{
    return config_cools(solution->config) || solution->setup.hooks.source ||
           solution->setup.step_hooks.after_step;
}

/* Within the envelope. */
static struct stirred_means means_of(const struct solution *solution, const double *mean)
{
    const double mass = mean[MOMENT_RHO], volume = mean[MOMENT_ENVELOPE];
    return (struct stirred_means){mass / volume, mean[MOMENT_SPEED_SQUARED] / volume,
                                  solution->scheme.eos.gamma * mean[MOMENT_PRESSURE] / mass,
                                  mean[MOMENT_FIELD_SQUARED] / mass, has_heat_sink(solution)};
}

static double impulse_for_mach(struct forcing *forcing, const double *mean, double power,
                               double inertia, double duration)
{
    const struct solution *solution = forcing->solution;
    const double volume = mean[MOMENT_ENVELOPE];
    const struct drive drive =
        mach_control_advance(&forcing->planned.control, solution->config, means_of(solution, mean),
                             driving_length(solution->config), forcing->correlation_time, duration);
    const double rms = forcing->envelope.values ? sqrt(inertia / mean[MOMENT_RHO]) : 1.0;
    const double impulse = fmin(impulse_for_work(power, inertia, volume * drive.power * duration),
                                drive.most_acceleration * duration / rms);
    forcing->planned.control.given =
        impulse * (power + 0.5 * impulse * inertia) / (volume * duration);
    return impulse;
}

/* With one reduction. */
static enum term_change plan_impulse(void *self, struct solution *solution,
                                     const struct stored *result, double length)
{
    struct forcing *forcing = self;
    const struct config *config = solution->config;
    const double duration = fmin(length, config->driving.end - solution->now.time);
    forcing->planned = forcing->totals;
    if (duration <= 0.0 || forcing->envelope.fault)
        return CHANGES_NOTHING;
    phase_enter(PHASE_DRIVE);
    forcing->force = (struct force){0};
    ornstein_uhlenbeck_advance(&forcing->process, solution->now.time, forcing->force.weight);
    forcing_modes_update(&forcing->modes, &solution->domain, &forcing->process);
    double mean[CONFINED_MOMENTS];
    find_moments(forcing, solution, result, mean);

    /* Without its mass-weighted mean, the acceleration adds no momentum. */
    double *uniform = forcing->force.uniform;
    double power = mean[MOMENT_POWER];
    double inertia = mean[MOMENT_INERTIA];
    for (int axis = 0; axis < 3; axis++) {
        uniform[axis] = mean[MOMENT_FORCE + axis] / mean[MOMENT_RHO];
        power -= uniform[axis] * mean[MOMENT_MOMENTUM + axis];
        inertia -=
            uniform[axis] * (forcing->envelope.values ? 2.0 * mean[MOMENT_FORCE_TWICE + axis] -
                                                            uniform[axis] * mean[MOMENT_RHO_TWICE]
                                                      : mean[MOMENT_FORCE + axis]);
    }
    const double volume = grid_volume(&config->grid);
    const double impulse =
        isnan(config->driving.power)
            ? impulse_for_mach(forcing, mean, power, inertia, duration)
            : impulse_for_work(power, inertia, config->driving.power * duration / volume);
    forcing->planned.injected_energy += volume * impulse * (power + 0.5 * impulse * inertia);
    for (int axis = 0; axis < 3; axis++)
        uniform[axis] *= impulse;
    forcing->force.weight[0] *= impulse;
    forcing->force.weight[1] *= impulse;
    return CHANGES_VELOCITY;
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)solution, (void)found;
    struct forcing *forcing = self;
    forcing->totals = forcing->planned;
}

static bool may_go_on(const void *self, const struct solution *solution,
                      const struct step_reduction *found, struct error *error)
{
    (void)found;
    if (!has_started(self, error)) /* a new mesh samples the envelope elsewhere */
        return false;
    const bool has_ended = solution->now.time >= solution->config->time.end;
    const bool counts_turnovers =
        has_ended && key_applies(key_find("problem.turnovers"), solution->config);
    return mach_control_judge(&((const struct forcing *)self)->totals.control,
                              has_heat_sink(solution), has_ended,
                              counts_turnovers ? solution_sound_scale(solution) : 0.0, error);
}

static double work(const void *self)
{
    return ((const struct forcing *)self)->totals.injected_energy;
}

static int name_columns(const struct solution *solution, const char **names)
{
    names[0] = "injected_energy";
    names[1] = "driven_mach";
    return 1 + config_confines_driving(solution->config);
}

static void measure(const void *self, struct solution *solution, double *values)
{
    values[0] = work(self);
    if (!config_confines_driving(solution->config))
        return;
    struct forcing idle = *(const struct forcing *)self;
    double mean[CONFINED_MOMENTS];
    idle.force = (struct force){0};
    find_moments(&idle, solution, solution->registers[0], mean);
    const struct stirred_means gas = means_of(solution, mean);
    values[1] = sqrt(gas.speed2 / gas.sound2);
}

const struct term term_driving = {
    .size = sizeof(struct forcing),
    .is_on = is_on,
    .start = start,
    .has_started = has_started,
    .free = free_forcing,
    .archive = archive_forcing,
    .longest_step = longest_step,
    .most_acceleration = most_acceleration,
    .plan_change = plan_impulse,
    .change = add_impulse,
    .accept = accept,
    .may_go_on = may_go_on,
    .after_remesh = after_remesh,
    .work = work,
    .name_columns = name_columns,
    .measure = measure,
    .columns_precede_scalars = true,
};
