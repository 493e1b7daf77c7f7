/* The two-wave solver of Harten, Lax and van Leer (1983), at one point. */
#pragma once

#include "kernels/equations/mhd/riemann.h"

/* S U - F(U), which is the same on both sides of the outer wave. */
ALWAYS_INLINE struct point hll_swept(struct outer_state s)
{
    const vec mass = swept_mass(s);
    const vec relative = s.speed - s.v.x;
    struct point swept;
    conserved_store(&swept,
                    (struct conserved){mass,
                                       {mass * s.v.x - s.total_pressure + s.b.x * s.b.x,
                                        mass * s.v.y + s.b.x * s.b.y, mass * s.v.z + s.b.x * s.b.z},
                                       {vec_zero(), relative * s.b.y + s.b.x * s.v.y,
                                        relative * s.b.z + s.b.x * s.v.z},
                                       swept_energy(s)});
    return swept;
}

struct hll_fan {
    struct point swept[2];
    vec inverse_width, weight[2];
};

ALWAYS_INLINE struct hll_fan hll_open(struct outer_state l, struct outer_state r)
{
    const vec inverse_width = 1.0 / (r.speed - l.speed);
    return (struct hll_fan){{hll_swept(l), hll_swept(r)},
                            inverse_width,
                            {r.speed * inverse_width, l.speed * inverse_width}};
}

ALWAYS_INLINE vec hll_row_flux(const struct hll_fan *fan, int row)
{
    return fan->weight[HIGH] * fan->swept[HIGH].row[row] -
           fan->weight[LOW] * fan->swept[LOW].row[row];
}

ALWAYS_INLINE vec hll_row_state(const struct hll_fan *fan, int row)
{
    return fan->inverse_width * (fan->swept[HIGH].row[row] - fan->swept[LOW].row[row]);
}

/* Gives HLL a share in HLLD's flux. With all of it, that flux need not be finite. The two agree
 * before the `first_row`. */
ALWAYS_INLINE void hll_blend(struct outer_state l, struct outer_state r, vec share,
                             struct point *flux, int first_row)
{
    const struct hll_fan fan = hll_open(l, r);
    const vec_mask keeps_some = vec_less(share, vec_broadcast(1.0));
#pragma GCC unroll 8
    for (int row = first_row; row < SET_ROWS; row++)
        if (row != B_X) {
            const vec own = vec_select(keeps_some, flux->row[row], vec_zero());
            flux->row[row] = own + share * (hll_row_flux(&fan, row) - own);
        }
}
