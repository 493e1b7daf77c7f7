/* Approximate Riemann solvers, in a frame whose x is the face's normal.
 *
 * They take all points of a face at once and work in short passes, so that the processor can
 * overlap the divisions and square roots of successive points. */
#pragma once

#include "kernels/physics/state.h"

struct riemann_side {
    struct primitive w; /* b.x is the face's normal field */
    vec energy, total_pressure;
    vec speed; /* of the outermost wave */
};

struct riemann_problem {
    struct riemann_side left, right;
};

ALWAYS_INLINE struct conserved side_flux(const struct riemann_side *side)
{
    return flux_along_x(side->w.rho, side->w.v, side->w.b, side->energy, side->total_pressure);
}

/* The state of the fan at the face. */
struct interface_state {
    struct vec3 v, b;
};

/* Writes the rows RHO to ENERGY of `flux`, with no flux of B_X. `state` may be NULL. */
typedef void riemann_kernel(int count, const struct riemann_problem *problems, struct point *flux,
                            struct interface_state *state);

riemann_kernel riemann_hlld PER_ISA(riemann_hlld);

/* With opposite outer speeds this is the local Lax-Friedrichs flux. */
riemann_kernel riemann_hll PER_ISA(riemann_hll);
