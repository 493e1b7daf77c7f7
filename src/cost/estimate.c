#include "src/cost/estimate.h"

#include "src/settings/courant.h"
#include "src/settings/diffusion.h"
#include "src/settings/driving.h"

static double summed_speeds(const struct scheme *scheme, struct lodestone_gas gas)
{
    const struct eos eos = scheme->eos;
    const double sound2 =
        scheme->equations.has_energy ? eos.gamma * gas.pressure / gas.rho : eos.sound_squared;
    const double field2 = gas.b[0] * gas.b[0] + gas.b[1] * gas.b[1] + gas.b[2] * gas.b[2];
    double sum = 0.0;
    double most = 0.0;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        sum += fabs(gas.v[axis]) + sqrt(sound2 + field2 / gas.rho);
        most = fmax(most, fabs(gas.v[axis]) + sqrt(sound2 + field2 / gas.rho));
    }
    return most + scheme->axis_overlap * (sum - most);
}

/* Of the gas at x, and of what the problem's boundary makes of it on each of its sides. */
static double fastest_near(const struct setup *setup, const double x[3])
{
    const struct grid *grid = setup->grid;
    const struct lodestone_gas gas = setup_initial_state(setup, x);
    double fastest = summed_speeds(setup->scheme, gas);
    for (int face = 0; face < 2 * grid->dimensions; face++)
        if (grid->boundary[face] == BOUNDARY_PROBLEM) {
            const int axis = face_axis(face);
            double on_side[3] = {x[0], x[1], x[2]};
            struct lodestone_gas outside = gas;
            on_side[axis] = face_side(face) == LOW ? grid->lower[axis] : grid->upper[axis];
            setup->hooks.boundary(face, on_side, 0.0, &outside);
            fastest = fmax(fastest, summed_speeds(setup->scheme, outside));
        }
    return fastest;
}

static double driven_speed(const struct solution *solution)
{
    const struct lodestone_gas gas =
        setup_initial_state(&solution->setup, solution->config->grid.lower);
    return driving_speed(solution->config, gas.rho,
                         sqrt(solution->scheme.eos.gamma * gas.pressure / gas.rho));
}

double estimate_first_step(const struct solution *solution)
{
    const struct config *config = solution->config;
    const struct grid *grid = &config->grid;
    const int64_t most_per_axis = INT64_C(1) << (18 / grid->dimensions);
    int64_t samples[MAX_DIMENSIONS] = {1, 1, 1};
    for (int axis = 0; axis < grid->dimensions; axis++)
        samples[axis] = grid->cells[axis] < most_per_axis ? grid->cells[axis] : most_per_axis;

    double fastest = 0.0;
    for (int64_t n = 0; n < samples[0] * samples[1] * samples[2]; n++) {
        double x[3] = {0};
        int64_t rest = n;
        for (int axis = 0; axis < grid->dimensions; rest /= samples[axis++])
            x[axis] = grid->lower[axis] + (grid->upper[axis] - grid->lower[axis]) *
                                              ((double)(rest % samples[axis]) + 0.5) /
                                              (double)samples[axis];
        fastest = fmax(fastest, fastest_near(&solution->setup, x));
    }
    if (config_is_driven(config)) /* the fastest flow is about twice the rms along each axis */
        fastest += 2.0 * (1.0 + solution->scheme.axis_overlap * (grid->dimensions - 1)) *
                   driven_speed(solution);
    double rate = fastest / grid->base_size;
    if (config->scheme.divergence == DIVERGENCE_CLEANING) /* fmax passes over an automatic speed */
        rate = fmax(rate, courant_cleaning_rate(config, config->scheme.cleaning_speed, 0));
    return diffusion_step(config, 0, courant_step(config, rate)).length;
}
