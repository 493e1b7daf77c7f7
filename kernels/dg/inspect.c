/* A look at a new batch while it is in cache: is it valid, and might a limiter change it?
 *
 * The screens are rigorous bounds, so a lane's result never depends on whether they clear it. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/positivity.h"
#include "kernels/physics/waves.h"

/* Covers the round-off between a bound and the limiter's own arithmetic. */
#define SCREEN_MARGIN 0.99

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
 * that was missing, or the added gas would be given an unbounded speed. */
__attribute__((noinline)) static void floor_means(const struct scheme *scheme, vec *weights,
                                                  vec_mask lanes, struct inspection *found)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const struct conserved old = conserved_load(weights, modes);
    const vec rho = vec_max(vec_broadcast(scheme->density_floor), old.rho);
    const vec kept =
        vec_select(vec_less(old.rho, rho), vec_max(old.rho, vec_zero()) / rho, vec_broadcast(1.0));
    const struct vec3 momentum = scaled(kept, old.momentum);
    const vec least_energy = scheme->pressure_floor / (scheme->gamma - 1.0) +
                             0.5 * (dot(momentum, momentum) / rho + dot(old.b, old.b));
    for (ptrdiff_t row = MOM_X; row <= MOM_Z; row++)
        weights[row * modes] *= kept;
    weights[RHO * modes] = vec_select(lanes, rho, old.rho);
    weights[ENERGY * modes] = vec_select(lanes, vec_max(least_energy, old.energy), old.energy);
    vec_store(found->floor_mass, weights[RHO * modes] - old.rho);
    vec_store(found->floor_energy, weights[ENERGY * modes] - old.energy);
    found->floored = mask_bits(lanes);
}

/* The left eigenvectors are bounded in norm, so no amplitude's square exceeds either the entropy
 * wave's or half the sum of the squared pure-number slopes. */
static bool slopes_may_trigger(const struct scheme *scheme, const vec *weights,
                               struct primitive mean, vec inverse_rho, vec size)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec compliance = 1.0 / (scheme->gamma * mean.pressure);
    vec largest = vec_zero();
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const vec *slope = weights + 1 + axis;
        const struct primitive d =
            primitive_change(mean, inverse_rho, conserved_load(slope, modes), scheme->gamma);
        const vec normal = slope[(B_X + axis) * modes];
        const vec psi =
            scheme_cleans(scheme) ? slope[PSI * modes] / scheme->cleaning_speed : normal;
        const vec pressure = d.pressure * compliance;
        const vec entropy = d.rho * inverse_rho - pressure;
        const vec others = pressure * pressure +
                           (mean.rho * dot(d.v, d.v) + dot(d.b, d.b) + psi * psi) * compliance;
        largest = vec_max(largest, vec_max(entropy * entropy, 0.5 * others));
    }
    const vec threshold = SCREEN_MARGIN / ROOT_3 * scheme->slope_threshold * size;
    return mask_false_bits(vec_less(largest, threshold * threshold)) != 0;
}

/* With du the departure from the mean and dp its first-order effect, exactly
 *   p = mean p + dp - (gamma - 1) (|dm - v d rho|^2 / rho + |dB|^2) / 2.
 * Each term is bounded by summing its modes' peaks, which covers every point of the cell. */
static bool points_may_be_negative(const struct scheme *scheme, const vec *weights,
                                   struct primitive mean)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec one = vec_broadcast(1.0);
    struct primitive swing = {0}; /* v holds the momentum relative to the mean flow */
    for (ptrdiff_t m = 1; m < modes; m++) {
        const double peak = scheme->basis.peak[m];
        const struct primitive d =
            primitive_change(mean, one, conserved_load(weights + m, modes), scheme->gamma);
        swing.rho += peak * vec_abs(d.rho);
        swing.pressure += peak * vec_abs(d.pressure);
        swing.v.x += peak * vec_abs(d.v.x);
        swing.v.y += peak * vec_abs(d.v.y);
        swing.v.z += peak * vec_abs(d.v.z);
        swing.b.x += peak * vec_abs(d.b.x);
        swing.b.y += peak * vec_abs(d.b.y);
        swing.b.z += peak * vec_abs(d.b.z);
    }
    const vec rho = SCREEN_MARGIN * mean.rho - swing.rho;
    const vec pressure =
        SCREEN_MARGIN * mean.pressure - swing.pressure -
        0.5 * (scheme->gamma - 1.0) * (dot(swing.v, swing.v) / rho + dot(swing.b, swing.b));
    const vec_mask safe =
        mask_and(vec_less(least_point_density(scheme, mean.rho), rho),
                 vec_less(100.0 * least_point_pressure(scheme, weights[ENERGY * modes]), pressure));
    return mask_false_bits(safe) != 0;
}

bool batch_may_be_negative(const struct scheme *scheme, const double *batch)
{
    const vec *weights = (const vec *)batch;
    const struct conserved mean = conserved_load(weights, scheme->basis.modes);
    return points_may_be_negative(scheme, weights, primitive_from(mean, scheme->gamma));
}

void batch_inspect(const struct scheme *scheme, double *batch, const double *cell_size,
                   struct inspection *found)
{
    vec *weights = (vec *)batch;
    const struct conserved u = conserved_load(weights, scheme->basis.modes);
    const vec inverse_rho = 1.0 / u.rho;
    const struct primitive mean = primitive_given_volume(u, inverse_rho, scheme->gamma);
    const bool has_slopes = scheme->basis.order > 1;
    found->invalid = non_finite_lanes(scheme, weights);
    found->floored = 0;

    const vec_mask low = mask_or(vec_less(mean.rho, vec_broadcast(scheme->density_floor)),
                                 vec_less(mean.pressure, vec_broadcast(scheme->pressure_floor)));
    if (mask_any(low) && scheme->positivity)
        floor_means(scheme, weights, low, found);
    else
        found->invalid |= mask_bits(low);

    found->check_slopes =
        has_slopes && scheme->limiter != LIMITER_NONE &&
        (mask_any(low) || scheme->limiter == LIMITER_CONSERVED ||
         slopes_may_trigger(scheme, weights, mean, inverse_rho, vec_load(cell_size)));
    found->check_positivity = has_slopes && scheme->positivity &&
                              (mask_any(low) || points_may_be_negative(scheme, weights, mean));
}

void batch_signal_speeds(const struct scheme *scheme, const double *weights,
                         const double *cell_size, const double *mean_divergence,
                         struct signal_speeds *speeds)
{
    const struct conserved u = conserved_load((const vec *)weights, scheme->basis.modes);
    const struct primitive w = primitive_from(u, scheme->gamma);
    const vec pressure = vec_max(vec_broadcast(scheme->pressure_floor), w.pressure);
    const vec c = vec_sqrt((scheme->gamma * pressure + dot(w.b, w.b)) / w.rho);
    const vec flow[] = {vec_abs(w.v.x), vec_abs(w.v.y), vec_abs(w.v.z)};
    vec sum = vec_zero();
    vec fastest = vec_zero();
    for (int axis = 0; axis < MAX_DIMENSIONS && axis < scheme->basis.dimensions; axis++) {
        sum += flow[axis] + c;
        fastest = vec_max(fastest, flow[axis] + c);
    }
    vec_store(speeds->crossing_rate, sum / vec_load(cell_size));
    vec_store(speeds->fastest, fastest);
    vec_store(speeds->powell_rate, vec_abs(vec_load(mean_divergence) * dot(w.v, w.b)) / u.energy);
}
