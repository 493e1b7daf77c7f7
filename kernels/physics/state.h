/* Pointwise states of ideal MHD and their fluxes. Magnetic pressure is B^2 / 2. */
#pragma once

#include <stddef.h>

#include "kernels/scheme.h"
#include "kernels/simd/vec.h"

struct vec3 {
    vec x, y, z;
};

/* Also holds a flux, a slope or a difference of conserved variables. */
struct conserved {
    vec rho;
    struct vec3 momentum, b;
    vec energy;
};

struct primitive {
    vec rho;
    struct vec3 v, b;
    vec pressure;
};

/* Every row at one quadrature point. */
struct point {
    vec row[MAX_ROWS];
};

ALWAYS_INLINE vec dot(struct vec3 a, struct vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

ALWAYS_INLINE struct vec3 scaled(vec factor, struct vec3 a)
{
    return (struct vec3){factor * a.x, factor * a.y, factor * a.z};
}

/* a + factor b */
ALWAYS_INLINE struct vec3 add_scaled(struct vec3 a, vec factor, struct vec3 b)
{
    return (struct vec3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

ALWAYS_INLINE struct vec3 vec3_select(vec_mask mask, struct vec3 a, struct vec3 b)
{
    return (struct vec3){vec_select(mask, a.x, b.x), vec_select(mask, a.y, b.y),
                         vec_select(mask, a.z, b.z)};
}

/* Reads rows that lie `stride` apart: 1 in a point, the number of modes in a cell. */
ALWAYS_INLINE struct conserved conserved_load(const vec *row, ptrdiff_t stride)
{
    return (struct conserved){
        .rho = row[RHO * stride],
        .momentum = {row[MOM_X * stride], row[MOM_Y * stride], row[MOM_Z * stride]},
        .b = {row[B_X * stride], row[B_Y * stride], row[B_Z * stride]},
        .energy = row[ENERGY * stride],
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
    point->row[ENERGY] = u.energy;
}

ALWAYS_INLINE struct primitive primitive_given_volume(struct conserved u, vec inverse_rho,
                                                      double gamma)
{
    const struct vec3 v = scaled(inverse_rho, u.momentum);
    const vec internal = u.energy - 0.5 * (dot(u.momentum, v) + dot(u.b, u.b));
    return (struct primitive){u.rho, v, u.b, (gamma - 1.0) * internal};
}

ALWAYS_INLINE struct primitive primitive_from(struct conserved u, double gamma)
{
    return primitive_given_volume(u, 1.0 / u.rho, gamma);
}

ALWAYS_INLINE vec total_pressure(struct primitive w)
{
    return w.pressure + 0.5 * dot(w.b, w.b);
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

/* The rows in the order of a frame whose x is the given axis. The equations have no handedness,
 * so the two other axes simply keep their order. */
static const int ROWS_ALONG[MAX_DIMENSIONS][MAX_ROWS] = {
    {RHO, MOM_X, MOM_Y, MOM_Z, B_X, B_Y, B_Z, ENERGY, PSI},
    {RHO, MOM_Y, MOM_X, MOM_Z, B_Y, B_X, B_Z, ENERGY, PSI},
    {RHO, MOM_Z, MOM_X, MOM_Y, B_Z, B_X, B_Y, ENERGY, PSI},
};
