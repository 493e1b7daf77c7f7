#include "kernels/physics/hll.h"

void riemann_hll(struct riemann_problems problems, struct point *flux,
                 struct interface_state *state)
{
    for (int q = 0; q < problems.count; q++) {
        const struct outer_state left = outer_state(problems, q, LOW);
        const struct outer_state right = outer_state(problems, q, HIGH);
        struct hll_fan fan;
        prefetch_portion(problems.prefetch);
        hll_open(left, right, &fan);
        for (int row = RHO; row <= ENERGY; row++)
            flux[q].row[row] = hll_row_flux(&fan, row);
        if (!state)
            continue;

        struct point middle;
        for (int row = RHO; row <= ENERGY; row++)
            middle.row[row] = hll_row_state(&fan, row);
        const struct conserved u = conserved_load(middle.row, 1, problems.isothermal);
        const vec_mask rightwards = vec_less(vec_zero(), left.speed);
        const vec_mask leftwards = vec_less(right.speed, vec_zero());
        const struct vec3 v = scaled(1.0 / u.rho, u.momentum);
        state[q].v = vec3_select(rightwards, left.v, vec3_select(leftwards, right.v, v));
        state[q].b = vec3_select(rightwards, left.b, vec3_select(leftwards, right.b, u.b));
    }
}
