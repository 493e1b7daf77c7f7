/* HLLD does not damp contacts or shear. On the faces that a shock cuts through, that lets odd-even
 * stripes and carbuncles grow (Quirk 1994), so there the flux goes over into HLL. */
#include "kernels/physics/hll.h"

/* The least total pressure along a face over the most, at which HLL sets in and has taken over. The
 * isothermal HLLD damps contacts already, so only stronger shocks need it. */
static const struct ramp {
    double onset, full;
} IDEAL = {0.7, 0.5}, ISOTHERMAL = {0.5, 0.3};

struct span {
    vec least, most;
};

ALWAYS_INLINE struct span pressure_span(struct riemann_problems problems, enum side side)
{
    struct span span = {problems.at[0].side[side].total_pressure,
                        problems.at[0].side[side].total_pressure};
    for (int q = 1; q < problems.count; q++) {
        const vec pressure = problems.at[q].side[side].total_pressure;
        span = (struct span){vec_min(span.least, pressure), vec_max(span.most, pressure)};
    }
    return span;
}

/* In an isothermal gas, the two solvers differ in the transverse rows alone. */
ALWAYS_INLINE void blend(struct riemann_problems problems, vec share, struct point *flux,
                         bool isothermal)
{
    problems.isothermal = isothermal;
    const vec_mask lanes = vec_less(vec_zero(), share);
    for (int q = 0; q < problems.count; q++) {
        struct hll_fan fan;
        hll_open(outer_state(problems, q, LOW), outer_state(problems, q, HIGH), &fan);
#pragma GCC unroll 8
        for (int row = RHO; row < psi_row(isothermal); row++) {
            vec *own = &flux[q].row[row];
            if (row != B_X && (!isothermal || row > MOM_X))
                *own = vec_select(lanes, *own + share * (hll_row_flux(&fan, row) - *own), *own);
        }
    }
}

void riemann_damp_stripes(struct riemann_problems problems, struct point *flux)
{
    const struct ramp ramp = problems.isothermal ? ISOTHERMAL : IDEAL;
    const struct span low = pressure_span(problems, LOW), high = pressure_span(problems, HIGH);
    const vec_mask is_cut = mask_or(vec_less(low.least, ramp.onset * low.most),
                                    vec_less(high.least, ramp.onset * high.most));
    if (!mask_any(is_cut))
        return;
    const vec ratio = vec_min(low.least / low.most, high.least / high.most);
    const vec share = vec_select(
        is_cut,
        vec_min((ramp.onset - ratio) * (1.0 / (ramp.onset - ramp.full)), vec_broadcast(1.0)),
        vec_zero());
    if (problems.isothermal)
        blend(problems, share, flux, true);
    else
        blend(problems, share, flux, false);
}
