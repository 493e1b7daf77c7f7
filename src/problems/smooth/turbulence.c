/* Gas at rest in a uniform field, for the driving to stir. An ideal gas has sound speed 1. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)x;
    (void)offset;
    const struct eos eos = setup->scheme->eos;
    const double pressure =
        setup->scheme->equations.has_energy ? 1.0 / eos.gamma : eos.sound_squared;
    const double beta = setup->settings->beta;
    return (struct lodestone_gas){
        .rho = 1.0, .pressure = pressure, .b[0] = isnan(beta) ? 0.0 : sqrt(2.0 * pressure / beta)};
}

static const char *const defaults[] = {
    "mesh.cells=32 32 32",
    "mesh.lower=0 0 0",
    "mesh.upper=1 1 1",
    "physics.eos=isothermal",
    "scheme.divergence=cleaning",
    "driving.mach=2",
    NULL,
};

const struct problem problem_turbulence = {
    .name = "turbulence",
    .summary = "driven turbulence in a periodic box",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
};
