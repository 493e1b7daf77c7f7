#include "src/app/forecast/step_estimate.h"

#include "src/app/forecast/stirred_flow.h"
#include "src/params/sections/courant.h"
#include "src/physics/diffusion/stability.h"

/* A driven run is followed in this many parts, which are shortest where the flow spins up. */
enum { PARTS = 400 };

/* Of its steps, as a fraction of those that a run takes. */
#define MODEL_ERROR 0.3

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
static double fastest_near(const struct setup *setup, const double x[3], struct lodestone_gas gas)
{
    const struct grid *grid = setup->grid;
    double fastest = summed_speeds(setup->scheme, gas);
    for (int face = 0; face < 2 * grid->dimensions; face++)
        if (grid->boundary[face] == BOUNDARY_PROBLEM) {
            const int axis = face_axis(face);
            double on_boundary[3] = {x[0], x[1], x[2]};
            struct lodestone_gas outside = gas;
            on_boundary[axis] = face_side(face) == LOW ? grid->lower[axis] : grid->upper[axis];
            setup->hooks.boundary(face, on_boundary, 0.0, &outside);
            fastest = fmax(fastest, summed_speeds(setup->scheme, outside));
        }
    return fastest;
}

/* The largest in the initial state. */
struct extremes {
    double speeds, ambipolar;
};

static struct extremes sample_initial_state(const struct solution *solution,
                                            struct lodestone_gas *mean)
{
    const struct setup *setup = &solution->setup;
    const struct grid *grid = setup->grid;
    const int64_t most_per_axis = INT64_C(1) << (18 / grid->dimensions);
    int64_t samples[MAX_DIMENSIONS] = {1, 1, 1};
    for (int axis = 0; axis < grid->dimensions; axis++)
        samples[axis] = grid->cells[axis] < most_per_axis ? grid->cells[axis] : most_per_axis;

    const int64_t count = samples[0] * samples[1] * samples[2];
    struct extremes most = {0};
    double field2 = 0.0;
    *mean = (struct lodestone_gas){0};
    for (int64_t n = 0; n < count; n++) {
        double x[3] = {0};
        int64_t rest = n;
        for (int axis = 0; axis < grid->dimensions; rest /= samples[axis++])
            x[axis] = grid->lower[axis] + (grid->upper[axis] - grid->lower[axis]) *
                                              ((double)(rest % samples[axis]) + 0.5) /
                                              (double)samples[axis];
        const struct lodestone_gas gas = setup_initial_state(setup, x);
        most.speeds = fmax(most.speeds, fastest_near(setup, x, gas));
        most.ambipolar = fmax(most.ambipolar, diffusion_ambipolar_of(solution->config, gas));
        mean->rho += gas.rho / (double)count;
        mean->pressure += gas.pressure / (double)count;
        for (int axis = 0; axis < 3; axis++)
            field2 += gas.b[axis] * gas.b[axis] / (double)count;
    }
    mean->b[0] = sqrt(field2);
    return most;
}

static double step_at(const struct config *config, double summed_speeds, double ambipolar)
{
    double rate = summed_speeds / config->grid.base_size;
    if (config->scheme.divergence == DIVERGENCE_CLEANING) /* fmax passes over an automatic speed */
        rate = fmax(rate, courant_cleaning_rate(config, config->scheme.cleaning_speed, 0));
    const struct diffusing_cells cells = {config, 0,
                                          diffusion_ambipolar_rate(config, 0, ambipolar)};
    return diffusion_step(cells, courant_step(config, rate), INFINITY, false).length;
}

static double driven_steps(const struct solution *solution, struct lodestone_gas mean,
                           struct extremes initial)
{
    const struct config *config = solution->config;
    const double overlap = solution->scheme.axis_overlap;
    const double axes = 1.0 + overlap * (config->grid.dimensions - 1);
    double sum = 0.0, most = 0.0;
    for (int axis = 0; axis < config->grid.dimensions; axis++) {
        sum += fabs(config->problem.bulk_velocity.value[axis]);
        most = fmax(most, fabs(config->problem.bulk_velocity.value[axis]));
    }
    const double bulk = most + overlap * (sum - most);

    struct stirred_flow flow = stirred_flow_start(config, &solution->scheme, mean);
    double steps = 0.0;
    for (int part = 0; part < PARTS; part++) {
        const double duration = config->time.end * (2 * part + 1) / (PARTS * PARTS);
        stirred_flow_advance(&flow, 0.5 * duration);
        const double speeds =
            stirred_flow_after_slowing(&flow, axes * stirred_flow_fastest(&flow), axes);
        steps +=
            duration / fmin(step_at(config, fmax(initial.speeds, bulk + speeds), initial.ambipolar),
                            stirred_flow_longest_step(&flow));
        stirred_flow_advance(&flow, 0.5 * duration);
    }
    return steps;
}

struct step_estimate estimate_steps(const struct solution *solution)
{
    const struct config *config = solution->config;
    struct step_estimate estimate = {0};
    const struct extremes initial = sample_initial_state(solution, &estimate.mean_gas);
    estimate.first_step = step_at(config, initial.speeds, initial.ambipolar);
    estimate.steps =
        ceil(config_is_driven(config) ? driven_steps(solution, estimate.mean_gas, initial)
                                      : config->time.end / estimate.first_step);
    if (config_is_driven(config)) {
        estimate.least = estimate.steps / (1.0 + MODEL_ERROR);
        estimate.most = estimate.steps / (1.0 - MODEL_ERROR);
    }
    return estimate;
}

double estimate_fewest_steps(const struct solution *solution, struct run_mark from,
                             const char **cause)
{
    const struct config *config = solution->config;
    const double sound2 =
        !solution->scheme.equations.has_energy ? solution->scheme.eos.sound_squared
        : solution->density_scale > 0.0        ? solution->pressure_scale / solution->density_scale
                                               : 0.0;
    const double of_waves = courant_step(config, sqrt(sound2) / config->grid.base_size);
    const double of_diffusion =
        diffusion_step((struct diffusing_cells){config, 0, 0.0}, INFINITY, INFINITY, false).length;
    *cause = of_diffusion < of_waves ? "diffusion" : "the sound speed";
    return (config->time.end - from.time) / fmin(of_waves, of_diffusion);
}
