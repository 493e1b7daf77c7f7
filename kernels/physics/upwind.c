/* The flux through a face that every wave leaves to the same side. */
#include "kernels/physics/riemann.h"

void riemann_upwind(struct riemann_problems problems, struct point *flux,
                    struct interface_state *state)
{
    for (int q = 0; q < problems.count; q++) {
        const vec_mask lanes = is_supersonic(&problems.at[q]);
        if (!mask_any(lanes))
            continue;
        const struct outer_state l = outer_state(problems, q, LOW);
        const struct outer_state r = outer_state(problems, q, HIGH);
        const vec_mask from_left = vec_less(vec_zero(), l.speed);
        const struct vec3 v = vec3_select(from_left, l.v, r.v);
        const struct vec3 b = vec3_select(from_left, l.b, r.b);
        struct point own;
        conserved_store(&own,
                        flux_along_x(vec_select(from_left, l.rho, r.rho), v, b,
                                     vec_select(from_left, l.energy, r.energy),
                                     vec_select(from_left, l.total_pressure, r.total_pressure)));
        for (int row = RHO; row <= ENERGY; row++)
            flux[q].row[row] = vec_select(lanes, own.row[row], flux[q].row[row]);
        if (state) {
            state[q].v = vec3_select(lanes, v, state[q].v);
            state[q].b = vec3_select(lanes, b, state[q].b);
        }
    }
}
