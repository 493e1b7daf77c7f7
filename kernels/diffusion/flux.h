/* The fluxes of viscosity, resistivity, conduction and the scalars' diffusion, from gradients.
 *
 * A gradient is of one degree less than the cell, so all of this takes the modes and the Gauss
 * points of the order below. docs/physics.md has the formulas. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* Rows have a bit each: those whose gradients are read, and those that get a flux. */
struct diffusive_rows {
    unsigned read, moved;
    int gas_read; /* the gas's rows that are read are the first so many */
};

ALWAYS_INLINE bool has_term(const struct scheme *scheme, enum diffusive_term term)
{
    const bool can_have = term == RESISTIVITY ? HAS_FIELD : term != CONDUCTION || HAS_ENERGY;
    return can_have && scheme->diffusion.coefficient[term] > 0.0;
}

/* Whether the motion of the gas is looked at: for its stress, or for the tally of its heat. */
ALWAYS_INLINE bool has_dissipation(const struct scheme *scheme)
{
    return has_term(scheme, VISCOSITY) || has_term(scheme, RESISTIVITY);
}

enum { MOMENTUM_ROWS = 7U << MOM_X, FIELD_ROWS = HAS_FIELD ? 7U << B_X : 0 };

ALWAYS_INLINE struct diffusive_rows diffusive_rows(const struct scheme *scheme)
{
    const bool conducts = has_term(scheme, CONDUCTION), resists = has_term(scheme, RESISTIVITY);
    const int gas = conducts                  ? SET_ROWS
                    : resists                 ? B_Z + 1
                    : has_dissipation(scheme) ? MOM_Z + 1
                                              : 1;
    const unsigned scalars = has_term(scheme, SCALAR_DIFFUSION)
                                 ? ((1U << scheme->scalars) - 1) << scheme_gas_rows(scheme)
                                 : 0;
    const unsigned moved = (has_dissipation(scheme) ? MOMENTUM_ROWS : 0) |
                           (resists ? FIELD_ROWS : 0) | (HAS_ENERGY && gas > 1 ? 1U << ENERGY : 0);
    return (struct diffusive_rows){((1U << gas) - 1) | scalars, moved | scalars, gas};
}

ALWAYS_INLINE vec diffusivity(const struct scheme *scheme, enum diffusive_term term)
{
    return vec_of(scheme->diffusion.coefficient[term],
                  units_of(scheme).length * units_of(scheme).speed);
}

/* Stands for the gradient along an axis that the mesh lacks. Never written. */
vec *no_gradient(void) PER_SET(no_gradient);

/* Each gives dx times the modes of the moved rows' fluxes, as [row][mode]: through a face; or in a
 * cell, as [axis][row][mode]. The second also gives the mean of each enum heating, times dx^2, or
 * times dx for the last. */
void diffusive_flux_on_face(const struct scheme *scheme, int axis,
                            const struct gradients *gradients, vec *flux)
    PER_SET(diffusive_flux_on_face);
void diffusive_flux_in_cell(const struct scheme *scheme, const struct gradients *gradients,
                            double usual_pressure, vec *flux, vec heating[HEATINGS])
    PER_SET(diffusive_flux_in_cell);
