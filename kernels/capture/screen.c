#include "kernels/capture/screen.h"

#include "kernels/capture/troughs.h"
#include "kernels/equations/floors.h"

/* The most by which any point can differ from the mean: the sum of the modes' peaks. `v` is the
 * momentum relative to the mean flow, and `pressure` the first-order change. */
ALWAYS_INLINE struct primitive find_swing(const struct basis *basis, const vec *coefficients,
                                          struct primitive mean, struct vec_eos eos)
{
    struct primitive swing = {0};
    for (ptrdiff_t m = 1; m < basis->modes; m++) {
        const real peak = (real)basis->peak[m];
        const struct primitive d = primitive_change(
            mean, vec_broadcast(1.0), conserved_load(coefficients + m, basis->modes), eos);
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
bool screen_clears(const struct scheme *scheme, const struct stage_parameters *now,
                   const vec *coefficients, const struct primitive *of_mean,
                   const vec *least_density)
{
    const struct primitive mean = *of_mean;
    const struct vec_eos eos = eos_of(scheme);
    const struct primitive swing = find_swing(&scheme->basis, coefficients, mean, eos);
    const vec rho =
        least_density ? SCREEN_MARGIN * *least_density : SCREEN_MARGIN * mean.rho - swing.rho;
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
    if (scheme_damps_modes(scheme) && !least_density)
        safe = mask_and(safe, vec_less(least_density_fraction(scheme) * mean.rho, rho));
    if (HAS_ENERGY) {
        const vec energy = cell_mode(scheme, coefficients, 0).energy;
        const vec pressure =
            SCREEN_MARGIN * mean.pressure - swing.pressure -
            0.5 * (eos.gamma - 1.0) * (dot(swing.v, swing.v) / rho + dot(swing.b, swing.b));
        safe = mask_and(
            safe,
            vec_less(BY_PRECISION(100, 2) * least_point_pressure(scheme, now, energy), pressure));
    }
    return mask_false_bits(safe) == 0;
}
