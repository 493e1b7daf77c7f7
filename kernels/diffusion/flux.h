/* The fluxes of viscosity, resistivity, conduction and the scalars' diffusion, from gradients.
 *
 * A gradient is of one degree less than the cell, so all of this takes the modes and the Gauss
 * points of the order below. docs/physics.md has the formulas. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* NOLINTNEXTLINE(bugprone-macro-parentheses): `i` is a name. */
#define EACH(i, count) _Pragma("GCC unroll 9") for (int i = 0, i##_end = (count); i < i##_end; i++)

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

/* The gas's rows whose gradients are read are the first so many. */
ALWAYS_INLINE int diffusive_rows(const struct scheme *scheme)
{
    return has_term(scheme, CONDUCTION)    ? SET_ROWS
           : has_term(scheme, RESISTIVITY) ? B_Z + 1
           : has_term(scheme, VISCOSITY)   ? MOM_Z + 1
                                           : 1;
}

ALWAYS_INLINE vec diffusivity(const struct scheme *scheme, enum diffusive_term term)
{
    return vec_of(scheme->diffusion.coefficient[term],
                  units_of(scheme).length * units_of(scheme).speed);
}

/* Stands for the gradient along an axis that the mesh lacks. Never written. */
struct point *no_gradient(void) PER_SET(no_gradient);

/* Points the gradient at `room`, which has `modes` points for each axis. */
ALWAYS_INLINE struct gradients gradients_in(const struct scheme *scheme, struct point *state,
                                            struct point *room, ptrdiff_t modes)
{
    const int dimensions = scheme->basis.dimensions;
    return (struct gradients){state,
                              {room, dimensions > 1 ? room + modes : no_gradient(),
                               dimensions > 2 ? room + 2 * modes : no_gradient()}};
}

/* dx times the modes of the fluxes; a face has only those along x. Each holds them in its rows:
 *
 *   carried  the energy's along each axis, then the stress
 *   field    that of each component along its own axis; xy, xz and yz; then their negatives */
struct diffusive_fluxes {
    struct point *carried, *field;
};

enum { CARRIED_STRESS = 3 };

ALWAYS_INLINE int row_of_stress(int axis, int j)
{
    static const int place[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    return CARRIED_STRESS + place[axis][j];
}

ALWAYS_INLINE int row_of_field_flux(int axis, int j)
{
    return j == axis ? 0 : axis + j + 3 * (j < axis);
}

void diffusive_flux_on_face(const struct scheme *scheme, const struct gradients *gas,
                            const struct diffusive_fluxes *fluxes) PER_SET(diffusive_flux_on_face);

/* Also gives the mean of each enum heating, times dx^2, or times dx for the last. */
void diffusive_flux_in_cell(const struct scheme *scheme, const struct gradients *gas,
                            double usual_pressure, const struct diffusive_fluxes *fluxes,
                            vec heating[HEATINGS]) PER_SET(diffusive_flux_in_cell);

/* Replaces the scalars' gradients by dx times their fluxes: in a cell, or along x on a face. */
void diffusive_flux_of_scalars(const struct scheme *scheme, bool in_cell,
                               const struct gradients *gas, const struct gradients *scalars)
    PER_SET(diffusive_flux_of_scalars);
