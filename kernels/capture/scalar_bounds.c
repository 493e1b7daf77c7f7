/* Keeps the points of each passive scalar within its bounds, after Zhang and Shu (2010).
 *
 * A cell holds rho s = (mean s) rho + rest. Only the rest is scaled, so the gas is left alone. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"

/* Of the bounds' magnitude: what a uniform scalar may vary by. */
#define ROUND_OFF TOLERANCE(1e-14, 5e-7)

/* A scalar is smooth in a cell if its jumps on the faces are below this fraction of its variation
 * inside, and that variation is below this fraction of its range. Diffusion keeps even a steep
 * front smooth. */
#define SMOOTH_JUMP ((real)0.3)
#define SMOOTH_VARIATION ((real)0.1)

/* A smooth extremum on a bound passes it by the truncation error, and cutting that would cost the
 * order. So there a point may be this many times as far from the mean as the bound is. */
#define SMOOTH_REACH 2.0

/* How far s lies, or may lie, below and above its mean. */
struct reach {
    vec below, above;
};

/* The most by which any point can differ from the mean. */
static vec swing_of(const struct basis *basis, const vec *modes)
{
    vec swing = vec_zero();
    for (int m = 1; m < basis->modes; m++)
        swing += (real)basis->peak[m] * vec_abs(modes[m]);
    return swing;
}

static struct reach allowed_reach(const struct scheme *scheme, struct bounds bounds, vec mean,
                                  vec variation2, vec jump2)
{
    const real least = (real)bounds.least, most = (real)bounds.most;
    const bool diffuses = scheme->diffusion.coefficient[SCALAR_DIFFUSION] > 0.0;
    const real most_variation = (diffuses ? 1 : SMOOTH_VARIATION) * (most - least);
    const vec_mask is_smooth =
        mask_and(vec_less(jump2, SMOOTH_JUMP * SMOOTH_JUMP * variation2),
                 vec_less(variation2, vec_broadcast(most_variation * most_variation)));
    const vec factor = vec_select(is_smooth, vec_broadcast(SMOOTH_REACH), vec_broadcast(1.0));
    const vec slack = vec_broadcast(
        ROUND_OFF * (real)(__builtin_fabs(bounds.least) + __builtin_fabs(bounds.most)));
    return (struct reach){vec_max(factor * (mean - least), slack),
                          vec_max(factor * (most - mean), slack)};
}

static struct reach reach_in_cell(const struct scheme *scheme, const vec *density, const vec *rest)
{
    const int points = scheme->basis.used_points;
    vec density_at[points], rest_at[points];
    shape_of(scheme)->evaluate_everywhere(density, density_at);
    shape_of(scheme)->evaluate_everywhere(rest, rest_at);
    struct reach reach = {0};
    for (int q = 0; q < points; q++) {
        const vec departure = rest_at[q] / density_at[q];
        reach = (struct reach){vec_max(-departure, reach.below), vec_max(departure, reach.above)};
    }
    return reach;
}

static vec_mask bound_scalar(const struct scheme *scheme, struct bounds bounds, vec jump2,
                             const vec *density, vec *scalar)
{
    const int modes = scheme->basis.modes;
    const vec volume = 1.0 / density[0];
    const vec mean = scalar[0] * volume;
    vec rest[modes];
    vec square = vec_zero();
    for (int m = 0; m < modes; m++) {
        rest[m] = m == 0 ? vec_zero() : scalar[m] - mean * density[m];
        square += rest[m] * rest[m];
    }
    const struct reach allowed =
        allowed_reach(scheme, bounds, mean, square * volume * volume, jump2);
    const vec least_density = vec_max(density[0] - swing_of(&scheme->basis, density), vec_zero());
    const vec_mask may_stray = vec_less(vec_min(allowed.below, allowed.above) * least_density,
                                        swing_of(&scheme->basis, rest));
    if (!mask_any(may_stray))
        return may_stray;

    const struct reach found = reach_in_cell(scheme, density, rest);
    const vec one = vec_broadcast(1.0);
    const vec factor = vec_min(vec_min(allowed.below / found.below, one),
                               vec_min(allowed.above / found.above, one));
    const vec_mask strays = mask_and(may_stray, vec_less(factor, one));
    for (int m = 1; m < modes; m++)
        scalar[m] = vec_select(strays, mean * density[m] + factor * rest[m], scalar[m]);
    return strays;
}

unsigned batch_bound_scalars(const struct scheme *scheme, const struct stage_parameters *now,
                             const struct cell_batch *cells, void *batch)
{
    vec *coefficients = (vec *)batch;
    unsigned changed = 0;
    for (int s = 0; s < scheme->scalars; s++) {
        const struct bounds bounds = now->scalar_bounds[s];
        if (!bounds.is_set || !__builtin_isfinite(bounds.most - bounds.least))
            continue;
        const vec jump2 =
            cells ? gather_jumps(scheme, cells, scheme_gas_jumps(scheme) + s) : vec_zero();
        vec *scalar = coefficients + (ptrdiff_t)(scheme_gas_rows(scheme) + s) * scheme->basis.modes;
        changed |= mask_bits(bound_scalar(scheme, bounds, jump2, coefficients, scalar));
    }
    return changed;
}
