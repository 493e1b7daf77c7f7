/* Ambipolar diffusion at a point: the ions drift through the neutrals, which gives the electric
 * field eta J_perp, with eta = Q B^2 / rho^p. */
#pragma once

#include <math.h>

#include "kernels/equations/equations.h"
#include "kernels/simd/power.h"

/* As struct ambipolar, in the kernels' units. */
struct drift_law {
    vec coefficient, ceiling; /* Q, and the largest eta */
    real exponent;
};

ALWAYS_INLINE bool has_ambipolar(const struct scheme *scheme)
{
    return HAS_FIELD && scheme->diffusion.ambipolar.coefficient > 0.0;
}

/* `ceiling` is in the user's units, and may be infinite. */
ALWAYS_INLINE struct drift_law drift_law_of(const struct scheme *scheme, double ceiling)
{
    const struct ambipolar *law = &scheme->diffusion.ambipolar;
    const struct units units = units_of(scheme);
    const double unit = units.length * units.speed;
    const double of_density = IS_SINGLE ? pow(units.density, law->exponent) : 1.0;
    return (struct drift_law){vec_of(law->coefficient, unit * of_density / units_pressure(units)),
                              vec_of(fmin(ceiling / unit, BY_PRECISION(1e300, 1e30)), 1.0),
                              (real)law->exponent};
}

/* eta / B^2 */
ALWAYS_INLINE vec drift_mobility(struct drift_law law, vec rho, vec field2)
{
    const vec free = law.exponent == 0           ? law.coefficient
                     : law.exponent == (real)1.5 ? law.coefficient / (rho * vec_sqrt(rho))
                                                 : law.coefficient * vec_power(rho, -law.exponent);
    const vec_mask is_capped = vec_less(law.ceiling, free * field2);
    return vec_select(is_capped, law.ceiling / vec_select(is_capped, field2, vec_broadcast(1.0)),
                      free);
}

ALWAYS_INLINE struct vec3 vector_product(struct vec3 a, struct vec3 b)
{
    return (struct vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* From the derivatives along each axis. */
ALWAYS_INLINE struct vec3 current_of(const struct point *x, const struct point *y,
                                     const struct point *z)
{
    return (struct vec3){y->row[B_Z] - z->row[B_Y], z->row[B_X] - x->row[B_Z],
                         x->row[B_Y] - y->row[B_X]};
}

/* The ions' velocity through the neutrals. The electric field is B x drift. */
ALWAYS_INLINE struct vec3 drift_of(vec mobility, struct vec3 b, struct vec3 current)
{
    return scaled(mobility, vector_product(current, b));
}
