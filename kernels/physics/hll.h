/* The two-wave solver of Harten, Lax and van Leer (1983), at one point. */
#pragma once

#include "kernels/physics/riemann.h"

struct hll_fan {
    struct point u_l, u_r, f_l, f_r;
    vec s_l, s_r, inverse_width;
};

ALWAYS_INLINE void hll_expand(struct outer_state s, struct point *state, struct point *flux)
{
    conserved_store(state, (struct conserved){s.rho, scaled(s.rho, s.v), s.b, s.energy});
    conserved_store(flux, outer_flux(s));
}

/* Clamping the speeds at zero covers the supersonic cases. */
ALWAYS_INLINE void hll_open(struct outer_state left, struct outer_state right, struct hll_fan *fan)
{
    hll_expand(left, &fan->u_l, &fan->f_l);
    hll_expand(right, &fan->u_r, &fan->f_r);
    fan->s_l = vec_min(left.speed, vec_zero());
    fan->s_r = vec_max(right.speed, vec_zero());
    fan->inverse_width = 1.0 / (fan->s_r - fan->s_l);
}

ALWAYS_INLINE vec hll_row_flux(const struct hll_fan *fan, int row)
{
    return fan->inverse_width * (fan->s_r * fan->f_l.row[row] - fan->s_l * fan->f_r.row[row] +
                                 fan->s_l * fan->s_r * (fan->u_r.row[row] - fan->u_l.row[row]));
}

ALWAYS_INLINE vec hll_row_state(const struct hll_fan *fan, int row)
{
    return fan->inverse_width * (fan->s_r * fan->u_r.row[row] - fan->s_l * fan->u_l.row[row] -
                                 (fan->f_r.row[row] - fan->f_l.row[row]));
}
