/* A look at a new batch while it is in cache: is it valid, and might a limiter change it?
 *
 * The screens are rigorous bounds, so a lane's result never depends on whether they clear it. */
#include "kernels/batch_kernels.h"
#include "kernels/capture/troughs.h"
#include "kernels/equations/floors.h"

/* Covers the round-off between a bound and the limiter's own arithmetic. */
#define SCREEN_MARGIN ((real)0.99)

static unsigned non_finite_lanes(const struct scheme *scheme, const vec *weights)
{
    const ptrdiff_t modes = scheme->basis.modes;
    vec poison = vec_zero(); /* 0 x is NaN for both NaN and infinity */
    for (ptrdiff_t row = 0; row < scheme->variables; row++) {
        vec sum = weights[row * modes];
        for (ptrdiff_t m = 1; m < modes; m++)
            sum += weights[row * modes + m];
        poison += 0.0 * sum;
    }
    return mask_false_bits(vec_less(poison, vec_broadcast(1.0)));
}

/* Raises density, then pressure, to their floors. Momentum shrinks by the share of the density
 * that was missing, or the added gas would be given an unbounded speed. Scalars keep their shares.
 */
__attribute__((noinline)) static void floor_means(const struct scheme *scheme,
                                                  const struct stage_parameters *now, vec *weights,
                                                  vec_mask lanes, struct inspection *found)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const struct conserved old = cell_mode(scheme, weights, 0);
    const vec rho = vec_max(stage_vectors(scheme, now).density_floor, old.rho);
    const vec_mask thin = vec_less(old.rho, rho);
    const vec kept = vec_select(thin, vec_max(old.rho, vec_zero()) / rho, vec_broadcast(1.0));
    for (ptrdiff_t row = MOM_X; row <= MOM_Z; row++)
        weights[row * modes] *= kept;
    const vec_mask has_shares = mask_and(thin, vec_less(vec_zero(), vec_abs(old.rho)));
    for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
        weights[row * modes] *= vec_select(has_shares, rho / old.rho, vec_broadcast(1.0));
    weights[RHO * modes] = vec_select(lanes, rho, old.rho);
    const struct vec3 momentum = scaled(kept, old.momentum);
    const vec moving = 0.5 * (dot(momentum, momentum) / rho + dot(old.b, old.b));
    /* In single precision the floor itself would be lost in the round-off of the sum. */
    const vec pressure = least_point_pressure(scheme, now, IS_SINGLE ? moving : vec_zero());
    const vec least = thermal_energy(pressure, eos_of(scheme)) + moving;
    energy_store(weights, modes, vec_select(lanes, vec_max(least, old.energy), old.energy));
    vec_store(found->floor_mass, weights[RHO * modes] - old.rho, units_of(scheme).density);
    vec_store(found->floor_energy, cell_mode(scheme, weights, 0).energy - old.energy,
              units_pressure(units_of(scheme)));
    found->floored = mask_bits(lanes);
}

/* The left eigenvectors are bounded in norm, so no amplitude's square exceeds either the entropy
 * wave's or half the sum of the squared pure-number slopes. */
static unsigned find_steep_axes(const struct scheme *scheme, const struct stage_parameters *now,
                                const vec *weights, struct primitive mean, vec inverse_rho,
                                const double *cell_size)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec compliance = 1.0 / (eos_of(scheme).gamma * mean.pressure);
    const vec threshold = SCREEN_MARGIN / (real)ROOT_3 * slope_threshold(scheme, cell_size);
    unsigned steep_axes = 0;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const vec *slope = weights + 1 + axis;
        const struct primitive d = primitive_change(
            mean, inverse_rho, cell_mode(scheme, weights, 1 + axis), eos_of(scheme));
        const vec normal = HAS_FIELD ? slope[(B_X + axis) * modes] : vec_zero();
        const vec psi = scheme_cleans(scheme)
                            ? slope[SET_ROWS * modes] / stage_vectors(scheme, now).cleaning_speed
                            : normal;
        const vec pressure = d.pressure * compliance;
        const vec entropy = d.rho * inverse_rho - pressure;
        const vec others = pressure * pressure +
                           (mean.rho * dot(d.v, d.v) + dot(d.b, d.b) + psi * psi) * compliance;
        vec largest = vec_max(entropy * entropy, 0.5 * others);
        for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++) {
            const vec share =
                (slope[row * modes] - weights[row * modes] * inverse_rho * d.rho) * inverse_rho;
            largest = vec_max(largest, share * share);
        }
        steep_axes |= (unsigned)(mask_false_bits(vec_less(largest, threshold * threshold)) != 0)
                      << axis;
    }
    return steep_axes;
}

/* The most by which any point can differ from the mean: the sum of the modes' peaks. `v` is the
 * momentum relative to the mean flow, and `pressure` the first-order change. */
ALWAYS_INLINE struct primitive find_swing(const struct basis *basis, const vec *weights,
                                          struct primitive mean, struct vec_eos eos)
{
    struct primitive swing = {0};
    for (ptrdiff_t m = 1; m < basis->modes; m++) {
        const real peak = (real)basis->peak[m];
        const struct primitive d = primitive_change(mean, vec_broadcast(1.0),
                                                    conserved_load(weights + m, basis->modes), eos);
        swing.rho += peak * vec_abs(d.rho);
        swing.pressure += peak * vec_abs(d.pressure);
        swing.v.x += peak * vec_abs(d.v.x);
        swing.v.y += peak * vec_abs(d.v.y);
        swing.v.z += peak * vec_abs(d.v.z);
        if (!HAS_FIELD)
            continue;
        swing.b.x += peak * vec_abs(d.b.x);
        swing.b.y += peak * vec_abs(d.b.y);
        swing.b.z += peak * vec_abs(d.b.z);
    }
    return swing;
}

/* With du the departure from the mean and dp its first-order effect, exactly
 *   p = mean p + dp - (gamma - 1) (|dm - v d rho|^2 / rho + |dB|^2) / 2. */
static bool points_may_be_negative(const struct scheme *scheme, const struct stage_parameters *now,
                                   const vec *weights, struct primitive mean)
{
    const struct vec_eos eos = eos_of(scheme);
    const struct primitive swing = find_swing(&scheme->basis, weights, mean, eos);
    const vec rho = SCREEN_MARGIN * mean.rho - swing.rho;
    const struct vec3 field = {vec_abs(mean.b.x) + swing.b.x, vec_abs(mean.b.y) + swing.b.y,
                               vec_abs(mean.b.z) + swing.b.z};
    const vec slowness = stage_vectors(scheme, now).inverse_speed_limit;
    const vec for_waves =
        slowness * slowness * (eos.gamma * (mean.pressure + swing.pressure) + dot(field, field));
    const int dimensions = scheme->basis.dimensions;
    const vec for_flow = slowness * (largest_component(mean.v, dimensions) * rho +
                                     largest_component(swing.v, dimensions));
    vec_mask safe = vec_less(
        vec_max(least_point_density(scheme, now, mean.rho), vec_max(for_waves, for_flow)), rho);
    if (scheme_damps_modes(scheme))
        safe = mask_and(safe, vec_less(least_density_share(scheme) * mean.rho, rho));
    if (HAS_ENERGY) {
        const vec energy = cell_mode(scheme, weights, 0).energy;
        const vec pressure =
            SCREEN_MARGIN * mean.pressure - swing.pressure -
            0.5 * (eos.gamma - 1.0) * (dot(swing.v, swing.v) / rho + dot(swing.b, swing.b));
        safe = mask_and(
            safe,
            vec_less(BY_PRECISION(100, 2) * least_point_pressure(scheme, now, energy), pressure));
    }
    return mask_false_bits(safe) != 0;
}

bool batch_may_be_negative(const struct scheme *scheme, const struct stage_parameters *now,
                           const void *batch)
{
    const vec *weights = (const vec *)batch;
    const struct conserved mean = cell_mode(scheme, weights, 0);
    return points_may_be_negative(scheme, now, weights, primitive_from(mean, eos_of(scheme)));
}

void batch_inspect(const struct scheme *scheme, const struct stage_parameters *now, void *batch,
                   const double *cell_size, struct inspection *found)
{
    vec *weights = (vec *)batch;
    const struct conserved u = cell_mode(scheme, weights, 0);
    const vec inverse_rho = 1.0 / u.rho;
    const struct primitive mean = primitive_given_volume(u, inverse_rho, eos_of(scheme));
    const bool has_slopes = scheme->basis.order > 1;
    found->invalid = non_finite_lanes(scheme, weights);
    found->floored = 0;
    found->too_thin = mask_bits(vec_less(mean.rho, stage_vectors(scheme, now).density_floor));

    const vec_mask low =
        mask_or(vec_less(mean.rho, stage_vectors(scheme, now).density_floor),
                vec_less(mean.pressure, stage_vectors(scheme, now).pressure_floor));
    if (mask_any(low) && scheme->positivity)
        floor_means(scheme, now, weights, low, found);
    else
        found->invalid |= mask_bits(low);

    if (!scheme_limits_slopes(scheme))
        found->steep_axes = 0;
    else if (mask_any(low) || scheme->limiter == LIMITER_CONSERVED)
        found->steep_axes = (1U << scheme->basis.dimensions) - 1;
    else
        found->steep_axes = find_steep_axes(scheme, now, weights, mean, inverse_rho, cell_size);
    found->check_positivity = has_slopes && scheme->positivity &&
                              (mask_any(low) || points_may_be_negative(scheme, now, weights, mean));
}
