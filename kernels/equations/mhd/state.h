/* Pointwise states of MHD and their fluxes. Magnetic pressure is B^2 / 2. */
#pragma once

#include "kernels/equations/point.h"

/* What each gas law of MHD defines, beside the rest of equations.h. */

/* The gas pressure, or the floor if that is more. */
ALWAYS_INLINE vec floored_pressure(struct conserved u, vec twice_moving, vec floor, struct eos eos);

ALWAYS_INLINE vec gas_pressure_change(struct primitive w, struct conserved du, struct eos eos);

/* p + B^2 / 2, in as few operations as can be. */
ALWAYS_INLINE vec total_pressure(struct conserved u, vec inverse_rho, struct eos eos);

ALWAYS_INLINE struct conserved conserved_load(const vec *row, ptrdiff_t stride)
{
    return (struct conserved){
        .rho = row[RHO * stride],
        .momentum = {row[MOM_X * stride], row[MOM_Y * stride], row[MOM_Z * stride]},
        .b = {row[B_X * stride], row[B_Y * stride], row[B_Z * stride]},
        .energy = energy_load(row, stride),
    };
}

ALWAYS_INLINE void conserved_store(struct point *point, struct conserved u)
{
    point->row[RHO] = u.rho;
    point->row[MOM_X] = u.momentum.x;
    point->row[MOM_Y] = u.momentum.y;
    point->row[MOM_Z] = u.momentum.z;
    point->row[B_X] = u.b.x;
    point->row[B_Y] = u.b.y;
    point->row[B_Z] = u.b.z;
    energy_store(point->row, 1, u.energy);
}

ALWAYS_INLINE struct primitive primitive_given_volume(struct conserved u, vec inverse_rho,
                                                      struct eos eos)
{
    const struct vec3 v = scaled(inverse_rho, u.momentum);
    return (struct primitive){u.rho, v, u.b,
                              gas_pressure(u, dot(u.momentum, v) + dot(u.b, u.b), eos)};
}

ALWAYS_INLINE struct primitive primitive_change(struct primitive w, vec inverse_rho,
                                                struct conserved du, struct eos eos)
{
    const struct vec3 v = scaled(inverse_rho, add_scaled(du.momentum, -du.rho, w.v));
    return (struct primitive){du.rho, v, du.b, gas_pressure_change(w, du, eos)};
}

/* The flux along x. The total pressure is an argument because HLLD has its own. */
ALWAYS_INLINE struct conserved flux_along_x(vec rho, struct vec3 v, struct vec3 b, vec energy,
                                            vec pressure)
{
    const vec mass = rho * v.x;
    return (struct conserved){
        .rho = mass,
        .momentum = {mass * v.x + pressure - b.x * b.x, mass * v.y - b.x * b.y,
                     mass * v.z - b.x * b.z},
        .b = {vec_zero(), v.x * b.y - b.x * v.y, v.x * b.z - b.x * v.z},
        .energy = (energy + pressure) * v.x - b.x * dot(v, b),
    };
}

/* Powell's source is -div B q, with q = (0, B, v, v . B). */
ALWAYS_INLINE struct conserved powell_vector(struct vec3 v, struct vec3 b)
{
    return (struct conserved){.rho = vec_zero(), .momentum = b, .b = v, .energy = dot(v, b)};
}

/* The equations have no handedness, so the two other axes simply keep their order. */
static const int ROWS_ALONG[MAX_DIMENSIONS][MAX_GAS_ROWS] = {
    {RHO, MOM_X, MOM_Y, MOM_Z, B_X, B_Y, B_Z, ENERGY, ENERGY + 1},
    {RHO, MOM_Y, MOM_X, MOM_Z, B_Y, B_X, B_Z, ENERGY, ENERGY + 1},
    {RHO, MOM_Z, MOM_X, MOM_Y, B_Z, B_X, B_Y, ENERGY, ENERGY + 1},
};

ALWAYS_INLINE struct vec3 vec3_along(struct vec3 a, int axis)
{
    return axis == 0 ? a : axis == 1 ? (struct vec3){a.y, a.x, a.z} : (struct vec3){a.z, a.x, a.y};
}

ALWAYS_INLINE struct primitive primitive_along(struct primitive w, int axis)
{
    return (struct primitive){w.rho, vec3_along(w.v, axis), vec3_along(w.b, axis), w.pressure};
}
