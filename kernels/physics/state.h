/* Pointwise states of ideal MHD and their fluxes. Magnetic pressure is B^2 / 2. */
#pragma once

#include <stddef.h>

#include "kernels/scheme.h"
#include "kernels/simd/vec.h"

struct vec3 {
    vec x, y, z;
};

/* Also holds a flux, a slope or a difference. An isothermal gas has zero energy. */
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

/* Every row but the scalars, at one quadrature point. */
struct point {
    vec row[MAX_GAS_ROWS];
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

ALWAYS_INLINE vec largest_component(struct vec3 a)
{
    return vec_max(vec_abs(a.x), vec_max(vec_abs(a.y), vec_abs(a.z)));
}

ALWAYS_INLINE struct vec3 vec3_select(vec_mask mask, struct vec3 a, struct vec3 b)
{
    return (struct vec3){vec_select(mask, a.x, b.x), vec_select(mask, a.y, b.y),
                         vec_select(mask, a.z, b.z)};
}

/* Reads rows that lie `stride` apart: 1 in a point, the number of modes in a cell. */
ALWAYS_INLINE struct conserved conserved_load(const vec *row, ptrdiff_t stride, bool isothermal)
{
    return (struct conserved){
        .rho = row[RHO * stride],
        .momentum = {row[MOM_X * stride], row[MOM_Y * stride], row[MOM_Z * stride]},
        .b = {row[B_X * stride], row[B_Y * stride], row[B_Z * stride]},
        .energy = isothermal ? vec_zero() : row[ENERGY * stride],
    };
}

/* One mode of a batch of cells; mode 0 is the mean. */
ALWAYS_INLINE struct conserved cell_mode(const struct scheme *scheme, const vec *weights,
                                         ptrdiff_t mode)
{
    return conserved_load(weights + mode, scheme->basis.modes, scheme->eos.isothermal);
}

ALWAYS_INLINE struct conserved point_state(const struct point *point, struct eos eos)
{
    return conserved_load(point->row, 1, eos.isothermal);
}

/* In an isothermal gas this overwrites the row of psi, so set that afterwards. */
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
                                                      struct eos eos)
{
    const struct vec3 v = scaled(inverse_rho, u.momentum);
    if (eos.isothermal)
        return (struct primitive){u.rho, v, u.b, eos.sound_squared * u.rho};
    const vec internal = u.energy - 0.5 * (dot(u.momentum, v) + dot(u.b, u.b));
    return (struct primitive){u.rho, v, u.b, (eos.gamma - 1.0) * internal};
}

ALWAYS_INLINE struct primitive primitive_from(struct conserved u, struct eos eos)
{
    return primitive_given_volume(u, 1.0 / u.rho, eos);
}

/* The change in primitive variables that a small change `du` makes at the state `w`. */
ALWAYS_INLINE struct primitive primitive_change(struct primitive w, vec inverse_rho,
                                                struct conserved du, struct eos eos)
{
    const struct vec3 v = scaled(inverse_rho, add_scaled(du.momentum, -du.rho, w.v));
    if (eos.isothermal)
        return (struct primitive){du.rho, v, du.b, eos.sound_squared * du.rho};
    const vec internal =
        du.energy - dot(w.v, du.momentum) + 0.5 * dot(w.v, w.v) * du.rho - dot(w.b, du.b);
    return (struct primitive){du.rho, v, du.b, (eos.gamma - 1.0) * internal};
}

/* The same gas, for code that is compiled once for each value of `isothermal`. */
ALWAYS_INLINE struct eos eos_known_as(struct eos eos, bool isothermal)
{
    return (struct eos){isothermal, isothermal ? 1.0 : eos.gamma, eos.sound_squared};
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
