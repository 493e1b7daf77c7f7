/* The modal limiter's first answer to a low density or pressure at a point. It changes the modes of
 * that quantity alone, where scaling the whole cell would flatten its field and flow too. */
#pragma once

#include "kernels/equations/equations.h"

/* No point's density stays below this fraction of its cell's mean. A linear cell beside a dense
 * sheet would keep draining its voids, whose Alfven waves then set the step. */
static inline real least_density_fraction(const struct scheme *scheme)
{
    return scheme->basis.order == 2 ? (real)0.4 : (real)0.0625;
}

ALWAYS_INLINE void take_energy(vec *mode, ptrdiff_t modes, vec_mask lanes, vec amount)
{
    const vec energy = energy_load(mode, modes);
    energy_store(mode, modes, vec_select(lanes, energy - amount, energy));
}

ALWAYS_INLINE void take_from(vec *weight, vec_mask lanes, vec amount)
{
    *weight = vec_select(lanes, *weight - amount, *weight);
}

/* Takes a share `loss` of the density's modes. The mass that moves has the mean's velocity and
 * scalars, and no heat. The momentum relative to the mean flow loses `momentum_fraction` as much.
 */
ALWAYS_INLINE void troughs_level_density(const struct scheme *scheme, vec_mask lanes, vec loss,
                                         real momentum_fraction, vec *coefficients)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec volume = 1.0 / coefficients[RHO];
    for (vec *mode = coefficients + 1; mode < coefficients + modes; mode++) {
        const vec mass = loss * mode[RHO];
        vec energy = vec_zero();
        for (ptrdiff_t w = MOM_X * modes; w <= MOM_Z * modes; w += modes) {
            const vec v = coefficients[w] * volume;
            const vec relative = momentum_fraction * loss * (mode[w] - v * mode[RHO]);
            take_from(&mode[w], lanes, v * mass + relative);
            energy += v * (0.5 * v * mass + relative);
        }
        take_energy(mode, modes, lanes, energy);
        for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
            take_from(&mode[row * modes], lanes, coefficients[row * modes] * volume * mass);
        take_from(&mode[RHO], lanes, mass);
    }
}

/* Both return the lanes that changed, and neither changes a mean. */
unsigned troughs_fill_density(const struct scheme *scheme, vec *coefficients, vec *least_left)
    PER_SET(troughs_fill_density);

/* Acts where the `least` pressure of any point is below the `allowed` one. */
unsigned troughs_fill_pressure(const struct scheme *scheme, vec *coefficients, vec least,
                               vec allowed) PER_SET(troughs_fill_pressure);
