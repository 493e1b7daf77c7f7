/* The least density and pressure allowed at a quadrature point: the floors, or more where the
 * cell's own round-off would swamp them. */
#pragma once

#include "kernels/equations/equations.h"

#define POSITIVITY_ROUND_OFF TOLERANCE(1e-14, 2e-6)

static inline vec least_point_density(const struct scheme *scheme,
                                      const struct stage_parameters *now, vec mean_density)
{
    return vec_max(stage_vectors(scheme, now).density_floor, POSITIVITY_ROUND_OFF * mean_density);
}

static inline vec least_point_pressure(const struct scheme *scheme,
                                       const struct stage_parameters *now, vec mean_energy)
{
    return vec_max(stage_vectors(scheme, now).pressure_floor, POSITIVITY_ROUND_OFF * mean_energy);
}
