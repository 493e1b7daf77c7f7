/* Approximate Riemann solvers, in a frame whose x is the face's normal.
 *
 * They take all points of a face at once. Each pass over the points ends in a division or a root,
 * whose latency the following points hide, and stores as little as it can. */
#pragma once

#include "kernels/equations/equations.h"

/* What a side needs beyond its conserved state. */
struct riemann_side {
    struct vec3 v;
    vec total_pressure;
    vec speed; /* of the outermost wave, which is held at the face if it would pass it */
};

/* The two sides, indexed LOW for left and HIGH for right, share the normal field b_x. */
struct riemann_problem {
    vec b_x;
    struct riemann_side side[2];
};

struct riemann_problems {
    int count;
    const struct point *conserved[2];
    struct riemann_problem *at;
    struct prefetch *prefetch; /* a solver asks for one portion at each point */
    const vec *hll_fraction;   /* that HLLD is to blend into its flux */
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
    const struct conserved u = point_state(&problems.conserved[side][q]);
    const struct riemann_side *own = &problems.at[q].side[side];
    const vec b_x = problems.at[q].b_x;
    return (struct outer_state){u.rho,
                                own->v,
                                {b_x, u.b.y, u.b.z},
                                u.energy + 0.5 * (b_x - u.b.x) * (b_x + u.b.x),
                                own->total_pressure,
                                own->speed};
}

/* The mass flux through a side's outer wave. */
ALWAYS_INLINE vec swept_mass(struct outer_state s)
{
    return s.rho * (s.speed - s.v.x);
}

/* S E - F(E) */
ALWAYS_INLINE vec swept_energy(struct outer_state s)
{
    return (s.speed - s.v.x) * s.energy - s.total_pressure * s.v.x + s.b.x * dot(s.v, s.b);
}

ALWAYS_INLINE vec_mask is_held(vec outward_speed)
{
    return vec_less(outward_speed, vec_broadcast(BY_PRECISION(DBL_MIN, FLT_MIN)));
}

ALWAYS_INLINE vec_mask is_supersonic(const struct riemann_problem *problem)
{
    return is_held(vec_min(-problem->side[LOW].speed, problem->side[HIGH].speed));
}

/* The flux along x. The total pressure is an argument because HLLD has its own. */
ALWAYS_INLINE struct conserved flux_along_x(vec rho, struct vec3 v, struct vec3 b, vec energy,
                                            vec pressure)
{
    const vec mass = rho * v.x;
    return (struct conserved){
        .rho = mass,
        .momentum = {mass * v.x + pressure - b.x * b.x, mass * v.y - b.x * b.y,
                     mass * v.z - b.x * b.z},
        .b = {vec_zero(), v.x * b.y - b.x * v.y, v.x * b.z - b.x * v.z},
        .energy = (energy + pressure) * v.x - b.x * dot(v, b),
    };
}

/* The state of the fan at the face. */
struct interface_state {
    struct vec3 v, b;
};

/* That of a side if the whole fan moves away from it, and otherwise `inner`. */
ALWAYS_INLINE struct interface_state upwind_state(struct outer_state l, struct outer_state r,
                                                  struct interface_state inner)
{
    const vec_mask rightwards = is_held(-l.speed);
    const vec_mask leftwards = is_held(r.speed);
    return (struct interface_state){
        vec3_select(rightwards, l.v, vec3_select(leftwards, r.v, inner.v)),
        vec3_select(rightwards, l.b, vec3_select(leftwards, r.b, inner.b))};
}

/* Writes the rows of `flux` before psi's, with no flux of B_X. `state` may be NULL. */
typedef void riemann_kernel(struct riemann_problems problems, struct point *flux,
                            struct interface_state *state);

/* Each set has its own. */
riemann_kernel riemann_hlld PER_SET(riemann_hlld);

/* With opposite outer speeds this is the local Lax-Friedrichs flux. */
riemann_kernel riemann_hll PER_SET(riemann_hll);
