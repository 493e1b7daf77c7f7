#include "kernels/equations/mhd/hll.h"

void riemann_hll(struct riemann_problems problems, struct point *flux,
                 struct interface_state *state)
{
    for (int q = 0; q < problems.count; q++) {
        const struct outer_state left = outer_state(problems, q, LOW);
        const struct outer_state right = outer_state(problems, q, HIGH);
        const struct hll_fan fan = hll_open(left, right);
        prefetch_portion(problems.prefetch);
#pragma GCC unroll 8
        for (int row = RHO; row < SET_ROWS; row++)
            flux[q].row[row] = hll_row_flux(&fan, row);
        if (!state)
            continue;

        struct point middle;
#pragma GCC unroll 8
        for (int row = RHO; row < SET_ROWS; row++)
            middle.row[row] = hll_row_state(&fan, row);
        const struct conserved u = point_state(&middle);
        const struct vec3 v = scaled(1.0 / u.rho, u.momentum);
        state[q] = upwind_state(left, right, (struct interface_state){v, {left.b.x, u.b.y, u.b.z}});
    }
}
