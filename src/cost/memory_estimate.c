#include "src/cost/memory_estimate.h"

#include "kernels/cooling.h"
#include "src/base/comm.h"
#include "src/discrete/storage.h"
#include "src/machine/machine.h"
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
