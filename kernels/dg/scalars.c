#include "kernels/dg/scalars.h"

#include "kernels/dg/gather.h"
#include "kernels/dg/minmod.h"
#include "kernels/dg/shape.h"

void scalars_cross_faces(const struct scheme *scheme, int axis, const struct gathered cells[2],
                         const struct point *left, const struct point *right,
                         const struct point *flux, vec *record)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    const int points = scheme->basis.face_points;
    vec speed[points];
    vec_mask leftwards[points];
    for (int q = 0; q < points; q++) {
        leftwards[q] = vec_less(flux[q].row[RHO], vec_zero());
        speed[q] = flux[q].row[RHO] / vec_select(leftwards[q], right[q].row[RHO], left[q].row[RHO]);
    }
    for (ptrdiff_t s = 0; s < scheme->scalars; s++) {
        const int row = scheme_gas_rows(scheme) + (int)s;
        struct point low[points + 1], high[points + 1];
        transforms->evaluate(&cells[LOW], HIGH, row, 1, low);
        transforms->evaluate(&cells[HIGH], LOW, row, 1, high);
        if (scheme_damps_modes(scheme)) {
            const vec jump = high[points].row[0] / right[points].row[RHO] -
                             low[points].row[0] / left[points].row[RHO];
            record[scheme_flux_size(scheme) + GAS_JUMPS + s] = jump * jump;
        }
        for (int q = 0; q < points; q++)
            low[q].row[0] = speed[q] * vec_select(leftwards[q], high[q].row[0], low[q].row[0]);
        transforms->project(low, 1,
                            record + (scheme_flux_rows(scheme) + s) * scheme->basis.face_modes);
    }
}

void scalars_rate(const struct scheme *scheme, const vec *weights,
                  const struct gathered records[MAX_FACES], vec *rate)
{
    const struct shape *shape = shape_of(scheme);
    const int dimensions = scheme->basis.dimensions;
    const int points = scheme->basis.points;
    const ptrdiff_t modes = scheme->basis.modes;
    struct point gas[points], values[points];
    shape->evaluate(weights, MOM_X + dimensions, gas);
    for (int q = 0; q < points; q++)
        gas[q].row[RHO] = 1.0 / gas[q].row[RHO];

    for (ptrdiff_t s = 0; s < scheme->scalars; s++) {
        shape->evaluate(weights + (scheme_gas_rows(scheme) + s) * modes, 1, values);
        for (int q = 0; q < points; q++) {
            const vec share = values[q].row[0] * gas[q].row[RHO];
            for (int axis = 0; axis < dimensions; axis++)
                values[q].row[axis] = share * gas[q].row[MOM_X + axis];
        }
        vec flux[MAX_DIMENSIONS * modes];
        shape->project(values, dimensions, flux);
        shape->sum_terms(&(struct row_fluxes){{flux, flux + modes, flux + 2 * modes}}, records,
                         scheme_flux_rows(scheme) + (int)s, 1, rate + s * modes);
    }
}

/* Writes rho s as (mean s) rho + rest. The first part follows the density; only the rest, which is
 * what makes s vary, is limited. */
static vec_mask limit_scalar(const struct scheme *scheme, vec *weights, int row,
                             const vec *old_density, vec_mask gas_limited, vec threshold,
                             unsigned steep_axes, vec across[MAX_FACES][MAX_ROWS])
{
    const int dimensions = scheme->basis.dimensions;
    const ptrdiff_t modes = scheme->basis.modes;
    const vec *density = weights + RHO * modes;
    vec *scalar = weights + row * modes;
    const vec mean = scalar[0] / density[0];
    vec rest[1 + MAX_DIMENSIONS] = {0};
    vec_mask limited = gas_limited;
    for (int axis = 0; axis < dimensions; axis++) {
        const vec *low = across[face_number(axis, LOW)];
        const vec *high = across[face_number(axis, HIGH)];
        rest[1 + axis] = scalar[1 + axis] - mean * old_density[1 + axis];
        if (!(steep_axes >> axis & 1))
            continue;
        const vec correction =
            minmod_correction(ROOT_3 * rest[1 + axis] / density[0], mean - low[row] / low[RHO],
                              high[row] / high[RHO] - mean, threshold);
        rest[1 + axis] += correction * density[0] * (1.0 / ROOT_3);
        limited = mask_or(limited, vec_less(vec_broadcast(LIMITER_TRIGGER), vec_abs(correction)));
    }
    for (ptrdiff_t m = 1; m < modes; m++)
        scalar[m] =
            vec_select(limited, mean * density[m] + rest[m <= dimensions ? m : 0], scalar[m]);
    return limited;
}

vec_mask scalars_limit(const struct scheme *scheme, vec *weights, const vec *old_density,
                       vec_mask gas_limited, vec threshold, const struct surrounding_means *around)
{
    vec across[MAX_FACES][MAX_ROWS];
    for (int face = 0; face < MAX_FACES; face++)
        for (int row = 0; around->steep_axes >> face_axis(face) & 1 && row < scheme->variables;
             row++)
            across[face][row] = gather_mean(around->across[face], row);
    vec_mask limited = gas_limited;
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++)
        limited = mask_or(limited, limit_scalar(scheme, weights, row, old_density, gas_limited,
                                                threshold, around->steep_axes, across));
    return limited;
}
