#include "src/params/sections/courant.h"

#include "src/util/memory.h"

#define PAPERS_NUMBER 0.8

/* C' / C: in the paper's step, cleaning waves use a little more of the limit than the gas. */
#define CLEANING_COURANT_RATIO (0.9 / 0.8)

/* The fraction of the linear stability limit that an automatic step uses. */
#define SAFETY 0.9

/* At order 2 a longer step lets scalars stray further than the positivity fix can undo. */
#define SAFETY_AT_ORDER_2 0.75

/* What bench/stability.py finds. A mode of high degree along one axis has a low degree along the
 * others, so the axes' speeds do not simply add. Other schemes keep the paper's step. */
static const struct long_step {
    int64_t order;
    enum integrator_name integrator;
    double overlap;
    double
        local; /* the fraction of it that bench/local_steps_model.py finds stable between levels */
} LONG_STEPS[] = {
    {2, INTEGRATOR_DG63, 0.28, 0.9}, {3, INTEGRATOR_RK3, 0.3, 1.0},
    {3, INTEGRATOR_DG63, 0.22, 0.8}, {3, INTEGRATOR_DG83, 0.15, 0.5},
    {4, INTEGRATOR_RK4, 0.2, 0.0},   {4, INTEGRATOR_DG74, 0.15, 0.6},
    {5, INTEGRATOR_RK4, 0.2, 0.0},   {5, INTEGRATOR_DG74, 0.15, 0.0},
};

/* Along one axis, in the order of enum integrator_name. */
static const double STABLE[MAX_ORDER][INTEGRATOR_DG74] = {
    {1.0, 1.0, 1.25, 2.19, 3.37, 5.1, 3.45},     {0.039, 1.0, 1.22, 1.98, 3.16, 4.36, 3.21},
    {0.018, 0.59, 1.04, 1.72, 2.72, 3.71, 2.76}, {0.013, 0.38, 0.89, 1.5, 2.39, 3.33, 2.46},
    {0.011, 0.29, 0.77, 1.34, 2.12, 3.04, 2.18}, {0.009, 0.25, 0.68, 1.21, 1.91, 2.77, 1.94},
};

static const struct long_step *long_step_of(const struct config *config)
{
    for (int n = 0; isnan(config->scheme.cfl) && n < COUNT_OF(LONG_STEPS); n++)
        if (LONG_STEPS[n].order == config->scheme.order &&
            LONG_STEPS[n].integrator == config->scheme.integrator)
            return &LONG_STEPS[n];
    return NULL;
}

double courant_stability_limit(const struct config *config)
{
    return STABLE[config->scheme.order - 1][config->scheme.integrator - INTEGRATOR_RK1];
}

/* The others let some mode grow at any step, if slowly at a short one. */
bool courant_has_stable_step(const struct config *config)
{
    const int64_t order = config->scheme.order;
    return config->scheme.integrator == INTEGRATOR_RK1   ? order == 1
           : config->scheme.integrator == INTEGRATOR_RK2 ? order <= 2
                                                         : true;
}

struct courant courant_of(const struct config *config)
{
    const struct long_step *step = long_step_of(config);
    if (step)
        return (struct courant){(config->scheme.order == 2 ? SAFETY_AT_ORDER_2 : SAFETY) *
                                    courant_stability_limit(config),
                                step->overlap};
    const double automatic = courant_has_stable_step(config)
                                 ? fmin(PAPERS_NUMBER, SAFETY * courant_stability_limit(config))
                                 : PAPERS_NUMBER;
    return (struct courant){isnan(config->scheme.cfl) ? automatic : config->scheme.cfl, 1.0};
}

double courant_local_fraction(const struct config *config)
{
    const struct long_step *step = long_step_of(config);
    const bool has_powell =
        config->scheme.divergence == DIVERGENCE_POWELL &&
        (config->physics.magnetic || config->scheme.powell_state == POWELL_INTERPOLATED);
    return step && config->time.local_steps && config->amr.levels > 0 && !has_powell &&
                   !limiter_limits_slopes(config->scheme.limiter)
               ? step->local
               : 0.0;
}

static enum integrator_name papers_integrator(int64_t order)
{
    return order < 4 ? INTEGRATOR_RK1 + (int)order - 1 : INTEGRATOR_RK4;
}

enum integrator_name courant_best_integrator(const struct config *config)
{
    static const enum integrator_name best[MAX_ORDER] = {INTEGRATOR_RK1,  INTEGRATOR_DG63,
                                                         INTEGRATOR_DG63, INTEGRATOR_DG74,
                                                         INTEGRATOR_DG74, INTEGRATOR_RK4};
    const int64_t order = config->scheme.order;
    return isnan(config->scheme.cfl) ? best[order - 1] : papers_integrator(order);
}

double courant_step(const struct config *config, double crossing_rate)
{
    return courant_of(config).number / ((double)(2 * config->scheme.order - 1) * crossing_rate);
}

double courant_fraction_of_means(const struct config *config)
{
    const double dimensions = config->grid.dimensions;
    const double axes = 1.0 + courant_of(config).overlap * (dimensions - 1.0);
    return courant_step(config, axes) * dimensions /
           (SAFETY * STABLE[0][config->scheme.integrator - INTEGRATOR_RK1]);
}

double courant_most_excess(const struct config *config)
{
    return SAFETY / courant_fraction_of_means(config);
}

double courant_step_under(const struct config *config, double acceleration, int64_t level)
{
    return sqrt(SIGNAL_GAIN *
                courant_step(config, acceleration / grid_cell_size(&config->grid, level)));
}

double courant_cleaning_rate(const struct config *config, double speed, int64_t level)
{
    const double axes = 1.0 + courant_of(config).overlap * (config->grid.dimensions - 1);
    const double ratio =
        isnan(config->scheme.cfl)
            ? 1.0
            : fmax(1.0, fmin(CLEANING_COURANT_RATIO,
                             courant_stability_limit(config) / config->scheme.cfl));
    return speed * axes / (ratio * grid_cell_size(&config->grid, level));
}
