#include "src/solver/estimate.h"

#include "src/solver/step.h"

double estimate_first_step(const struct config *config)
{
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
        const struct gas_state gas = problem_initial_state(&config->problem, grid, x);
        const double field2 = gas.b[0] * gas.b[0] + gas.b[1] * gas.b[1] + gas.b[2] * gas.b[2];
        const double c = sqrt((config->physics.gamma * gas.pressure + field2) / gas.rho);
        double sum = 0.0;
        for (int axis = 0; axis < grid->dimensions; axis++)
            sum += fabs(gas.v[axis]) + c;
        fastest = fmax(fastest, sum);
    }
    double rate = fastest / grid->base_size;
    if (config->scheme.divergence == DIVERGENCE_CLEANING) /* fmax passes over an automatic speed */
        rate = fmax(rate, step_cleaning_rate(config, config->scheme.cleaning_speed, 0));
    return step_courant(config, rate);
}
