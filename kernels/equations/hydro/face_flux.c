/* The flux of hydrodynamics through a face, in a frame whose x is its normal.
 *
 * With an energy equation HLLC is that of Toro, Spruce and Speares (1994). Without one there is no
 * contact: density and normal momentum take the HLL flux, and the mass carries the shear. */
#include "kernels/equations/faces/odd_even.h"
#include "kernels/equations/faces/slow_shocks.h"

struct problem {
    vec volume[2], pressure[2];
    vec speed[2]; /* of the outer waves, which are held at the face if they would pass it */
};

ALWAYS_INLINE void pose_problem(const struct point *left, const struct point *right,
                                struct vec_eos eos, vec floor, struct problem *problem)
{
    const struct conserved l = point_state(left), r = point_state(right);
    const vec inverse = 1.0 / (l.rho * r.rho);
    const vec volume_l = inverse * r.rho, volume_r = inverse * l.rho;
    problem->volume[LOW] = volume_l;
    problem->volume[HIGH] = volume_r;
    problem->pressure[LOW] =
        floored_pressure(l, volume_l * dot(l.momentum, l.momentum), floor, eos);
    problem->pressure[HIGH] =
        floored_pressure(r, volume_r * dot(r.momentum, r.momentum), floor, eos);
}

ALWAYS_INLINE void find_speeds(const struct point *left, const struct point *right, vec sound,
                               bool is_symmetric, struct problem *problem)
{
    const vec v_l = left->row[MOM_X] * problem->volume[LOW];
    const vec v_r = right->row[MOM_X] * problem->volume[HIGH];
    const vec low = vec_min(vec_min(v_l, v_r) - sound, vec_zero());
    const vec high = vec_max(vec_max(v_l, v_r) + sound, vec_zero());
    problem->speed[LOW] = is_symmetric ? vec_min(low, -high) : low;
    problem->speed[HIGH] = is_symmetric ? vec_max(high, -low) : high;
}

/* S U - F(U), which is the same on both sides of an outer wave. */
ALWAYS_INLINE struct point swept_by(const struct point *point, const struct problem *problem,
                                    enum side side)
{
    const struct conserved u = point_state(point);
    const vec v_x = u.momentum.x * problem->volume[side];
    const vec relative = problem->speed[side] - v_x;
    struct conserved swept = {.rho = relative * u.rho,
                              .momentum = scaled(relative, u.momentum),
                              .energy = relative * u.energy - problem->pressure[side] * v_x};
    swept.momentum.x -= problem->pressure[side];
    struct point result = {0};
    conserved_store(&result, swept);
    return result;
}

ALWAYS_INLINE struct point hll_flux(const struct point swept[2], const struct problem *problem)
{
    const vec inverse_width = 1.0 / (problem->speed[HIGH] - problem->speed[LOW]);
    const vec of_right = problem->speed[LOW] * inverse_width;
    const vec of_left = problem->speed[HIGH] * inverse_width;
    struct point flux = {0};
#pragma GCC unroll 5
    for (int row = RHO; row < SET_ROWS; row++)
        flux.row[row] = of_right * swept[HIGH].row[row] - of_left * swept[LOW].row[row];
    return flux;
}

/* The state between the face's outer wave and the contact has the physical flux. */
ALWAYS_INLINE struct point contact_flux(const struct point swept[2], const struct problem *problem)
{
    const vec *l = swept[LOW].row, *r = swept[HIGH].row;
    const vec inverse = 1.0 / (r[RHO] - l[RHO]);
    const vec contact = (r[MOM_X] - l[MOM_X]) * inverse;
    const vec pressure = (l[RHO] * r[MOM_X] - r[RHO] * l[MOM_X]) * inverse;
    const vec_mask is_right = vec_less(contact, vec_zero());
    const vec speed = vec_select(is_right, problem->speed[HIGH], problem->speed[LOW]);
    const vec share = contact / (speed - contact);
    struct point flux = {0};
#pragma GCC unroll 5
    for (int row = RHO; row < SET_ROWS; row++)
        flux.row[row] = share * vec_select(is_right, r[row], l[row]);
    flux.row[MOM_X] = contact * flux.row[RHO] + pressure;
    flux.row[ENERGY] += share * speed * pressure;
    return flux;
}

ALWAYS_INLINE struct point sheared_flux(const struct point *left, const struct point *right,
                                        const struct problem *problem, struct point flux)
{
    const vec_mask leftwards = vec_less(flux.row[RHO], vec_zero());
    const vec speed =
        flux.row[RHO] * vec_select(leftwards, problem->volume[HIGH], problem->volume[LOW]);
    flux.row[MOM_Y] = speed * vec_select(leftwards, right->row[MOM_Y], left->row[MOM_Y]);
    flux.row[MOM_Z] = speed * vec_select(leftwards, right->row[MOM_Z], left->row[MOM_Z]);
    return flux;
}

/* With all of HLL's flux, which is the upwind one on a supersonic face, HLLC's need not be finite.
 */
ALWAYS_INLINE struct point solve(const struct point *left, const struct point *right,
                                 const struct problem *problem, vec hll_fraction)
{
    const struct point swept[2] = {swept_by(left, problem, LOW), swept_by(right, problem, HIGH)};
    struct point flux = HAS_ENERGY ? contact_flux(swept, problem)
                                   : sheared_flux(left, right, problem, hll_flux(swept, problem));
    if (HAS_ENERGY) {
        const vec least = vec_min(-problem->speed[LOW], problem->speed[HIGH]);
        hll_fraction = vec_select(vec_less(vec_zero(), least), hll_fraction, vec_broadcast(1.0));
    }
    const vec_mask blends = vec_less(vec_zero(), hll_fraction);
    if (!mask_any(blends))
        return flux;
    const struct point hll = hll_flux(swept, problem);
    const vec_mask keeps_some = vec_less(hll_fraction, vec_broadcast(1.0));
#pragma GCC unroll 5
    for (int row = HAS_ENERGY ? RHO : MOM_Y; row < SET_ROWS; row++) {
        const vec own = vec_select(keeps_some, flux.row[row], vec_zero());
        flux.row[row] = own + hll_fraction * (hll.row[row] - own);
    }
    return flux;
}

/* The least pressure along one side of a face, over the most. */
ALWAYS_INLINE vec pressure_ratio(const struct problem *problems, int count, enum side side)
{
    vec least = vec_broadcast(__builtin_inff()), most = vec_zero();
    for (int q = 0; q < count; q++) {
        least = vec_min(least, problems[q].pressure[side]);
        most = vec_max(most, problems[q].pressure[side]);
    }
    return least / most;
}

/* Gives the fraction of HLL's flux. */
ALWAYS_INLINE vec guard_shocks(const struct scheme *scheme, int count, const struct point *left,
                               const struct point *right, struct problem *problems)
{
    const vec low = pressure_ratio(problems, count, LOW),
              high = pressure_ratio(problems, count, HIGH);
    const vec share = odd_even_hll_fraction(vec_min(low, high));
    if (!scheme->is_soft)
        return share;
    vec pressure[2] = {0}; /* sums, since any one point would favour a corner */
    for (int q = 0; q < count; q++) {
        pressure[LOW] += problems[q].pressure[LOW];
        pressure[HIGH] += problems[q].pressure[HIGH];
    }
    const vec_mask is_flat =
        slow_shocks_is_flat(scheme, 0.5 * (pressure[LOW] + pressure[HIGH]),
                            pressure[HIGH] - pressure[LOW], 1.0 - vec_max(low, high));
    for (int q = 0; mask_any(is_flat) && q < count; q++)
        slow_shocks_widen(is_flat, left[q].row[MOM_X] * problems[q].volume[LOW],
                          right[q].row[MOM_X] * problems[q].volume[HIGH], &problems[q].speed[LOW],
                          &problems[q].speed[HIGH]);
    return vec_select(is_flat, vec_broadcast(1.0), share);
}

void face_flux(const struct scheme *scheme, const struct stage_parameters *now, int count,
               const struct point *left, const struct point *right, struct point *const result[2],
               const void *upcoming)
{
    const struct vec_eos eos = eos_of(scheme);
    const vec floor = stage_vectors(scheme, now).pressure_floor;
    struct problem problems[count];
    struct prefetch prefetch =
        prefetch_over(upcoming, scheme_cell_size(scheme) * sizeof(vec), 2 * count);
    for (int q = 0; q < count; q++) {
        pose_problem(&left[q], &right[q], eos, floor, &problems[q]);
        prefetch_portion(&prefetch);
    }
    for (int q = 0; q < count; q++) {
        const struct problem *at = &problems[q];
        const vec most =
            vec_max(at->pressure[LOW] * at->volume[LOW], at->pressure[HIGH] * at->volume[HIGH]);
        find_speeds(&left[q], &right[q],
                    vec_sqrt(HAS_ENERGY ? eos.gamma * most : eos.sound_squared),
                    now->riemann == RIEMANN_LLF, &problems[q]);
    }
    vec hll_fraction = scheme_damps_modes(scheme)
                           ? guard_shocks(scheme, count, left, right, problems)
                           : vec_zero();
    if (now->riemann != RIEMANN_HLLC)
        hll_fraction = vec_broadcast(1.0);
    for (int q = 0; q < count; q++) {
        const struct point flux = solve(&left[q], &right[q], &problems[q], hll_fraction);
        conserved_store(&result[LOW][q], point_state(&flux));
        prefetch_portion(&prefetch);
    }
}

void face_field_jump(const struct scheme *scheme, const struct point *left,
                     const struct point *right, struct point *jumps)
{
    (void)scheme, (void)left, (void)right, (void)jumps;
}
