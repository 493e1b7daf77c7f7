/* Pointwise states of a gas, with or without a field. Magnetic pressure is B^2 / 2. */
#pragma once

#include "kernels/equations/point.h"

enum { ENERGY = HAS_FIELD ? MHD_ENERGY : MOM_Z + 1, SET_ROWS = ENERGY + HAS_ENERGY };

/* What each gas law defines, beside the rest of equations.h. */

/* The gas pressure, or the floor if that is more. */
ALWAYS_INLINE vec floored_pressure(struct conserved u, vec twice_moving, vec floor,
                                   struct vec_eos eos);

ALWAYS_INLINE vec gas_pressure_change(struct primitive w, struct conserved du, struct vec_eos eos);

/* p + B^2 / 2, in as few operations as can be. */
ALWAYS_INLINE vec total_pressure(struct conserved u, vec inverse_rho, struct vec_eos eos);

ALWAYS_INLINE struct conserved conserved_load(const vec *row, ptrdiff_t stride)
{
    return (struct conserved){
        .rho = row[RHO * stride],
        .momentum = {row[MOM_X * stride], row[MOM_Y * stride], row[MOM_Z * stride]},
        .b = HAS_FIELD ? (struct vec3){row[B_X * stride], row[B_Y * stride], row[B_Z * stride]}
                       : (struct vec3){vec_zero(), vec_zero(), vec_zero()},
        .energy = energy_load(row, stride),
    };
}

ALWAYS_INLINE void conserved_store(struct point *point, struct conserved u)
{
    point->row[RHO] = u.rho;
    point->row[MOM_X] = u.momentum.x;
    point->row[MOM_Y] = u.momentum.y;
    point->row[MOM_Z] = u.momentum.z;
    if (HAS_FIELD) {
        point->row[B_X] = u.b.x;
        point->row[B_Y] = u.b.y;
        point->row[B_Z] = u.b.z;
    }
    energy_store(point->row, 1, u.energy);
}

ALWAYS_INLINE struct primitive primitive_given_volume(struct conserved u, vec inverse_rho,
                                                      struct vec_eos eos)
{
    const struct vec3 v = scaled(inverse_rho, u.momentum);
    return (struct primitive){u.rho, v, u.b,
                              gas_pressure(u, dot(u.momentum, v) + dot(u.b, u.b), eos)};
}

ALWAYS_INLINE struct primitive primitive_change(struct primitive w, vec inverse_rho,
                                                struct conserved du, struct vec_eos eos)
{
    const struct vec3 v = scaled(inverse_rho, add_scaled(du.momentum, -du.rho, w.v));
    return (struct primitive){du.rho, v, du.b, gas_pressure_change(w, du, eos)};
}

/* The equations have no handedness, so the two other axes simply keep their order. */
static const int ROWS_ALONG[MAX_DIMENSIONS][MAX_GAS_ROWS] = {
    {RHO, MOM_X, MOM_Y, MOM_Z, B_X, B_Y, B_Z, ENERGY, ENERGY + 1},
    {RHO, MOM_Y, MOM_X, MOM_Z, HAS_FIELD ? B_Y : (int)ENERGY, B_X, B_Z, ENERGY, ENERGY + 1},
    {RHO, MOM_Z, MOM_X, MOM_Y, HAS_FIELD ? B_Z : (int)ENERGY, B_X, B_Y, ENERGY, ENERGY + 1},
};

ALWAYS_INLINE struct vec3 vec3_along(struct vec3 a, int axis)
{
    return axis == 0 ? a : axis == 1 ? (struct vec3){a.y, a.x, a.z} : (struct vec3){a.z, a.x, a.y};
}

ALWAYS_INLINE struct primitive primitive_along(struct primitive w, int axis)
{
    return (struct primitive){w.rho, vec3_along(w.v, axis), vec3_along(w.b, axis), w.pressure};
}
