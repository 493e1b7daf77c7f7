/* States and vectors at one point, as every set of equations has them. */
#pragma once

#include <stddef.h>

#include "kernels/simd/prefetch.h"
#include "kernels/units.h"

/* As struct eos. */
struct vec_eos {
    vec gamma, sound_squared;
};

struct vec3 {
    vec x, y, z;
};

/* Also holds a flux, a slope or a difference. What a set has no row for is zero. */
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

/* Of those along the mesh's axes. No other moves anything from cell to cell. */
ALWAYS_INLINE vec largest_component(struct vec3 a, int dimensions)
{
    const vec in_plane = dimensions > 1 ? vec_max(vec_abs(a.x), vec_abs(a.y)) : vec_abs(a.x);
    return dimensions > 2 ? vec_max(in_plane, vec_abs(a.z)) : in_plane;
}

ALWAYS_INLINE struct vec3 vec3_select(vec_mask mask, struct vec3 a, struct vec3 b)
{
    return (struct vec3){vec_select(mask, a.x, b.x), vec_select(mask, a.y, b.y),
                         vec_select(mask, a.z, b.z)};
}

enum { MAX_POINT_FLUXES = 12 };

/* The distinct fluxes that are not linear in the state, at one point inside a cell. */
struct point_fluxes {
    vec flux[MAX_POINT_FLUXES];
};

/* Finds them at some points, and asks for one portion of `prefetch` at each. */
typedef void flux_function(const struct scheme *scheme, int points, const struct point *values,
                           struct point_fluxes *fluxes, struct prefetch *prefetch);

struct nonlinear_fluxes {
    int rows; /* that they depend on */
    int count;
    flux_function *at_points;
};

/* The modes of one row's flux. Those of the highest degree are not read. */
struct row_fluxes {
    const vec *along[MAX_DIMENSIONS];
};

/* Its rate in a row is that row's factor times the modes. With no modes there is none. */
struct product_source {
    struct point factor;
    const vec *modes;
};
