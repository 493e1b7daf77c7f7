/* A cell or a face, as diffusion sees it. A gradient is of one degree less than the cell, so a site
 * has the modes and the Gauss points of the order below. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/diffusion/drift.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): `i` is a name. */
#ifdef LODESTONE_NO_UNROLL /* instrumented, a copy for each kind of site would take minutes */
#undef ALWAYS_INLINE
#define ALWAYS_INLINE static inline
#define EACH(i, count) for (int i = 0; i < (count); i++)
#else
#define EACH(i, count) _Pragma("GCC unroll 9") for (int i = 0, i##_end = (count); i < i##_end; i++)
#endif

/* Over a site's modes or points. It is unrolled where their number is a constant. */
#define EACH_OF(site, i, count)                                                                    \
    for (int i##_first = 0; i##_first < (count); i##_first += (site)->rank ? (count) : 1)          \
        EACH (i##_next, (site)->rank ? (count) : 1)                                                \
            for (int i = i##_first + i##_next, i##_once = 1; i##_once; i##_once = 0)
/* NOLINTEND(bugprone-macro-parentheses) */

struct site {
    bool is_cell;
    int rank;       /* as a constant, the number of its axes if its gradient is linear; else 0 */
    int dimensions; /* those along which a gradient may be other than zero */
    int axes;       /* those along which fluxes are wanted */
    int modes, samples; /* see samples.h */
    const struct shape *shape;
};

/* At order 3 in 2D and 3D a site is linear, and has code of its own. For that, `dimensions` is
 * given as a constant; 0 stands for any other shape. */
ALWAYS_INLINE struct site site_of(const struct scheme *scheme, int dimensions, bool is_cell)
{
    const struct basis *basis = &scheme->basis;
    const int rank = dimensions - !is_cell;
    if (dimensions > 0)
        return (struct site){is_cell,  rank, dimensions, is_cell ? dimensions : 1,
                             1 + rank, 1,    NULL};
    return (struct site){is_cell,
                         0,
                         MAX_DIMENSIONS,
                         is_cell ? MAX_DIMENSIONS : 1,
                         is_cell ? basis->divergence_modes : basis->face_slope_modes,
                         is_cell ? basis->slope_points : basis->face_slope_points,
                         shape_of_gradient(scheme, basis->dimensions - !is_cell)};
}

/* The constant for site_of. */
ALWAYS_INLINE int unrolled_dimensions(const struct scheme *scheme)
{
    return scheme->basis.order == 3 && scheme->basis.dimensions > 1 ? scheme->basis.dimensions : 0;
}

/* Points the gradient at `room`, which has the site's modes for each axis. */
ALWAYS_INLINE struct gradients gradients_in(const struct scheme *scheme, const struct site *s,
                                            struct point *state, struct point *room)
{
    static struct point zeros[MODE_COUNT(2, MAX_ORDER - 1)]; /* never written */
    const int dimensions = s->rank ? s->dimensions : scheme->basis.dimensions;
    const ptrdiff_t modes = s->modes;
    return (struct gradients){
        state,
        {room, dimensions > 1 ? room + modes : zeros, dimensions > 2 ? room + 2 * modes : zeros}};
}

ALWAYS_INLINE bool has_term(const struct scheme *scheme, enum diffusive_term term)
{
    const bool can_have = term == RESISTIVITY ? HAS_FIELD : term != CONDUCTION || HAS_ENERGY;
    return can_have && scheme->diffusion.coefficient[term] > 0.0;
}

/* Whether the terms of flux.h have heat to tally. */
ALWAYS_INLINE bool has_dissipation(const struct scheme *scheme)
{
    return has_term(scheme, VISCOSITY) || has_term(scheme, RESISTIVITY);
}

/* With dual energy the thermal row is conducted as a scalar is, since the total energy would
 * conduct its truncation error. */
ALWAYS_INLINE bool conducts_total_energy(const struct scheme *scheme)
{
    return has_term(scheme, CONDUCTION) && !scheme->has_dual_energy;
}

ALWAYS_INLINE enum diffusive_term term_of_carried_row(const struct scheme *scheme, int number)
{
    return number < scheme->scalars ? SCALAR_DIFFUSION : CONDUCTION;
}

ALWAYS_INLINE bool carried_row_diffuses(const struct scheme *scheme, int number)
{
    return number <= scheme->scalars + DUAL_THERMAL &&
           has_term(scheme, term_of_carried_row(scheme, number));
}

/* But for ambipolar diffusion alone, the stress and the field's flux are then both found, even if
 * their coefficients are zero. */
ALWAYS_INLINE bool gas_diffuses(const struct scheme *scheme)
{
    return has_dissipation(scheme) || conducts_total_energy(scheme) || has_ambipolar(scheme);
}

/* The rows that hold neither energy, psi nor scalars. */
enum { MOVING_ROWS = SET_ROWS - HAS_ENERGY };

/* The gas's rows whose gradients are read are the first so many. */
ALWAYS_INLINE int diffusive_rows(const struct scheme *scheme)
{
    return conducts_total_energy(scheme) ? SET_ROWS : gas_diffuses(scheme) ? MOVING_ROWS : 1;
}

ALWAYS_INLINE vec diffusivity(const struct scheme *scheme, enum diffusive_term term)
{
    return vec_of(scheme->diffusion.coefficient[term],
                  units_of(scheme).length * units_of(scheme).speed);
}
