/* The flux of MHD through a face. */
#include "kernels/equations/faces/odd_even.h"
#include "kernels/equations/faces/slow_shocks.h"
#include "kernels/equations/mhd/cleaning.h"
#include "kernels/equations/mhd/powell.h"
#include "kernels/equations/mhd/riemann.h"

ALWAYS_INLINE vec root_product(const struct point *l, const struct point *r)
{
    return vec_sqrt(l->row[RHO] * r->row[RHO]);
}

/* What comes of one division: each side's 1 / rho, and the face's normal field B_F. */
struct meeting {
    vec inverse_rho[2], b_x;
};

/* The Alfven average has weights 1 / sqrt(rho), expanded here to need only their `root_product`. */
ALWAYS_INLINE struct meeting meet(enum normal_field rule, const struct point *l,
                                  const struct point *r, vec root)
{
    const vec rho_l = l->row[RHO], rho_r = r->row[RHO];
    const vec squared_sum = rho_l + rho_r + 2.0 * root;
    const vec inverse = 1.0 / (rho_l * rho_r * squared_sum);
    const vec bias =
        rule == NORMAL_FIELD_ARITHMETIC ? vec_zero() : (rho_l - rho_r) * (rho_l * rho_r) * inverse;
    return (struct meeting){{rho_r * squared_sum * inverse, rho_l * squared_sum * inverse},
                            0.5 * (l->row[B_X] + r->row[B_X] + bias * (r->row[B_X] - l->row[B_X]))};
}

/* Twice c_f^2 is (sum + sqrt(radicand)) / rho, in a form whose radicand is a sum of squares. */
struct fast_speed {
    vec inverse_rho, sum, radicand;
};

ALWAYS_INLINE void prepare_side(const struct point *point, vec b_x, struct vec_eos eos, vec floor,
                                struct riemann_side *side, struct fast_speed *fast)
{
    const struct conserved u = point_state(point);
    const vec transverse = u.b.y * u.b.y + u.b.z * u.b.z;
    const vec field = transverse + b_x * b_x;
    const vec twice_moving =
        transverse + u.b.x * u.b.x + fast->inverse_rho * dot(u.momentum, u.momentum);
    const vec pressure = floored_pressure(u, twice_moving, floor, eos);
    const vec gas = eos.gamma * pressure;
    side->v = scaled(fast->inverse_rho, u.momentum);
    side->total_pressure = pressure + 0.5 * field;
    fast->sum = gas + field;
    fast->radicand = (field - gas) * (field - gas) + 4.0 * transverse * gas;
}

ALWAYS_INLINE vec twice_fast_squared(struct fast_speed fast)
{
    return (fast.sum + vec_sqrt(fast.radicand)) * fast.inverse_rho;
}

ALWAYS_INLINE void pose_problems(const struct scheme *scheme, const struct stage_parameters *now,
                                 struct riemann_problems problems)
{
    const int count = problems.count;
    const struct vec_eos eos = eos_of(scheme);
    const vec floor = stage_vectors(scheme, now).pressure_floor;
    const struct point *left = problems.conserved[LOW];
    const struct point *right = problems.conserved[HIGH];
    struct riemann_problem *at = problems.at;
    struct fast_speed fast[count][2];
    vec root[count];
    for (int q = 0; q < count; q++)
        root[q] = root_product(&left[q], &right[q]);
    for (int q = 0; q < count; q++) {
        const struct meeting met = meet(scheme->normal_field, &left[q], &right[q], root[q]);
        fast[q][LOW].inverse_rho = met.inverse_rho[LOW];
        fast[q][HIGH].inverse_rho = met.inverse_rho[HIGH];
        at[q].b_x = met.b_x;
        prefetch_portion(problems.prefetch);
    }
    for (int q = 0; q < count; q++) {
        prepare_side(&left[q], at[q].b_x, eos, floor, &at[q].side[LOW], &fast[q][LOW]);
        prepare_side(&right[q], at[q].b_x, eos, floor, &at[q].side[HIGH], &fast[q][HIGH]);
        at[q].side[HIGH].speed = /* a square, until the next pass */
            0.5 * vec_max(twice_fast_squared(fast[q][LOW]), twice_fast_squared(fast[q][HIGH]));
    }
    for (int q = 0; q < count; q++) {
        struct riemann_side *side = at[q].side;
        const vec speed = vec_sqrt(side[HIGH].speed);
        side[LOW].speed = vec_min(vec_min(side[LOW].v.x, side[HIGH].v.x) - speed, vec_zero());
        side[HIGH].speed = vec_max(vec_max(side[LOW].v.x, side[HIGH].v.x) + speed, vec_zero());
    }
}

ALWAYS_INLINE vec fastest_speed(const struct riemann_problem *problem)
{
    return vec_max(-problem->side[LOW].speed, problem->side[HIGH].speed);
}

static void widen_to_lax_friedrichs(int count, struct riemann_problem *problems)
{
    for (int q = 0; q < count; q++) {
        const vec speed = fastest_speed(&problems[q]);
        problems[q].side[LOW].speed = -speed;
        problems[q].side[HIGH].speed = speed;
    }
}

/* The linear system of B_x and psi (Dedner et al. 2002). Its energy has the flux psi B_x, in the
 * form that heats both sides equally and cools neither. */
static void add_cleaning(const struct scheme *scheme, const struct stage_parameters *now, int count,
                         const struct point *left, const struct point *right,
                         const struct riemann_problem *problems, struct point *flux)
{
    const vec least = cleaning_least_upwinding(scheme, now), half = vec_broadcast(0.5);
    const vec slowness = stage_vectors(scheme, now).cleaning_slowness;
    const int psi = SET_ROWS;
    for (int q = 0; q < count; q++) {
        const vec *l = left[q].row;
        const vec *r = right[q].row;
        const struct vec3 v =
            add_scaled(scaled(half, problems[q].side[LOW].v), half, problems[q].side[HIGH].v);
        const vec speed = vec_max(least, cleaning_haste(dot(v, v), slowness)) *
                          stage_vectors(scheme, now).cleaning_speed;
        const vec lack = 0.5 * slowness * (r[psi] - l[psi]);
        const vec of_field = 0.5 * (l[psi] + r[psi] - speed * (r[B_X] - l[B_X]));
        const vec of_psi = 0.5 * (l[B_X] + r[B_X]) - lack;
        const struct vec3 induced = scaled(INDUCED_FRACTION * lack, v);
        flux[q].row[B_Y] += induced.y;
        flux[q].row[B_Z] += induced.z;
        flux[q].row[B_X] = of_field;
        flux[q].row[psi] = of_psi;
        energy_add(flux[q].row, 1,
                   0.5 * (of_field * (l[B_X] + r[B_X]) + l[psi] * (of_psi - l[B_X]) +
                          r[psi] * (of_psi - r[B_X]) + induced.y * (l[B_Y] + r[B_Y]) +
                          induced.z * (l[B_Z] + r[B_Z])));
    }
}

/* F(B_x) = -k s_max (B_R - B_L) / 2, with the magnetic energy that it carries. */
static void add_jump_damping(const struct scheme *scheme, int count, const struct point *left,
                             const struct point *right, const struct riemann_problem *problems,
                             struct point *flux)
{
    const real strength = (real)(-0.5 * scheme->jump_damping);
    for (int q = 0; q < count; q++) {
        const vec b_x = problems[q].b_x;
        const vec damping =
            strength * fastest_speed(&problems[q]) * (right[q].row[B_X] - left[q].row[B_X]);
        flux[q].row[B_X] = damping;
        energy_add(flux[q].row, 1, b_x * damping);
        flux[q].row[SET_ROWS] = b_x;
    }
}

/* Adds q (B_F - B) . n to one side's flux, with q averaged along the straight line in primitive
 * variables from that side's state to the face's. */
ALWAYS_INLINE void add_interpolated_source(const struct point *side, struct vec3 v,
                                           struct interface_state face, struct point *flux)
{
    const struct vec3 b = point_state(side).b;
    const vec half = vec_broadcast(0.5);
    struct conserved q = powell_vector(add_scaled(scaled(half, v), half, face.v),
                                       add_scaled(scaled(half, b), half, face.b));
    q.energy = (2.0 * (dot(v, b) + dot(face.v, face.b)) + dot(v, face.b) + dot(face.v, b)) / 6.0;
    struct point source;
    conserved_store(&source, q);
    for (int row = MOM_X; row < SET_ROWS; row++)
        flux->row[row] += source.row[row] * (face.b.x - b.x);
}

/* The least total pressure along one side of a face, over the most. */
ALWAYS_INLINE vec pressure_ratio(struct riemann_problems problems, enum side side)
{
    vec least = problems.at[0].side[side].total_pressure, most = least;
    for (int q = 1; q < problems.count; q++) {
        least = vec_min(least, problems.at[q].side[side].total_pressure);
        most = vec_max(most, problems.at[q].side[side].total_pressure);
    }
    return least / most;
}

/* Gives the fraction of HLL's flux. */
ALWAYS_INLINE vec guard_shocks(const struct scheme *scheme, struct riemann_problems problems)
{
    const vec low = pressure_ratio(problems, LOW), high = pressure_ratio(problems, HIGH);
    const vec share = odd_even_hll_fraction(vec_min(low, high));
    if (!scheme->is_soft)
        return share;
    vec left = vec_zero(), right = vec_zero(); /* sums, since any one point would favour a corner */
    for (int q = 0; q < problems.count; q++) {
        left += problems.at[q].side[LOW].total_pressure;
        right += problems.at[q].side[HIGH].total_pressure;
    }
    const vec_mask is_flat =
        slow_shocks_is_flat(scheme, 0.5 * (left + right), right - left, 1.0 - vec_max(low, high));
    for (int q = 0; mask_any(is_flat) && q < problems.count; q++) {
        struct riemann_side *side = problems.at[q].side;
        slow_shocks_widen(is_flat, side[LOW].v.x, side[HIGH].v.x, &side[LOW].speed,
                          &side[HIGH].speed);
    }
    return vec_select(is_flat, vec_broadcast(1.0), share);
}

void face_flux(const struct scheme *scheme, const struct stage_parameters *now, int count,
               const struct point *left, const struct point *right, struct point *const result[2],
               const void *upcoming)
{
    const bool two_sided = scheme_has_two_sided_fluxes(scheme);
    struct point *flux = result[LOW];
    struct riemann_problem problems[count];
    struct interface_state states[two_sided ? count : 1];
    struct prefetch prefetch = prefetch_over(upcoming, scheme_cell_size(scheme) * sizeof(vec),
                                             PREFETCHES_PER_POINT * count);
    vec hll_fraction = vec_zero();
    const struct riemann_problems all = {count, {left, right}, problems, &prefetch, &hll_fraction};

    pose_problems(scheme, now, all);
    if (now->riemann == RIEMANN_LLF)
        widen_to_lax_friedrichs(count, problems);
    riemann_kernel *solve = now->riemann == RIEMANN_HLLD ? riemann_hlld : riemann_hll;
    if (scheme_damps_modes(scheme))
        hll_fraction = guard_shocks(scheme, all);
    solve(all, flux, two_sided ? states : NULL);

    if (scheme_cleans(scheme))
        add_cleaning(scheme, now, count, left, right, problems, flux);
    else
        add_jump_damping(scheme, count, left, right, problems, flux);

    for (int q = 0; two_sided && q < count; q++) {
        result[HIGH][q] = flux[q];
        add_interpolated_source(&left[q], problems[q].side[LOW].v, states[q], &result[LOW][q]);
        add_interpolated_source(&right[q], problems[q].side[HIGH].v, states[q], &result[HIGH][q]);
    }
}

void face_field_jump(const struct scheme *scheme, const struct point *left,
                     const struct point *right, struct point *jumps)
{
    for (int q = 0; q < scheme->basis.face_points; q++) {
        const struct point l = {{[RHO] = left[q].row[0], [B_X] = left[q].row[1]}};
        const struct point r = {{[RHO] = right[q].row[0], [B_X] = right[q].row[1]}};
        const vec b_x = meet(scheme->normal_field, &l, &r, root_product(&l, &r)).b_x;
        jumps[q].row[JUMP_LEFT] = vec_abs(b_x - l.row[B_X]);
        jumps[q].row[JUMP_RIGHT] = vec_abs(b_x - r.row[B_X]);
        jumps[q].row[JUMP_FIELD] = b_x;
    }
}
