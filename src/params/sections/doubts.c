#include "src/params/sections/doubts.h"

#include "src/params/key_table.h"
#include "src/params/sections/courant.h"
#include "src/util/comm.h"

static bool check_step(const struct config *config, const struct entries *entries,
                       struct error *error)
{
    const double limit = courant_stability_limit(config);
    const char *integrator = key_find("scheme.integrator")->choice((int)config->scheme.integrator);
    const int order = (int)config->scheme.order;
    if (courant_of(config).number <= limit)
        return true;
    if (!courant_has_stable_step(config))
        return entries_refuse(entries, "scheme.integrator", error,
                              "scheme.integrator = %s is unstable at order %d, past the stability "
                              "limit scheme.cfl = %.3g; set it to auto",
                              integrator, order, limit);
    return entries_refuse(entries, "scheme.cfl", error,
                          "scheme.cfl = %g is past %.3g, the stability limit of order %d with %s; "
                          "lower it, or set it to auto",
                          config->scheme.cfl, limit, order, integrator);
}

bool doubts_refuse_unstable(const struct config *config, const struct entries *entries,
                            struct error *error)
{
    for (const struct physics_keys *const *physics = PHYSICS_KEYS; *physics; physics++)
        if ((*physics)->may_run && !(*physics)->may_run(config, entries, error))
            return false;
    return check_step(config, entries, error);
}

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

/* What is known without the initial state; docs/problems.md has the limits. */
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
    if (config->machine.precision == PRECISION_SINGLE)
        warn_of_round_off(config);
    if (!config->physics.magnetic || !may_have_field(config))
        return;
    if (config_is_driven(config) && config->scheme.divergence == DIVERGENCE_POWELL)
        comm_warn("under driving, Powell's scheme lets any mean field and the momentum drift; "
                  "scheme.divergence = cleaning conserves them");
    if (grid_has_open_boundary(&config->grid) && config->scheme.outflow == OUTFLOW_COPY &&
        config->scheme.order > 1)
        comm_warn("with scheme.outflow = copy, an open side can run away if there is a field; "
                  "scheme.outflow = characteristic does not");
}
