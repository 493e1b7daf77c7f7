#include "src/terms/forcing.h"

#include "src/discrete/integrals.h"
#include "src/settings/driving.h"
#include "src/time/revisit.h"

/* For a target Mach number the rms acceleration is gain v^2 / length exp(STIFFNESS e), where
 * e = 1 - (Mach / target)^2. The gain begins near its steady value, and ln(gain) follows e at
 * DRIFT per turnover, which removes what error the stiffness leaves. */
#define FIRST_GAIN 1.5
#define STIFFNESS 2.0
#define DRIFT 1.0

/* To hold an ideal gas at one Mach number would heat it without bound in a finite time. So the
 * target follows its sound speed only up to this many times the initial one. */
#define MOST_SOUND_GAIN 2.0

static double turnover_time(const struct solver *solver, double sound_speed)
{
    return driving_length(solver->config) /
           driving_speed(solver->config, solver->density_scale, sound_speed);
}

void stir_start(struct solver *solver)
{
    const struct config *config = solver->config;
    if (!config_is_driven(config))
        return;
    const double sound = solver_sound_scale(solver);
    const double given = config->driving.correlation_time;
    ornstein_uhlenbeck_init(&solver->process, config, solver->time,
                            isnan(given) ? turnover_time(solver, sound) : given);
}

struct kicking {
    const struct solver *solver;
    double *state;
    struct force force; /* without its patterns */
};

static struct force force_on(const struct kicking *kicking, int64_t batch)
{
    const struct solver *solver = kicking->solver;
    struct force force = kicking->force;
    for (int parity = 0; parity < 2; parity++)
        force.pattern[parity] =
            forcing_modes_of_batch(&solver->patterns, &solver->domain, batch, parity);
    if (batch + 1 < solver->domain.batches) {
        force.next_batch = kicking->state + layout_batch_offset(solver->domain.layout, batch + 1);
        force.next_patterns =
            forcing_modes_of_batch(&solver->patterns, &solver->domain, batch + 1, 0);
    }
    return force;
}

static void weigh_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct kicking *kicking = context;
    const struct domain *domain = &kicking->solver->domain;
    const struct force force = force_on(kicking, batch);
    const double *weights = kicking->state + layout_batch_offset(domain->layout, batch);
    domain->kernels->weigh_force(domain->scheme, weights, &force,
                                 domain->setup->settings->bulk_velocity.value, means);
}

static void kick_batch(int64_t batch, double *weights, struct survey *found, void *context)
{
    (void)found;
    const struct kicking *kicking = context;
    const struct domain *domain = &kicking->solver->domain;
    const struct force force = force_on(kicking, batch);
    domain->kernels->kick(domain->scheme, weights, &force);
}

static double impulse_for_mach(struct solver *solver, const double *mean, double duration)
{
    const struct config *config = solver->config;
    const double most_sound = MOST_SOUND_GAIN * solver_sound_scale(solver);
    const double sound2 = fmin(solver->scheme.eos.gamma * mean[MOMENT_PRESSURE] / mean[MOMENT_RHO],
                               most_sound * most_sound);
    const double target2 = config->driving.mach * config->driving.mach * sound2;
    const double error = fmax(1.0 - mean[MOMENT_SPEED_SQUARED] / target2, -10.0);
    const double near = fmax(0.0, 1.0 - error * error); /* the gain rests during the spin-up */
    solver->step_stirring.log_gain +=
        DRIFT * near * error * duration / turnover_time(solver, sqrt(sound2));
    return duration * FIRST_GAIN * target2 / driving_length(config) *
           exp(solver->step_stirring.log_gain + STIFFNESS * error);
}

/* The positive root of power I + inertia I^2 / 2 = work, without cancellation. */
static double impulse_for_work(double power, double inertia, double work)
{
    const double root = sqrt(power * power + 2.0 * inertia * work);
    return power > 0.0 ? 2.0 * work / (root + power) : (root - power) / inertia;
}

void stir_kick(struct solver *solver, double *state, struct span step)
{
    const struct config *config = solver->config;
    const double duration = fmin(step.length, config->driving.end - solver->time);
    if (!config_is_driven(config) || duration <= 0.0)
        return;
    solver_enter(solver, PHASE_DRIVE);
    struct kicking kicking = {.solver = solver, .state = state};
    ornstein_uhlenbeck_advance(&solver->process, solver->time, kicking.force.weight);
    forcing_modes_update(&solver->patterns, &solver->domain, &solver->process);
    double mean[FORCE_MOMENTS];
    integrals_box_means(&solver->domain, FORCE_MOMENTS, weigh_batch, &kicking, mean);

    /* Without its mass-weighted mean, the acceleration adds no momentum. */
    double *uniform = kicking.force.uniform;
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
            ? impulse_for_mach(solver, mean, duration)
            : impulse_for_work(power, inertia, config->driving.power * duration / volume);
    solver->step_stirring.injected_energy += volume * impulse * (power + 0.5 * impulse * inertia);
    for (int axis = 0; axis < 3; axis++)
        uniform[axis] *= impulse;
    kicking.force.weight[0] *= impulse;
    kicking.force.weight[1] *= impulse;
    revisit_change(solver, state, CHANGES_VELOCITY, kick_batch, &kicking);
}
