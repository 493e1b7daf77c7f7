/* What the solver hands over as doubles, in the kernels' precision and units. In double precision
 * the compiler drops every conversion. */
#pragma once

#include "kernels/scheme.h"
#include "kernels/simd/vec.h"

ALWAYS_INLINE struct units units_of(const struct scheme *scheme)
{
    return IS_SINGLE ? scheme->units : (struct units){1.0, 1.0, 1.0, 1.0};
}

ALWAYS_INLINE double unit_of_row(const struct scheme *scheme, ptrdiff_t row)
{
    return IS_SINGLE ? scheme->unit_of_row[row] : 1.0;
}

ALWAYS_INLINE vec vec_of(double x, double unit)
{
    return vec_broadcast((real)(x / unit));
}

ALWAYS_INLINE vec load_sizes(const struct scheme *scheme, const double *cell_size)
{
    return vec_load(cell_size, units_of(scheme).length);
}

ALWAYS_INLINE vec load_duration(const struct scheme *scheme, double duration)
{
    return vec_of(duration, units_time(units_of(scheme)));
}

/* The slope limiter's threshold in cells of these sizes. */
ALWAYS_INLINE vec slope_threshold(const struct scheme *scheme, const double *cell_size)
{
    return (real)(scheme->slope_threshold * units_of(scheme).length) *
           load_sizes(scheme, cell_size);
}

/* As in struct stage_parameters. */
struct stage_vectors {
    vec cleaning_speed, cleaning_slowness, cleaning_damping;
    vec density_floor, pressure_floor;
    vec inverse_speed_limit;
};

ALWAYS_INLINE struct stage_vectors stage_vectors(const struct scheme *scheme,
                                                 const struct stage_parameters *now)
{
    const struct units units = units_of(scheme);
    return (struct stage_vectors){
        .cleaning_speed = vec_of(now->cleaning_speed, units.speed),
        .cleaning_slowness = vec_of(units.speed, now->cleaning_speed),
        .cleaning_damping = vec_of(now->cleaning_damping * units_time(units), 1.0),
        .density_floor = vec_of(now->density_floor, units.density),
        .pressure_floor = vec_of(now->pressure_floor, units_pressure(units)),
        .inverse_speed_limit = vec_of(now->inverse_speed_limit * units.speed, 1.0),
    };
}
