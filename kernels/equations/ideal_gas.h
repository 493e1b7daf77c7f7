/* An ideal gas, with an equation for the total energy. See equations.h. */
#pragma once

enum { HAS_ENERGY = true };

#include "kernels/equations/state.h"

/* See stripes.h. */
#define ODD_EVEN_ONSET ((real)0.7)

ALWAYS_INLINE struct vec_eos eos_of(const struct scheme *scheme)
{
    return (struct vec_eos){vec_of(scheme->eos.gamma, 1.0), vec_zero()};
}

ALWAYS_INLINE vec energy_load(const vec *row, ptrdiff_t stride)
{
    return row[ENERGY * stride];
}

ALWAYS_INLINE void energy_store(vec *row, ptrdiff_t stride, vec energy)
{
    row[ENERGY * stride] = energy;
}

ALWAYS_INLINE vec gas_pressure(struct conserved u, vec twice_moving, struct vec_eos eos)
{
    return (eos.gamma - 1.0) * (u.energy - 0.5 * twice_moving);
}

ALWAYS_INLINE vec floored_pressure(struct conserved u, vec twice_moving, vec floor,
                                   struct vec_eos eos)
{
    return vec_max(floor, gas_pressure(u, twice_moving, eos));
}

ALWAYS_INLINE vec gas_pressure_change(struct primitive w, struct conserved du, struct vec_eos eos)
{
    return (eos.gamma - 1.0) *
           (du.energy - dot(w.v, du.momentum) + 0.5 * dot(w.v, w.v) * du.rho - dot(w.b, du.b));
}

ALWAYS_INLINE vec total_pressure(struct conserved u, vec inverse_rho, struct vec_eos eos)
{
    const vec share = eos.gamma - 1.0;
    return share * u.energy + 0.5 * (1.0 - share) * dot(u.b, u.b) -
           0.5 * share * inverse_rho * dot(u.momentum, u.momentum);
}

ALWAYS_INLINE vec sound_squared(vec pressure, vec inverse_rho, struct vec_eos eos)
{
    return eos.gamma * pressure * inverse_rho;
}

ALWAYS_INLINE vec thermal_energy(vec pressure, struct vec_eos eos)
{
    return pressure / (eos.gamma - 1.0);
}
