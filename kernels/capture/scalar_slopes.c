#include "kernels/capture/scalar_slopes.h"

#include "kernels/capture/minmod.h"
#include "kernels/dg/gather.h"

/* Writes rho s as (mean s) rho + rest. The first part follows the density; only the rest, which is
 * what makes s vary, is limited. */
static vec_mask limit_scalar(const struct scheme *scheme, vec *coefficients, int row,
                             const vec *old_density, vec_mask gas_limited, vec threshold,
                             unsigned steep_axes, vec across[MAX_FACES][MAX_ROWS])
{
    const int dimensions = scheme->basis.dimensions;
    const ptrdiff_t modes = scheme->basis.modes;
    const vec *density = coefficients + RHO * modes;
    vec *scalar = coefficients + row * modes;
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
            minmod_correction((real)ROOT_3 * rest[1 + axis] / density[0],
                              mean - low[row] / low[RHO], high[row] / high[RHO] - mean, threshold);
        rest[1 + axis] += correction * density[0] * (real)(1.0 / ROOT_3);
        limited = mask_or(limited, vec_less(vec_broadcast(LIMITER_TRIGGER), vec_abs(correction)));
    }
    for (ptrdiff_t m = 1; m < modes; m++)
        scalar[m] =
            vec_select(limited, mean * density[m] + rest[m <= dimensions ? m : 0], scalar[m]);
    return limited;
}

vec_mask scalar_slopes_limit(const struct scheme *scheme, vec *coefficients, const vec *old_density,
                             vec_mask gas_limited, vec threshold,
                             const struct surrounding_means *around)
{
    vec across[MAX_FACES][MAX_ROWS];
    for (int face = 0; face < MAX_FACES; face++)
        for (int row = 0; around->steep_axes >> face_axis(face) & 1 && row < scheme->variables;
             row++)
            across[face][row] = gather_mean(scheme, around->across[face], row);
    vec_mask limited = gas_limited;
    for (int row = scheme_gas_rows(scheme); row < scheme_scalars_end(scheme); row++)
        limited = mask_or(limited, limit_scalar(scheme, coefficients, row, old_density, gas_limited,
                                                threshold, around->steep_axes, across));
    return limited;
}
