#include "src/settings/courant.h"

#include "src/base/memory.h"

/* The share of the linear stability limit that an automatic step uses. */
#define SAFETY 0.9

/* The overlaps that bench/stability.py finds. A mode of high degree along one axis has a low degree
 * along the others, so the axes' speeds do not simply add. Other schemes keep the paper's step:
 * at orders 2 and 6, the error in time would show with a longer one. */
static const struct {
    int64_t order;
    enum integrator_name integrator;
    double overlap;
} OVERLAPS[] = {
    {3, INTEGRATOR_RK3, 0.3},
    {3, INTEGRATOR_SSP43, 0.25},
    {4, INTEGRATOR_RK4, 0.2},
    {5, INTEGRATOR_RK4, 0.2},
};

/* Along one axis, by bench/stability.py, for rk1, rk2, rk3, rk4 and ssp43. */
static const double STABLE[MAX_ORDER][INTEGRATOR_SSP43] = {
    {1.0, 1.0, 1.25, 2.19, 2.0},     {0.039, 1.0, 1.22, 1.98, 1.77},
    {0.018, 0.59, 1.04, 1.72, 1.53}, {0.013, 0.38, 0.89, 1.5, 1.34},
    {0.011, 0.29, 0.77, 1.34, 1.19}, {0.009, 0.25, 0.68, 1.21, 1.08},
};

static double stable_number(const struct config *config)
{
    return STABLE[config->scheme.order - 1][config->scheme.integrator - INTEGRATOR_RK1];
}

/* Cleaning waves move along all axes at once, so only in 1D, or at order 1, do they use it all. */
double courant_stability_limit(const struct config *config)
{
    const bool cleaning_leads = config->scheme.divergence == DIVERGENCE_CLEANING &&
                                !isnan(config->scheme.cfl) &&
                                (config->grid.dimensions == 1 || config->scheme.order == 1);
    return stable_number(config) / (cleaning_leads ? CLEANING_COURANT_RATIO : 1.0);
}

struct courant courant_of(const struct config *config)
{
    if (!isnan(config->scheme.cfl))
        return (struct courant){config->scheme.cfl, 1.0};
    for (int n = 0; n < COUNT_OF(OVERLAPS); n++)
        if (OVERLAPS[n].order == config->scheme.order &&
            OVERLAPS[n].integrator == config->scheme.integrator)
            return (struct courant){SAFETY * stable_number(config), OVERLAPS[n].overlap};
    return (struct courant){0.8, 1.0};
}

enum integrator_name courant_best_integrator(const struct config *config)
{
    const int64_t order = config->scheme.order;
    if (isnan(config->scheme.cfl) && order == 3)
        return INTEGRATOR_SSP43;
    return order < 4 ? INTEGRATOR_RK1 + (int)order - 1 : INTEGRATOR_RK4;
}

double courant_step(const struct config *config, double crossing_rate)
{
    return courant_of(config).number / ((double)(2 * config->scheme.order - 1) * crossing_rate);
}

double courant_cleaning_rate(const struct config *config, double speed, int64_t level)
{
    const double axes = 1.0 + courant_of(config).overlap * (config->grid.dimensions - 1);
    const double ratio = isnan(config->scheme.cfl) ? 1.0 : CLEANING_COURANT_RATIO;
    return speed * axes / (ratio * grid_cell_size(&config->grid, level));
}
