#include "kernels/physics/face_flux.h"

#include "kernels/physics/riemann.h"

/* B_F. The Alfven average has weights 1 / sqrt(rho), expanded here to need one root. */
ALWAYS_INLINE vec normal_field(enum normal_field rule, const struct point *l, const struct point *r)
{
    const vec mean = 0.5 * (l->row[B_X] + r->row[B_X]);
    if (rule == NORMAL_FIELD_ARITHMETIC)
        return mean;
    const vec rho_l = l->row[RHO];
    const vec rho_r = r->row[RHO];
    const vec bias = (rho_l - rho_r) / (rho_l + rho_r + 2.0 * vec_sqrt(rho_l * rho_r));
    return mean + 0.5 * bias * (r->row[B_X] - l->row[B_X]);
}

/* Gives a side the face's normal field at the same gas pressure, and returns its c_f^2. Keeping
 * the energy instead would turn cell means negative at low beta. */
ALWAYS_INLINE vec prepare_side(const struct point *point, vec b_x, double gamma, vec floor,
                               struct riemann_side *side)
{
    const struct conserved u = conserved_load(point->row, 1);
    const vec inverse_rho = 1.0 / u.rho;
    struct primitive w = primitive_given_volume(u, inverse_rho, gamma);
    w.pressure = vec_max(floor, w.pressure);
    w.b.x = b_x;
    side->w = w;
    side->energy = u.energy + 0.5 * (b_x - u.b.x) * (b_x + u.b.x);
    side->total_pressure = total_pressure(w);
    return fast_modulus(w, gamma) * inverse_rho;
}

static void pose_problems(const struct scheme *scheme, const struct point *left,
                          const struct point *right, struct riemann_problem *problems)
{
    const int count = scheme->basis.face_points;
    const double gamma = scheme->gamma;
    const vec floor = vec_broadcast(scheme->pressure_floor);
    vec b_x[MAX_FACE_POINTS];
    vec fast_squared[MAX_FACE_POINTS];
    for (int q = 0; q < count; q++)
        b_x[q] = normal_field(scheme->normal_field, &left[q], &right[q]);
    for (int q = 0; q < count; q++)
        fast_squared[q] = prepare_side(&left[q], b_x[q], gamma, floor, &problems[q].left);
    for (int q = 0; q < count; q++)
        fast_squared[q] = vec_max(
            fast_squared[q], prepare_side(&right[q], b_x[q], gamma, floor, &problems[q].right));
    for (int q = 0; q < count; q++) {
        struct riemann_side *l = &problems[q].left;
        struct riemann_side *r = &problems[q].right;
        const vec fast = vec_sqrt(fast_squared[q]);
        l->speed = vec_min(l->w.v.x, r->w.v.x) - fast;
        r->speed = vec_max(l->w.v.x, r->w.v.x) + fast;
    }
}

ALWAYS_INLINE vec fastest_speed(const struct riemann_problem *problem)
{
    return vec_max(-problem->left.speed, problem->right.speed);
}

static void widen_to_lax_friedrichs(int count, struct riemann_problem *problems)
{
    for (int q = 0; q < count; q++) {
        const vec speed = fastest_speed(&problems[q]);
        problems[q].left.speed = -speed;
        problems[q].right.speed = speed;
    }
}

/* Upwinds the linear system of B_x and psi (Dedner et al. 2002). */
static void add_cleaning(const struct scheme *scheme, const struct point *left,
                         const struct point *right, struct point *flux)
{
    const double speed = scheme->cleaning_speed;
    const double slowness = 1.0 / speed;
    for (int q = 0; q < scheme->basis.face_points; q++) {
        const vec *l = left[q].row;
        const vec *r = right[q].row;
        flux[q].row[B_X] = 0.5 * (l[PSI] + r[PSI] - speed * (r[B_X] - l[B_X]));
        flux[q].row[PSI] = 0.5 * (l[B_X] + r[B_X] - slowness * (r[PSI] - l[PSI]));
    }
}

/* F(B_x) = -k s_max (B_R - B_L) / 2, with the magnetic energy that it carries. */
static void add_jump_damping(const struct scheme *scheme, const struct point *left,
                             const struct point *right, const struct riemann_problem *problems,
                             struct point *flux)
{
    const double strength = -0.5 * scheme->jump_damping;
    for (int q = 0; q < scheme->basis.face_points; q++) {
        const vec b_x = problems[q].left.w.b.x;
        const vec damping =
            strength * fastest_speed(&problems[q]) * (right[q].row[B_X] - left[q].row[B_X]);
        flux[q].row[B_X] = damping;
        flux[q].row[ENERGY] += b_x * damping;
        flux[q].row[PSI] = b_x;
    }
}

/* Adds q (B_F - B) . n to one side's flux, with q averaged along the straight line in primitive
 * variables from that side's state to the face's. */
ALWAYS_INLINE void add_interpolated_source(const struct point *side, struct vec3 v,
                                           struct interface_state face, struct point *flux)
{
    const struct vec3 b = conserved_load(side->row, 1).b;
    const vec half = vec_broadcast(0.5);
    struct conserved q = powell_vector(add_scaled(scaled(half, v), half, face.v),
                                       add_scaled(scaled(half, b), half, face.b));
    q.energy = (2.0 * (dot(v, b) + dot(face.v, face.b)) + dot(v, face.b) + dot(face.v, b)) / 6.0;
    struct point source;
    conserved_store(&source, q);
    for (int row = MOM_X; row <= ENERGY; row++)
        flux->row[row] += source.row[row] * (face.b.x - b.x);
}

void face_flux(const struct scheme *scheme, const struct point *left, const struct point *right,
               struct point result[2][MAX_FACE_POINTS])
{
    const int count = scheme->basis.face_points;
    const bool two_sided = scheme_has_two_sided_fluxes(scheme);
    struct point *flux = result[LOW];
    struct riemann_problem problems[MAX_FACE_POINTS];
    struct interface_state states[MAX_FACE_POINTS];

    pose_problems(scheme, left, right, problems);
    if (scheme->riemann == RIEMANN_LLF)
        widen_to_lax_friedrichs(count, problems);
    riemann_kernel *solve = scheme->riemann == RIEMANN_HLLD ? riemann_hlld : riemann_hll;
    solve(count, problems, flux, two_sided ? states : NULL);

    if (scheme_cleans(scheme))
        add_cleaning(scheme, left, right, flux);
    else
        add_jump_damping(scheme, left, right, problems, flux);

    for (int q = 0; two_sided && q < count; q++) {
        result[HIGH][q] = flux[q];
        add_interpolated_source(&left[q], problems[q].left.w.v, states[q], &result[LOW][q]);
        add_interpolated_source(&right[q], problems[q].right.w.v, states[q], &result[HIGH][q]);
    }
}

void face_jump(const struct scheme *scheme, const struct point *left, const struct point *right,
               struct point result[2][MAX_FACE_POINTS])
{
    for (int q = 0; q < scheme->basis.face_points; q++) {
        const vec b_x = normal_field(scheme->normal_field, &left[q], &right[q]);
        struct point jump = {0};
        jump.row[JUMP_LEFT] = vec_abs(b_x - left[q].row[B_X]);
        jump.row[JUMP_RIGHT] = vec_abs(b_x - right[q].row[B_X]);
        jump.row[JUMP_FIELD] = b_x;
        result[LOW][q] = result[HIGH][q] = jump;
    }
}
