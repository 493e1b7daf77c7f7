/* The two-wave solver of Harten, Lax and van Leer (1983). */
#include "kernels/physics/riemann.h"

ALWAYS_INLINE void expand(const struct riemann_side *side, struct point *state, struct point *flux)
{
    const struct primitive w = side->w;
    conserved_store(state, (struct conserved){w.rho, scaled(w.rho, w.v), w.b, side->energy});
    conserved_store(flux, side_flux(side));
}

void riemann_hll(int count, const struct riemann_problem *problems, struct point *flux,
                 struct interface_state *state)
{
    for (int q = 0; q < count; q++) {
        const struct riemann_side *left = &problems[q].left;
        const struct riemann_side *right = &problems[q].right;
        struct point u_l, u_r, f_l, f_r;
        expand(left, &u_l, &f_l);
        expand(right, &u_r, &f_r);

        /* Clamping the speeds at zero covers the supersonic cases. */
        const vec s_l = vec_min(left->speed, vec_zero());
        const vec s_r = vec_max(right->speed, vec_zero());
        const vec inverse = 1.0 / (s_r - s_l);
        for (int row = RHO; row <= ENERGY; row++)
            flux[q].row[row] = inverse * (s_r * f_l.row[row] - s_l * f_r.row[row] +
                                          s_l * s_r * (u_r.row[row] - u_l.row[row]));
        if (!state)
            continue;

        struct point middle;
        for (int row = RHO; row <= ENERGY; row++)
            middle.row[row] = inverse * (s_r * u_r.row[row] - s_l * u_l.row[row] -
                                         (f_r.row[row] - f_l.row[row]));
        const struct conserved u = conserved_load(middle.row, 1);
        const vec_mask rightwards = vec_less(vec_zero(), left->speed);
        const vec_mask leftwards = vec_less(right->speed, vec_zero());
        const struct vec3 v = scaled(1.0 / u.rho, u.momentum);
        state[q].v = vec3_select(rightwards, left->w.v, vec3_select(leftwards, right->w.v, v));
        state[q].b = vec3_select(rightwards, left->w.b, vec3_select(leftwards, right->w.b, u.b));
    }
}
