#include "kernels/traces/lean_face.h"

#include "kernels/dg/shape.h"
#include "kernels/equations/mhd/cleaning.h"
#include "kernels/equations/reference.h"

/* As a squared speed, times rho^2. */
ALWAYS_INLINE vec variance_along(const struct lean_trace trace[2], int axis,
                                 const struct reference *mean)
{
    vec sum[SET_ROWS];
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++)
        sum[row] = trace[LOW].variance[axis].row[row] + trace[HIGH].variance[axis].row[row];
    const struct conserved u = conserved_load(sum, 1);
    const vec of_gas = mean->sound2 * u.rho + u.momentum.x + (u.momentum.y + u.momentum.z);
    return HAS_FIELD ? of_gas + mean->w.rho * (u.b.x + (u.b.y + u.b.z)) : of_gas;
}

/* The change of the flux along x that a small change `du` makes at the state `w`. */
ALWAYS_INLINE struct point flux_change(const struct reference *mean, struct conserved du)
{
    const struct primitive w = mean->w;
    const struct vec3 relative = add_scaled(du.momentum, -du.rho, w.v);
    struct conserved flux = {.rho = du.momentum.x,
                             .momentum = add_scaled(scaled(w.v.x, du.momentum), relative.x, w.v)};
    flux.momentum.x += mean->sound2 * du.rho;
    if (HAS_FIELD) {
        const struct vec3 dv = scaled(mean->volume, relative);
        flux.momentum = add_scaled(add_scaled(flux.momentum, -w.b.x, du.b), -du.b.x, w.b);
        flux.momentum.x += dot(w.b, du.b);
        flux.b = add_scaled(add_scaled(scaled(w.v.x, du.b), dv.x, w.b), -w.b.x, dv);
        flux.b = add_scaled(flux.b, -du.b.x, w.v);
    }
    struct point result;
    conserved_store(&result, flux);
    return result;
}

/* The rows of the normal field and of psi are linear, and are those of mhd/face_flux.c. */
ALWAYS_INLINE void add_normal_saddle(const struct scheme *scheme,
                                     const struct stage_parameters *now, struct vec3 v, vec fastest,
                                     const vec *middle, const vec *jump, vec *flux)
{
    const int psi = SET_ROWS;
    if (!scheme_cleans(scheme)) {
        flux[B_X] = (real)(-0.5 * scheme->jump_damping) * fastest * jump[B_X];
        flux[psi] = middle[B_X];
        return;
    }
    const struct stage_vectors stage = stage_vectors(scheme, now);
    const vec speed = vec_max(cleaning_least_upwinding(scheme, now),
                              cleaning_haste(dot(v, v), stage.cleaning_slowness)) *
                      stage.cleaning_speed;
    const vec lack = 0.5 * stage.cleaning_slowness * jump[psi];
    flux[B_X] = middle[psi] - 0.5 * speed * jump[B_X];
    flux[B_Y] += INDUCED_FRACTION * lack * v.y;
    flux[B_Z] += INDUCED_FRACTION * lack * v.z;
    flux[psi] = middle[B_X] - lack;
}

ALWAYS_INLINE void find_saddle(const struct scheme *scheme, const struct stage_parameters *now,
                               const struct lean_trace trace[2], const struct reference *mean,
                               struct lean_flux *flux)
{
    const real least = BY_PRECISION(DBL_MIN, FLT_MIN);
    const vec variance[2] = {variance_along(trace, 0, mean) + least,
                             variance_along(trace, 1, mean) + least};
    const vec inverse = 1.0 / (variance[0] + variance[1]);
    const vec share[2] = {variance[0] * inverse, variance[1] * inverse};
    struct point middle, jump;
#pragma GCC unroll 9
    for (int row = RHO; row < SET_ROWS + HAS_FIELD; row++) {
        if (row == SET_ROWS && !scheme_cleans(scheme))
            break;
        vec of_side[2];
#pragma GCC unroll 2
        for (int side = LOW; side <= HIGH; side++)
            of_side[side] =
                share[1] * trace[side].bend[0].row[row] - share[0] * trace[side].bend[1].row[row];
        middle.row[row] = 0.5 * (of_side[LOW] + of_side[HIGH]);
        jump.row[row] = of_side[HIGH] - of_side[LOW];
    }
    const struct point central = flux_change(mean, point_state(&middle));
    const vec fastest = vec_abs(mean->w.v.x) + vec_sqrt(mean->fast2);
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++)
        flux->saddle.row[row] = central.row[row] - 0.5 * fastest * jump.row[row];
    if (HAS_FIELD)
        add_normal_saddle(scheme, now, mean->w.v, fastest, middle.row, jump.row, flux->saddle.row);
    flux->share[0] = share[0];
    flux->share[1] = share[1];
}

void lean_face_flux(const struct scheme *scheme, const struct stage_parameters *now, int axis,
                    const struct gathered cells[2], const void *upcoming, vec *record)
{
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    const int *rows = ROWS_ALONG[axis];
    struct lean_trace trace[2];
    struct lean_flux flux;
    transforms->evaluate_lean(&cells[LOW], HIGH, rows, scheme_gas_rows(scheme), &trace[LOW]);
    transforms->evaluate_lean(&cells[HIGH], LOW, rows, scheme_gas_rows(scheme), &trace[HIGH]);
    const struct point *left = &trace[LOW].mean, *right = &trace[HIGH].mean;
    const struct reference mean = reference_between(scheme, now, left, right);
    if (scheme_damps_modes(scheme))
        measure_jumps(scheme, now, mean, left, right, record + scheme_flux_size(scheme));
    find_saddle(scheme, now, trace, &mean, &flux);
    face_flux(scheme, now, LEAN_POINTS, trace[LOW].at, trace[HIGH].at,
              (struct point *[]){flux.at, flux.at}, upcoming);
    transforms->project_lean(&flux, rows, scheme_flux_rows(scheme), record);
}
