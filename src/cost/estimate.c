#include "src/cost/estimate.h"

#include "kernels/cooling.h"
#include "src/base/comm.h"
#include "src/discrete/storage.h"
#include "src/machine/machine.h"
#include "src/settings/courant.h"
#include "src/settings/diffusion.h"
#include "src/settings/driving.h"
#include "src/settings/scheme.h"
#include "src/time/integrator.h"

int64_t estimate_bytes_per_cell(const struct config *config)
{
    struct scheme scheme;
    settings_scheme(config, &scheme);
    const int64_t registers = integrator_registers(config);
    const int64_t patterns = 2 * (int64_t)scheme.basis.dimensions * scheme.basis.modes;
    return storage_bytes(&scheme, registers * scheme_cell_size(&scheme)) +
           (config_is_driven(config) ? patterns * (int64_t)sizeof(float) : 0) +
           (config_dissipates(config) ? HEATINGS * (int64_t)sizeof(double) : 0) +
           (config_cools(config) ? storage_bytes(&scheme, cooling_head_start_size(&scheme)) : 0) +
           domain_bytes_per_cell(config->grid.dimensions);
}

/* A spectrum holds three arrays of its samples, and two copies of a vector field's polynomials. */
static double bytes_of_samples(const struct config *config)
{
    const double samples = (double)grid_base_count(&config->grid) *
                           pow((double)config_spectrum_samples(config), config->grid.dimensions);
    return config_has_spectra(config) ? 3.0 * sizeof(double) * samples : 0.0;
}

double estimate_bytes(const struct config *config, double cells)
{
    const double polynomials =
        6.0 * cells * MODE_COUNT(config->grid.dimensions, (int)config->scheme.order);
    return cells * (double)estimate_bytes_per_cell(config) + bytes_of_samples(config) +
           (config_has_spectra(config) ? sizeof(double) * polynomials : 0.0);
}

double estimate_least_cells(const struct config *config)
{
    const struct grid *grid = &config->grid;
    const double base = (double)grid_base_count(grid);
    if (config->amr.box_level <= 0)
        return base;
    double share = 1.0;
    for (int axis = 0; axis < grid->dimensions; axis++)
        share *= (fmin(config->amr.box_upper.value[axis], grid->upper[axis]) -
                  fmax(config->amr.box_lower.value[axis], grid->lower[axis])) /
                 (grid->upper[axis] - grid->lower[axis]);
    return base * (1.0 - share + ldexp(share, grid->dimensions * (int)config->amr.box_level));
}

/* Linux grants more memory than it has, so asking is no test. */
bool estimate_fits_in_memory(const struct config *config, double cells, struct error *error)
{
    const double needed = estimate_bytes(config, cells) / comm_size();
    const double samples = bytes_of_samples(config) / comm_size();
    if (needed > machine_memory_per_rank() && needed - samples < machine_memory_per_rank())
        fail(error, STATUS_BAD_INPUT,
             "the samples of a spectrum need %.3g GB on each rank beside the mesh's %.3g GB, but a "
             "rank has %.3g GB; lower output.spectrum_samples, or use more nodes",
             samples / 1e9, (needed - samples) / 1e9, machine_memory_per_rank() / 1e9);
    if (needed > machine_memory_per_rank())
        fail(error, STATUS_BAD_INPUT,
             "the mesh needs %.3g GB on each rank, but a rank has %.3g GB; lower mesh.cells%s or "
             "scheme.order, or use more nodes",
             (needed - samples) / 1e9, machine_memory_per_rank() / 1e9,
             config->amr.box_level > 0 ? ", amr.box_level" : "");
    return comm_agree(error);
}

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
