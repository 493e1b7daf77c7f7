#include "src/settings/doubts.h"

#include "src/base/comm.h"
#include "src/config/keys.h"

static bool may_have_field(const struct config *config)
{
    const struct problem_settings *problem = &config->problem;
    if (key_applies(key_find("problem.beta"), config))
        return !isnan(problem->beta);
    bool may_have = !key_applies(key_find("problem.b_x"), config);
    for (int axis = 0; axis < 3; axis++)
        may_have |=
            problem->formula[GAS_PRESSURE + 1 + axis] || problem->formula[FORMULA_POTENTIAL + axis];
    return may_have;
}

static void warn_of_inflow(const struct config *config)
{
    for (int face = 0; face < 2 * config->grid.dimensions; face++) {
        const double pull = config->physics.gravity.value[face_axis(face)];
        if (config->grid.boundary[face] == BOUNDARY_OUTFLOW &&
            (face_side(face) == LOW ? pull > 0.0 : pull < 0.0))
            comm_warn("gravity can draw gas in through %s = outflow; a diode lets none in",
                      key_of_side(face)->name);
    }
}

/* What is known without the initial state; docs/precision.md has the measurements. */
static void warn_of_round_off(const struct config *config)
{
    const double least_mach = 1e-2, most_ideal_mach = 30.0, most_cells = 16384.0;
    const double mach = config->driving.mach;
    const double cells =
        ldexp(grid_longest_side(&config->grid) / config->grid.base_size, config->grid.levels);
    if (mach < least_mach || (mach > most_ideal_mach && config->physics.eos == GAS_IDEAL &&
                              !(config->scheme.dual_energy && config_suits_dual_energy(config))))
        comm_warn("at driving.mach = %g, single precision blurs the pressure; set "
                  "machine.precision = double",
                  mach);
    if (cells > most_cells)
        comm_warn("with %.0f of the finest cells across the box, single precision blurs their "
                  "differences; set machine.precision = double",
                  cells);
}

void doubts_warn_of_settings(const struct config *config)
{
    warn_of_inflow(config);
    if (config->machine.precision == PRECISION_SINGLE)
        warn_of_round_off(config);
    if (!config->physics.magnetic || !may_have_field(config))
        return;
    if (config_is_driven(config) && config->scheme.divergence == DIVERGENCE_POWELL)
        comm_warn("under driving, Powell's scheme lets any mean field and the momentum drift; "
                  "scheme.divergence = cleaning conserves them");
    if (grid_has_open_side(&config->grid) && config->scheme.outflow == OUTFLOW_COPY &&
        config->scheme.order > 1)
        comm_warn("with scheme.outflow = copy, an open side can run away if there is a field; "
                  "scheme.outflow = characteristic does not");
}
