/* Drives turbulence with one impulse at the end of each step. */
#include "src/dg/integrals.h"
#include "src/dg/storage.h"
#include "src/params/keys.h"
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

static double turnover_time(const struct solution *solution, double sound_speed)
{
    return driving_length(solution->config) /
           driving_speed(solution->config, solution->density_scale, sound_speed);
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

static void start(void *self, struct solution *solution)
{
    struct forcing *forcing = self;
    const double given = solution->config->driving.correlation_time;
    forcing->correlation_time =
        isnan(given) ? turnover_time(solution, solution_sound_scale(solution)) : given;
    ornstein_uhlenbeck_init(&forcing->process, solution->config, solution->now.time,
                            forcing->correlation_time);
    forcing->modes = forcing_modes_add(solution);
    solution->slows_voids = slows_voids(solution);
}

static void after_remesh(void *self, struct solution *solution)
{
    (void)solution;
    forcing_modes_forget(&((struct forcing *)self)->modes);
}

static void free_forcing(void *self)
{
    struct forcing *forcing = self;
    ornstein_uhlenbeck_free(&forcing->process);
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
    if (totals->control.target != solution->config->driving.mach)
        totals->control = (struct mach_control){0};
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
    const struct totals *totals = &((const struct forcing *)self)->totals;
    const double sound = totals->control.sound;
    const double speed = driving_speed(config, solution->density_scale,
                                       sound > 0.0 ? sound : solution_sound_scale(solution));
    const double mass = solution->density_scale * grid_volume(&config->grid);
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

static double impulse_for_mach(struct forcing *forcing, const double *mean, double power,
                               double inertia, double duration)
{
    const struct solution *solution = forcing->solution;
    const double density = mean[MOMENT_RHO];
    const struct drive drive = mach_control_advance(
        &forcing->planned.control, solution->config,
        (struct stirred_means){density, mean[MOMENT_SPEED_SQUARED],
                               solution->scheme.eos.gamma * mean[MOMENT_PRESSURE] / density,
                               mean[MOMENT_FIELD_SQUARED] / density, has_heat_sink(solution)},
        driving_length(solution->config), forcing->correlation_time, duration);
    const double impulse = fmin(impulse_for_work(power, inertia, drive.power * duration),
                                drive.most_acceleration * duration);
    forcing->planned.control.given = impulse * (power + 0.5 * impulse * inertia) / duration;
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
    if (duration <= 0.0)
        return CHANGES_NOTHING;
    phase_enter(PHASE_DRIVE);
    forcing->solution = solution;
    forcing->result = result;
    forcing->force = (struct force){0};
    ornstein_uhlenbeck_advance(&forcing->process, solution->now.time, forcing->force.weight);
    forcing_modes_update(&forcing->modes, &solution->domain, &forcing->process);
    double mean[FORCE_MOMENTS];
    integrals_box_means(&solution->domain, FORCE_MOMENTS, weigh_batch, forcing, mean);

    /* Without its mass-weighted mean, the acceleration adds no momentum. */
    double *uniform = forcing->force.uniform;
    double power = mean[MOMENT_POWER];
    double inertia = mean[MOMENT_INERTIA];
    for (int axis = 0; axis < 3; axis++) {
        uniform[axis] = mean[MOMENT_FORCE + axis] / mean[MOMENT_RHO];
        power -= uniform[axis] * mean[MOMENT_MOMENTUM + axis];
        inertia -= uniform[axis] * mean[MOMENT_FORCE + axis];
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
    (void)solution;
    names[0] = "injected_energy";
    return 1;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    (void)solution;
    values[0] = work(self);
}

const struct term term_driving = {
    .size = sizeof(struct forcing),
    .is_on = is_on,
    .start = start,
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
