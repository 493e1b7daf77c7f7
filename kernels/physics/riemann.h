/* Approximate Riemann solvers, in a frame whose x is the face's normal.
 *
 * They take all points of a face at once. Each pass over the points ends in a division or a root,
 * whose latency the following points hide, and stores as little as it can. */
#pragma once

#include "kernels/physics/state.h"
#include "kernels/simd/prefetch.h"

/* What a side needs beyond its conserved state. */
struct riemann_side {
    struct vec3 v;
    vec total_pressure;
    vec speed; /* of the outermost wave */
};

/* The two sides, indexed LOW for left and HIGH for right, share the normal field b_x. */
struct riemann_problem {
    vec b_x;
    struct riemann_side side[2];
};

struct riemann_problems {
    int count;
    bool isothermal;
    const struct point *conserved[2];
    struct riemann_problem *at;
    struct prefetch *prefetch; /* a solver asks for one portion at each point */
};

enum { PREFETCHES_PER_POINT = 2 }; /* the other is in posing the problem */

/* One side of one problem, in full. */
struct outer_state {
    vec rho;
    struct vec3 v, b;
    vec energy, total_pressure, speed;
};

/* A side takes the face's normal field at its own gas pressure. Keeping its energy instead would
 * turn cell means negative at low beta. */
ALWAYS_INLINE struct outer_state outer_state(struct riemann_problems problems, int q,
                                             enum side side)
{
    const struct conserved u =
        conserved_load(problems.conserved[side][q].row, 1, problems.isothermal);
    const struct riemann_side *own = &problems.at[q].side[side];
    const vec b_x = problems.at[q].b_x;
    return (struct outer_state){u.rho,
                                own->v,
                                {b_x, u.b.y, u.b.z},
                                u.energy + 0.5 * (b_x - u.b.x) * (b_x + u.b.x),
                                own->total_pressure,
                                own->speed};
}

ALWAYS_INLINE struct conserved outer_flux(struct outer_state s)
{
    return flux_along_x(s.rho, s.v, s.b, s.energy, s.total_pressure);
}

ALWAYS_INLINE vec_mask is_supersonic(const struct riemann_problem *problem)
{
    return vec_less(vec_min(-problem->side[LOW].speed, problem->side[HIGH].speed), vec_zero());
}

/* The state of the fan at the face. */
struct interface_state {
    struct vec3 v, b;
};

/* Writes the rows of `flux` before psi's, with no flux of B_X. `state` may be NULL. */
typedef void riemann_kernel(struct riemann_problems problems, struct point *flux,
                            struct interface_state *state);

riemann_kernel riemann_hlld PER_ISA(riemann_hlld);
riemann_kernel riemann_hlld_isothermal PER_ISA(riemann_hlld_isothermal);

/* Where the whole fan moves off to one side, replaces the flux by the other side's own. */
riemann_kernel riemann_upwind PER_ISA(riemann_upwind);

/* With opposite outer speeds this is the local Lax-Friedrichs flux. */
riemann_kernel riemann_hll PER_ISA(riemann_hll);

/* Blends HLL into the flux of a face that a shock cuts through. */
void riemann_damp_stripes(struct riemann_problems problems, struct point *flux)
    PER_ISA(riemann_damp_stripes);
