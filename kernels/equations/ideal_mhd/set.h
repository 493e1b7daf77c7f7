/* MHD of an ideal gas, with an equation for the total energy. See equations.h. */
#pragma once

#include "kernels/equations/mhd/state.h"

#define SET_NAME "ideal_mhd"
enum { SET_ROWS = ENERGY + 1, HAS_ENERGY = true };

/* See mhd/stripes.h. */
#define STRIPES_ONSET 0.7

ALWAYS_INLINE struct eos eos_of(const struct scheme *scheme)
{
    return scheme->eos;
}

ALWAYS_INLINE vec energy_load(const vec *row, ptrdiff_t stride)
{
    return row[ENERGY * stride];
}

ALWAYS_INLINE void energy_store(vec *row, ptrdiff_t stride, vec energy)
{
    row[ENERGY * stride] = energy;
}

ALWAYS_INLINE vec gas_pressure(struct conserved u, vec twice_moving, struct eos eos)
{
    return (eos.gamma - 1.0) * (u.energy - 0.5 * twice_moving);
}

ALWAYS_INLINE vec floored_pressure(struct conserved u, vec twice_moving, vec floor, struct eos eos)
{
    return vec_max(floor, gas_pressure(u, twice_moving, eos));
}

ALWAYS_INLINE vec gas_pressure_change(struct primitive w, struct conserved du, struct eos eos)
{
    return (eos.gamma - 1.0) *
           (du.energy - dot(w.v, du.momentum) + 0.5 * dot(w.v, w.v) * du.rho - dot(w.b, du.b));
}

ALWAYS_INLINE vec total_pressure(struct conserved u, vec inverse_rho, struct eos eos)
{
    const double share = eos.gamma - 1.0;
    return share * u.energy + 0.5 * (1.0 - share) * dot(u.b, u.b) -
           0.5 * share * inverse_rho * dot(u.momentum, u.momentum);
}

ALWAYS_INLINE vec sound_squared(vec pressure, vec inverse_rho, struct eos eos)
{
    return eos.gamma * pressure * inverse_rho;
}

ALWAYS_INLINE vec thermal_energy(vec pressure, struct eos eos)
{
    return pressure / (eos.gamma - 1.0);
}
