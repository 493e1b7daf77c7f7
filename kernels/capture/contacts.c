/* If the density's mean on each face, and in the middle, lies between the neighbours' means, the
 * flow makes no new extreme of the means (Zhang and Shu 2010). */
#include "kernels/capture/contacts.h"

#include "kernels/capture/troughs.h"
#include "kernels/dg/gather.h"

/* The bounds give way by a fraction of themselves: the first always, and so many times what the
 * modes of the pressure, and those of a smooth density, are of their means. */
#define LEAST_TOLERANCE ((real)1e-3)
#define SOUND_TOLERANCE ((real)7.5)
#define SMOOTH_TOLERANCE ((real)1.0)

/* The density is smooth as far as its modes exceed so many times the jumps. */
#define SMOOTH_MODES ((real)3.0)

/* Past a smooth extreme, a bound moves by so many times the neighbours' rise towards it. The faces
 * of linear cells show such a rise at the foot of a contact too. */
#define EXTREME_REACH(order) ((real)((order) == 2 ? 3.0 : 20.0))

struct range {
    vec low, high;
};

/* The density along an axis, less its mean, is even -+ odd on the two faces. */
struct profile {
    vec even, odd;
};

ALWAYS_INLINE struct profile profile_along(const struct basis *basis, const vec *density, int axis)
{
    struct profile profile = {0};
    for (int n = 1; n < basis->order; n++) {
        const vec end = (real)LEGENDRE_AT_ONE[n] * density[basis->axial_mode[axis][n]];
        profile.odd += n % 2 ? end : vec_zero();
        profile.even += n % 2 ? vec_zero() : end;
    }
    return profile;
}

/* How far the faces and the middles lie below and above the mean. In Simpson's rule the middle
 * makes up for the two faces. */
ALWAYS_INLINE struct range find_reach(const struct basis *basis, const vec *density)
{
    struct range reach = {0};
    for (int axis = 0; axis < basis->dimensions; axis++) {
        const struct profile p = profile_along(basis, density, axis);
        reach.low = vec_max(reach.low, vec_max(vec_abs(p.odd) - p.even, 0.5 * p.even));
        reach.high = vec_max(reach.high, vec_max(vec_abs(p.odd) + p.even, -(0.5 * p.even)));
    }
    return reach;
}

ALWAYS_INLINE vec find_tolerance(const struct scheme *scheme, const struct reference *reference,
                                 vec jump2, const vec *coefficients)
{
    const vec *thermal =
        coefficients + (ptrdiff_t)scheme_dual_row(scheme, DUAL_THERMAL) * scheme->basis.modes;
    const vec of_heat = scheme->has_dual_energy ? reference->w.pressure / *thermal : vec_zero();
    vec pressure2 = vec_zero(), density2 = vec_zero();
    for (int m = 1; m < scheme->basis.modes; m++) {
        const struct conserved mode = cell_mode(scheme, coefficients, m);
        const vec pressure = scheme->has_dual_energy
                                 ? of_heat * thermal[m]
                                 : gas_pressure_change(reference->w, mode, eos_of(scheme));
        pressure2 += pressure * pressure;
        density2 += mode.rho * mode.rho;
    }
    const vec compliance = 1.0 / reference->sound2;
    const vec smooth =
        vec_sqrt(density2) * reference->volume - SMOOTH_MODES * vec_sqrt(jump2 * compliance);
    return LEAST_TOLERANCE +
           SOUND_TOLERANCE * vec_sqrt(pressure2) * reference->volume * compliance +
           SMOOTH_TOLERANCE * vec_max(smooth, vec_zero());
}

/* At a smooth extreme, both neighbours along the steepest axis rise towards it by similar amounts.
 * At the foot of a contact one of them is flat. */
static struct range find_bounds(const struct scheme *scheme, const struct cell_batch *cells,
                                vec mean)
{
    const vec *before = cells->coefficients;
    struct range bounds = {vec_min(*before, mean), vec_max(*before, mean)};
    vec steepest = vec_zero(), rise[2] = {0};
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const struct profile own = profile_along(&scheme->basis, before, axis);
        const int low = face_number(axis, LOW), high = face_number(axis, HIGH);
        const vec left = gather_jump(scheme, cells, low, DENSITY_OF_LEFT);
        const vec right = gather_jump(scheme, cells, high, DENSITY_OF_RIGHT);
        const vec left_trace =
            *before + own.even - own.odd - gather_jump(scheme, cells, low, JUMP_OF_DENSITY);
        const vec right_trace =
            *before + own.even + own.odd + gather_jump(scheme, cells, high, JUMP_OF_DENSITY);
        bounds.low = vec_min(bounds.low, vec_min(left, right));
        bounds.high = vec_max(bounds.high, vec_max(left, right));
        const vec steepness = vec_abs(left - *before) + vec_abs(right - *before);
        const vec_mask is_steepest = vec_less(steepest, steepness);
        rise[LOW] = vec_select(is_steepest, left_trace - left, rise[LOW]);
        rise[HIGH] = vec_select(is_steepest, right_trace - right, rise[HIGH]);
        steepest = vec_max(steepest, steepness);
    }
    const vec up = vec_max(vec_min(rise[LOW], rise[HIGH]), vec_zero());
    const vec down = vec_max(-vec_max(rise[LOW], rise[HIGH]), vec_zero());
    const vec stronger = vec_max(vec_abs(rise[LOW]), vec_abs(rise[HIGH]));
    const vec factor =
        vec_select(vec_less(vec_zero(), up + down),
                   EXTREME_REACH(scheme->basis.order) * (up + down) / stronger, vec_zero());
    return (struct range){vec_max(bounds.low - factor * down, vec_zero()),
                          bounds.high + factor * up};
}

void contacts_bound(const struct scheme *scheme, const struct cell_batch *cells,
                    const struct reference *reference, const vec *jump2, vec *coefficients)
{
    const vec mean = coefficients[RHO], one = vec_broadcast(1.0);
    const struct range reach = find_reach(&scheme->basis, coefficients);
    const vec tolerance = find_tolerance(scheme, reference, *jump2, coefficients);
    const vec_mask may_stray = vec_less(tolerance * mean, vec_max(reach.low, reach.high));
    if (!mask_any(may_stray))
        return;
    const struct range bounds = find_bounds(scheme, cells, mean);
    const vec below = mean - bounds.low * (one - tolerance),
              above = bounds.high * (one + tolerance) - mean;
    const vec factor = vec_min(vec_select(vec_less(below, reach.low), below / reach.low, one),
                               vec_select(vec_less(above, reach.high), above / reach.high, one));
    const vec_mask strays =
        mask_and(mask_and(may_stray, vec_less(vec_zero(), mean)), vec_less(factor, one));
    if (mask_any(strays))
        troughs_level_density(scheme, strays, one - factor, 0, coefficients);
}
