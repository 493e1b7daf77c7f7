/* The rates that limit a step, from the mean of each cell; and the cells that may exceed them. */
#include "kernels/batch_kernels.h"
#include "kernels/equations/equations.h"
#include "kernels/equations/mhd/cleaning.h"

/* The waves of a cell count as faster by this many times the deviation of its density over the
 * mean, since its thinnest points carry them. */
#define OF_UNEVENNESS ((real)0.8)

/* Even the fastest void keeps this fraction of its modes' rates. */
#define LEAST_FRACTION ((real)0.02)

/* The largest and the sum of |v| along the axes. */
struct flow_speeds {
    vec most, sum;
};

static struct flow_speeds flow_speeds_of(const struct scheme *scheme, struct vec3 v)
{
    const vec flow[] = {vec_abs(v.x), vec_abs(v.y), vec_abs(v.z)};
    struct flow_speeds speeds = {flow[0], flow[0]};
    for (int axis = 1; axis < MAX_DIMENSIONS && axis < scheme->basis.dimensions; axis++)
        speeds = (struct flow_speeds){vec_max(speeds.most, flow[axis]), speeds.sum + flow[axis]};
    return speeds;
}

static vec wave_speed(const struct scheme *scheme, const struct stage_parameters *now,
                      struct primitive w)
{
    const vec pressure = vec_max(stage_vectors(scheme, now).pressure_floor, w.pressure);
    return vec_sqrt((eos_of(scheme).gamma * pressure + dot(w.b, w.b)) / w.rho);
}

static real axes_of(const struct scheme *scheme)
{
    return 1 + (real)scheme->axis_overlap * (real)(scheme->basis.dimensions - 1);
}

static vec crossing_speed(const struct scheme *scheme, struct flow_speeds flow, vec c)
{
    return flow.most + (real)scheme->axis_overlap * (flow.sum - flow.most) + axes_of(scheme) * c;
}

unsigned batch_slow_modes(const struct scheme *scheme, const struct stage_parameters *now,
                          const struct cell_batch *cells, struct slowing slowing, void *rates)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec *coefficients = (const vec *)cells->coefficients;
    const struct primitive w = primitive_from(cell_mode(scheme, coefficients, 0), eos_of(scheme));
    vec variance = vec_zero();
    for (ptrdiff_t m = 1; m < modes; m++)
        variance += coefficients[RHO * modes + m] * coefficients[RHO * modes + m];
    const vec c = wave_speed(scheme, now, w) * (1.0 + OF_UNEVENNESS * vec_sqrt(variance) / w.rho);
    const vec own = crossing_speed(scheme, flow_speeds_of(scheme, w.v), c);
    const vec allowed = vec_of(slowing.rate, 1.0 / units_time(units_of(scheme))) *
                        load_sizes(scheme, cells->cell_size);
    const vec_mask is_slowed = vec_less(allowed, own);
    if (!mask_any(is_slowed))
        return 0;
    const vec of_mean = vec_of(slowing.of_mean, 1.0);
    const vec share = vec_select(
        is_slowed,
        vec_max((allowed / own - of_mean) / (1.0 - of_mean), vec_broadcast(LEAST_FRACTION)),
        vec_broadcast(1.0));
    for (ptrdiff_t row = 0; row < scheme->variables; row++)
        for (ptrdiff_t m = 1; m < modes; m++)
            ((vec *)rates)[row * modes + m] *= share;
    return mask_bits(is_slowed);
}

void batch_signal_speeds(const struct scheme *scheme, const struct stage_parameters *now,
                         const void *coefficients, const double *cell_size,
                         const double *mean_divergence, struct signal_speeds *speeds)
{
    const struct conserved u = cell_mode(scheme, (const vec *)coefficients, 0);
    const struct primitive w = primitive_from(u, eos_of(scheme));
    const struct units units = units_of(scheme);
    const struct flow_speeds flow = flow_speeds_of(scheme, w.v);
    const vec c = wave_speed(scheme, now, w);
    vec of_flow = crossing_speed(scheme, flow, vec_zero());
    if (scheme_cleans(scheme))
        of_flow = vec_max(axes_of(scheme) * flow.most, CLEANING_MARGIN * of_flow);
    const vec crossing = vec_max(crossing_speed(scheme, flow, c), of_flow);
    vec_store(speeds->crossing_rate, crossing / load_sizes(scheme, cell_size),
              1.0 / units_time(units));
    vec_store(speeds->density, w.rho, units.density);
    vec_store(speeds->fastest, flow.most + c, units.speed);
    const vec divergence = vec_load(mean_divergence, units.field / units.length);
    const vec energy =
        HAS_ENERGY ? u.energy : w.pressure + 0.5 * (dot(u.momentum, w.v) + dot(w.b, w.b));
    vec_store(speeds->powell_rate, vec_abs(divergence * dot(w.v, w.b)) / energy,
              1.0 / units_time(units));
}
