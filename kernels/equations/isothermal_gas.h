/* A gas with p = c_s^2 rho, and no energy equation. See equations.h. */
#pragma once

enum { HAS_ENERGY = false };

#include "kernels/equations/state.h"

/* See stripes.h. Its solvers damp contacts already, so only stronger shocks need help. */
#define ODD_EVEN_ONSET 0.5

ALWAYS_INLINE struct vec_eos eos_of(const struct scheme *scheme)
{
    const double speed = units_of(scheme).speed;
    return (struct vec_eos){vec_broadcast(1.0), vec_of(scheme->eos.sound_squared, speed * speed)};
}

ALWAYS_INLINE vec energy_load(const vec *row, ptrdiff_t stride)
{
    (void)row, (void)stride;
    return vec_zero();
}

/* NOLINTNEXTLINE(readability-non-const-parameter): other sets write there */
ALWAYS_INLINE void energy_store(vec *row, ptrdiff_t stride, vec energy)
{
    (void)row, (void)stride, (void)energy;
}

ALWAYS_INLINE vec gas_pressure(struct conserved u, vec twice_moving, struct vec_eos eos)
{
    (void)twice_moving;
    return eos.sound_squared * u.rho;
}

/* The density's floor sees to it. */
ALWAYS_INLINE vec floored_pressure(struct conserved u, vec twice_moving, vec floor,
                                   struct vec_eos eos)
{
    (void)floor;
    return gas_pressure(u, twice_moving, eos);
}

ALWAYS_INLINE vec gas_pressure_change(struct primitive w, struct conserved du, struct vec_eos eos)
{
    (void)w;
    return eos.sound_squared * du.rho;
}

ALWAYS_INLINE vec total_pressure(struct conserved u, vec inverse_rho, struct vec_eos eos)
{
    (void)inverse_rho;
    return eos.sound_squared * u.rho + 0.5 * dot(u.b, u.b);
}

ALWAYS_INLINE vec sound_squared(vec pressure, vec inverse_rho, struct vec_eos eos)
{
    (void)pressure, (void)inverse_rho;
    return eos.sound_squared;
}

ALWAYS_INLINE vec thermal_energy(vec pressure, struct vec_eos eos)
{
    (void)pressure, (void)eos;
    return vec_zero();
}
