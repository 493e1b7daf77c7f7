/* The rates that limit a step, from the mean of each cell. */
#include "kernels/batch_kernels.h"
#include "kernels/equations/equations.h"
#include "kernels/equations/mhd/cleaning.h"

void batch_signal_speeds(const struct scheme *scheme, const struct stage_parameters *now,
                         const void *weights, const double *cell_size,
                         const double *mean_divergence, struct signal_speeds *speeds)
{
    const struct conserved u = cell_mode(scheme, (const vec *)weights, 0);
    const struct primitive w = primitive_from(u, eos_of(scheme));
    const vec pressure = vec_max(stage_vectors(scheme, now).pressure_floor, w.pressure);
    const vec c = vec_sqrt((eos_of(scheme).gamma * pressure + dot(w.b, w.b)) / w.rho);
    const vec flow[] = {vec_abs(w.v.x), vec_abs(w.v.y), vec_abs(w.v.z)};
    vec sum = vec_zero();
    vec fastest = vec_zero();
    for (int axis = 0; axis < MAX_DIMENSIONS && axis < scheme->basis.dimensions; axis++) {
        sum += flow[axis] + c;
        fastest = vec_max(fastest, flow[axis] + c);
    }
    const struct units units = units_of(scheme);
    const real overlap = (real)scheme->axis_overlap,
               axes = 1 + overlap * (real)(scheme->basis.dimensions - 1);
    vec crossing = fastest + overlap * (sum - fastest);
    if (scheme_cleans(scheme))
        crossing = vec_max(crossing,
                           vec_max(axes * (fastest - c), CLEANING_MARGIN * (crossing - axes * c)));
    vec_store(speeds->crossing_rate, crossing / load_sizes(scheme, cell_size),
              1.0 / units_time(units));
    vec_store(speeds->fastest, fastest, units.speed);
    const vec divergence = vec_load(mean_divergence, units.field / units.length);
    const vec energy =
        HAS_ENERGY ? u.energy : w.pressure + 0.5 * (dot(u.momentum, w.v) + dot(w.b, w.b));
    vec_store(speeds->powell_rate, vec_abs(divergence * dot(w.v, w.b)) / energy,
              1.0 / units_time(units));
}
