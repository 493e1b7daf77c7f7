#include "src/time/step_size.h"

#include "src/settings/courant.h"
#include "src/settings/driving.h"
#include "src/terms/plugin_source.h"

/* A held c_h starts this far above the fastest signal. */
#define CLEANING_HEADROOM 1.5

/* c_r = c_p^2 / c_h, as a share of the box's longest side. */
#define CLEANING_DAMPING_LENGTH 0.18

struct step_size {
    double length;
    struct leaf limiting_cell;
    const char *cause;
};

double step_courant(const struct config *config, double crossing_rate)
{
    return courant_of(config).number / ((double)(2 * config->scheme.order - 1) * crossing_rate);
}

double step_cleaning_rate(const struct config *config, double speed, int64_t level)
{
    const double axes = 1.0 + courant_of(config).overlap * (config->grid.dimensions - 1);
    const double ratio = isnan(config->scheme.cfl) ? 1.0 : CLEANING_COURANT_RATIO;
    return speed * axes / (ratio * grid_cell_size(&config->grid, level));
}

static bool has_steady_cleaning_speed(const struct solver *solver)
{
    return !isnan(solver->config->scheme.cleaning_speed) || solver->config->grid.levels > 0;
}

/* On a uniform mesh the automatic c_h is the fastest that the Courant step allows. On a refined one
 * that would jump with the finest level, and a changing c_h makes divergence. There it is held,
 * and reset only when a signal catches up or all have halved. */
bool step_size_set_cleaning_speed(struct solver *solver, struct error *error)
{
    const double fixed = solver->config->scheme.cleaning_speed;
    const struct extreme signal = solver->survey.signal_speed;
    double *speed = &solver->scheme.cleaning_speed;
    if (!scheme_cleans(&solver->scheme))
        return true;
    if (!has_steady_cleaning_speed(solver))
        *speed = solver->survey.crossing_rate.value /
                 step_cleaning_rate(solver->config, 1.0, solver->survey.finest_level);
    else if (!isnan(fixed))
        *speed = fixed;
    else if (signal.value > *speed || *speed > 2.0 * CLEANING_HEADROOM * signal.value)
        *speed = CLEANING_HEADROOM * signal.value;
    if (isnan(fixed) || signal.value <= fixed)
        return true;
    fail(error, solver->step == 0 ? STATUS_BAD_INPUT : STATUS_SOLUTION_FAILED,
         "the signal speed %.6g exceeds scheme.cleaning_speed = %.6g", signal.value, fixed);
    solver_append_place(solver, signal.cell, error);
    error_append(error, "; set it to about twice the fastest signal, or to auto");
    return false;
}

static struct step_size allowed_step(struct solver *solver)
{
    const struct config *config = solver->config;
    const struct survey *survey = &solver->survey;
    struct step_size size = {step_courant(config, survey->crossing_rate.value),
                             survey->crossing_rate.cell, "the signal speed"};
    if (!scheme_cleans(&solver->scheme)) {
        if (survey->powell_rate.value * size.length > config->scheme.powell_step_limit)
            size = (struct step_size){config->scheme.powell_step_limit / survey->powell_rate.value,
                                      survey->powell_rate.cell, "Powell's source term"};
    } else if (has_steady_cleaning_speed(solver)) {
        const double rate =
            step_cleaning_rate(config, solver->scheme.cleaning_speed, survey->finest_level);
        size.length = fmin(size.length, step_courant(config, rate));
    }
    /* Gas at rest allows a step in which the driving would make it far faster than its signals. */
    if (config_is_driven(config) && !(solver->time >= config->driving.end)) {
        const double speed =
            driving_speed(config, solver->density_scale, solver_sound_scale(solver));
        size.length = fmin(size.length, step_courant(config, speed / config->grid.base_size));
    }
    const struct extreme hooked = step_hooks_rate(solver);
    if (hooked.value * size.length > 1.0)
        size = (struct step_size){1.0 / hooked.value, hooked.cell, "the plug-in's longest_step"};
    return size;
}

bool step_size_choose(struct solver *solver, double *length, struct error *error)
{
    if (!step_size_set_cleaning_speed(solver, error))
        return false;
    const struct step_size size = allowed_step(solver);
    /* psi decays over no less than three steps, or the source would be stiff. */
    const double damping_length =
        CLEANING_DAMPING_LENGTH * grid_longest_side(&solver->config->grid);
    solver->scheme.cleaning_damping =
        fmin(solver->scheme.cleaning_speed / damping_length, 1.0 / (3.0 * size.length));
    *length = size.length;
    if (size.length >= solver->config->time.min_step_ratio * solver->longest_step &&
        solver->time + size.length > solver->time)
        return true;
    fail(error, STATUS_SOLUTION_FAILED,
         "the time step has collapsed from %.3g to %.3g because of %s", solver->longest_step,
         size.length, size.cause);
    solver_append_place(solver, size.limiting_cell, error);
    return false;
}
