/* The two-wave solver of Harten, Lax and van Leer (1983). */
#include "kernels/physics/riemann.h"

ALWAYS_INLINE void expand(struct outer_state s, struct point *state, struct point *flux)
{
    conserved_store(state, (struct conserved){s.rho, scaled(s.rho, s.v), s.b, s.energy});
    conserved_store(flux, outer_flux(s));
}

void riemann_hll(struct riemann_problems problems, struct point *flux,
                 struct interface_state *state)
{
    for (int q = 0; q < problems.count; q++) {
        const struct outer_state left = outer_state(problems, q, LOW);
        const struct outer_state right = outer_state(problems, q, HIGH);
        struct point u_l, u_r, f_l, f_r;
        prefetch_portion(problems.prefetch);
        expand(left, &u_l, &f_l);
        expand(right, &u_r, &f_r);

        /* Clamping the speeds at zero covers the supersonic cases. */
        const vec s_l = vec_min(left.speed, vec_zero());
        const vec s_r = vec_max(right.speed, vec_zero());
        const vec inverse = 1.0 / (s_r - s_l);
        for (int row = RHO; row <= ENERGY; row++)
            flux[q].row[row] = inverse * (s_r * f_l.row[row] - s_l * f_r.row[row] +
                                          s_l * s_r * (u_r.row[row] - u_l.row[row]));
        if (!state)
            continue;

        struct point middle;
        for (int row = RHO; row <= ENERGY; row++)
            middle.row[row] =
                inverse * (s_r * u_r.row[row] - s_l * u_l.row[row] - (f_r.row[row] - f_l.row[row]));
        const struct conserved u = conserved_load(middle.row, 1, problems.isothermal);
        const vec_mask rightwards = vec_less(vec_zero(), left.speed);
        const vec_mask leftwards = vec_less(right.speed, vec_zero());
        const struct vec3 v = scaled(1.0 / u.rho, u.momentum);
        state[q].v = vec3_select(rightwards, left.v, vec3_select(leftwards, right.v, v));
        state[q].b = vec3_select(rightwards, left.b, vec3_select(leftwards, right.b, u.b));
    }
}
