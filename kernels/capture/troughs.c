#include "kernels/capture/troughs.h"

#include "kernels/dg/shape.h"

/* The momentum relative to the mean flow loses this fraction of what the density's modes lose. */
#define MOMENTUM_FRACTION 0.25

/* In slower flow a negative pressure belongs to a shock or a current sheet, and scaling the whole
 * cell is the more accurate. */
#define COLD_MACH ((real)4.0)

static vec least_density(const struct scheme *scheme, const vec *density)
{
    vec values[scheme->basis.used_points];
    shape_of(scheme)->evaluate_everywhere(density, values);
    vec least = density[0];
    for (int q = 0; q < scheme->basis.used_points; q++)
        least = vec_min(values[q], least);
    return least;
}

unsigned troughs_fill_density(const struct scheme *scheme, vec *coefficients, vec *least_left)
{
    const vec mean = coefficients[RHO];
    const vec least = least_density(scheme, coefficients);
    const vec allowed = least_density_fraction(scheme) * mean;
    const vec_mask lanes = vec_less(least, allowed);
    *least_left = vec_max(least, allowed);
    if (!mask_any(lanes))
        return 0;
    troughs_level_density(scheme, lanes, (allowed - least) / (mean - least), MOMENTUM_FRACTION,
                          coefficients);
    return mask_bits(lanes);
}

/* 0 up to a fast Mach number of COLD_MACH, and towards 1 above. */
static vec coldness(const struct scheme *scheme, const vec *coefficients)
{
    const struct primitive w = primitive_from(cell_mode(scheme, coefficients, 0), eos_of(scheme));
    const vec stiffness = eos_of(scheme).gamma * w.pressure + dot(w.b, w.b);
    return 1.0 - COLD_MACH * COLD_MACH * stiffness / (w.rho * dot(w.v, w.v));
}

/* Scales the modes of the pressure itself, by way of the energy. In a cold flow that removes the
 * truncation error of the kinetic energy, and leaves the velocity as it is. */
unsigned troughs_fill_pressure(const struct scheme *scheme, vec *coefficients, vec least,
                               vec allowed)
{
    if (!mask_any(vec_less(least, allowed)))
        return 0;
    const vec share = coldness(scheme, coefficients);
    const vec_mask lanes = mask_and(vec_less(least, allowed), vec_less(vec_zero(), share));
    if (!mask_any(lanes))
        return 0;
    const ptrdiff_t modes = scheme->basis.modes;
    struct point values[scheme->basis.points];
    vec pressure[modes];
    shape_of(scheme)->evaluate(coefficients, SET_ROWS, values);
    for (int q = 0; q < scheme->basis.points; q++)
        values[q].row[0] = primitive_from(point_state(&values[q]), eos_of(scheme)).pressure;
    shape_of(scheme)->project(values, 1, pressure);
    const vec loss = vec_select(vec_less(allowed, pressure[0]),
                                (allowed - least) / (pressure[0] - least), vec_broadcast(1.0));
    const vec factor = thermal_energy(share * loss, eos_of(scheme));
    for (ptrdiff_t m = 1; m < modes; m++)
        take_energy(coefficients + m, modes, lanes, factor * pressure[m]);
    return mask_bits(lanes);
}
