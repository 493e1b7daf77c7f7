/* A look at a new batch while it is in cache: is it valid, and might a limiter change it?
 *
 * The screens are rigorous bounds, so a lane's result never depends on whether they clear it. */
#include "kernels/batch_kernels.h"
#include "kernels/capture/screen.h"
#include "kernels/equations/floors.h"

static unsigned non_finite_lanes(const struct scheme *scheme, const vec *coefficients)
{
    const ptrdiff_t modes = scheme->basis.modes;
    vec poison = vec_zero(); /* 0 x is NaN for both NaN and infinity */
    for (ptrdiff_t row = 0; row < scheme->variables; row++) {
        vec sum = coefficients[row * modes];
        for (ptrdiff_t m = 1; m < modes; m++)
            sum += coefficients[row * modes + m];
        poison += 0.0 * sum;
    }
    return mask_false_bits(vec_less(poison, vec_broadcast(1.0)));
}

/* Raises density, then pressure, to their floors. Momentum shrinks by the fraction of the density
 * that was missing, or the added gas would be given an unbounded speed. Scalars keep their shares.
 */
__attribute__((noinline)) static void floor_means(const struct scheme *scheme,
                                                  const struct stage_parameters *now,
                                                  vec *coefficients, vec_mask lanes,
                                                  struct inspection *found)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const struct conserved old = cell_mode(scheme, coefficients, 0);
    const vec rho = vec_max(stage_vectors(scheme, now).density_floor, old.rho);
    const vec_mask thin = vec_less(old.rho, rho);
    const vec kept = vec_select(thin, vec_max(old.rho, vec_zero()) / rho, vec_broadcast(1.0));
    for (ptrdiff_t row = MOM_X; row <= MOM_Z; row++)
        coefficients[row * modes] *= kept;
    const vec_mask has_shares = mask_and(thin, vec_less(vec_zero(), vec_abs(old.rho)));
    for (ptrdiff_t row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
        coefficients[row * modes] *= vec_select(has_shares, rho / old.rho, vec_broadcast(1.0));
    coefficients[RHO * modes] = vec_select(lanes, rho, old.rho);
    const struct vec3 momentum = scaled(kept, old.momentum);
    const vec moving = 0.5 * (dot(momentum, momentum) / rho + dot(old.b, old.b));
    /* In single precision the floor itself would be lost in the round-off of the sum. */
    const vec pressure = least_point_pressure(scheme, now, IS_SINGLE ? moving : vec_zero());
    const vec least = thermal_energy(pressure, eos_of(scheme)) + moving;
    energy_store(coefficients, modes, vec_select(lanes, vec_max(least, old.energy), old.energy));
    vec_store(found->floor_mass, coefficients[RHO * modes] - old.rho, units_of(scheme).density);
    vec_store(found->floor_energy, cell_mode(scheme, coefficients, 0).energy - old.energy,
              units_pressure(units_of(scheme)));
    found->floored = mask_bits(lanes);
}

/* The left eigenvectors are bounded in norm, so no amplitude's square exceeds either the entropy
 * wave's or half the sum of the squared pure-number slopes. */
static unsigned find_steep_axes(const struct scheme *scheme, const struct stage_parameters *now,
                                const vec *coefficients, struct primitive mean, vec inverse_rho,
                                const double *cell_size)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec compliance = 1.0 / (eos_of(scheme).gamma * mean.pressure);
    const vec threshold = SCREEN_MARGIN / (real)ROOT_3 * slope_threshold(scheme, cell_size);
    unsigned steep_axes = 0;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const vec *slope = coefficients + 1 + axis;
        const struct primitive d = primitive_change(
            mean, inverse_rho, cell_mode(scheme, coefficients, 1 + axis), eos_of(scheme));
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
                (slope[row * modes] - coefficients[row * modes] * inverse_rho * d.rho) *
                inverse_rho;
            largest = vec_max(largest, share * share);
        }
        steep_axes |= (unsigned)(mask_false_bits(vec_less(largest, threshold * threshold)) != 0)
                      << axis;
    }
    return steep_axes;
}

bool batch_may_be_negative(const struct scheme *scheme, const struct stage_parameters *now,
                           const void *batch)
{
    const vec *coefficients = (const vec *)batch;
    const struct primitive w = primitive_from(cell_mode(scheme, coefficients, 0), eos_of(scheme));
    return !screen_clears(scheme, now, coefficients, &w, NULL);
}

void batch_inspect(const struct scheme *scheme, const struct stage_parameters *now, void *batch,
                   const double *cell_size, struct inspection *found)
{
    vec *coefficients = (vec *)batch;
    const struct conserved u = cell_mode(scheme, coefficients, 0);
    const vec inverse_rho = 1.0 / u.rho;
    const struct primitive mean = primitive_given_volume(u, inverse_rho, eos_of(scheme));
    const bool has_slopes = scheme->basis.order > 1;
    found->invalid = non_finite_lanes(scheme, coefficients);
    found->floored = 0;
    found->too_thin = mask_bits(vec_less(mean.rho, stage_vectors(scheme, now).density_floor));

    const vec_mask low =
        mask_or(vec_less(mean.rho, stage_vectors(scheme, now).density_floor),
                vec_less(mean.pressure, stage_vectors(scheme, now).pressure_floor));
    if (mask_any(low) && scheme->positivity)
        floor_means(scheme, now, coefficients, low, found);
    else
        found->invalid |= mask_bits(low);

    if (!scheme_limits_slopes(scheme))
        found->steep_axes = 0;
    else if (mask_any(low) || scheme->limiter == LIMITER_CONSERVED)
        found->steep_axes = (1U << scheme->basis.dimensions) - 1;
    else
        found->steep_axes =
            find_steep_axes(scheme, now, coefficients, mean, inverse_rho, cell_size);
    found->check_positivity =
        has_slopes && scheme->positivity &&
        (mask_any(low) || !screen_clears(scheme, now, coefficients, &mean, NULL));
}
