/* The five-wave solver of Miyoshi and Kusano (2005); equation numbers are theirs.
 *
 * Each state of the fan has the physical flux, taken with the fan's total pressure. So there is
 * no branch: select the state at the face, then evaluate one flux. */
#include "kernels/physics/riemann.h"

/* Relative size below which the denominator of (44) to (47) counts as zero. */
#define DEGENERATE 1e-8

/* Between a fast wave and the Alfven wave behind it. */
struct star_state {
    vec rho, root_rho;
    vec v_y, v_z, b_y, b_z;
    vec energy;
};

struct fan {
    vec contact_speed, total_pressure;
    struct star_state left, right;
};

/* The mass flux through a side's fast wave. */
ALWAYS_INLINE vec swept_mass(const struct riemann_side *side)
{
    return side->w.rho * (side->speed - side->w.v.x);
}

/* (38) and (41) */
ALWAYS_INLINE void find_contact(const struct riemann_problem *problem, struct fan *fan)
{
    const struct riemann_side *l = &problem->left;
    const struct riemann_side *r = &problem->right;
    const vec mass_l = swept_mass(l);
    const vec mass_r = swept_mass(r);
    const vec inverse = 1.0 / (mass_r - mass_l);
    fan->contact_speed =
        (mass_r * r->w.v.x - mass_l * l->w.v.x + (l->total_pressure - r->total_pressure)) * inverse;
    fan->total_pressure = (mass_r * l->total_pressure - mass_l * r->total_pressure +
                           mass_l * mass_r * (r->w.v.x - l->w.v.x)) *
                          inverse;
}

/* (43) to (48) */
ALWAYS_INLINE struct star_state cross_fast_wave(const struct riemann_side *side,
                                                const struct fan *fan)
{
    const struct primitive w = side->w;
    const vec mass = swept_mass(side);
    const vec width = side->speed - fan->contact_speed;
    const vec inverse_width = 1.0 / width;
    const vec denominator = mass * width - w.b.x * w.b.x;
    const vec_mask regular = vec_less(DEGENERATE * w.b.x * w.b.x, vec_abs(denominator));
    const vec shear = vec_select(regular, (fan->contact_speed - w.v.x) / denominator, vec_zero());
    const vec drag = w.b.x * shear;
    const vec compression = 1.0 + mass * shear;

    const struct vec3 v = {fan->contact_speed, w.v.y - drag * w.b.y, w.v.z - drag * w.b.z};
    const struct vec3 b = {w.b.x, compression * w.b.y, compression * w.b.z};
    const vec work = fan->total_pressure * v.x - side->total_pressure * w.v.x +
                     w.b.x * (dot(w.v, w.b) - dot(v, b));
    const vec rho = mass * inverse_width;
    return (struct star_state){
        rho, vec_sqrt(rho), v.y, v.z, b.y, b.z,
        ((side->speed - w.v.x) * side->energy + work) * inverse_width};
}

/* The state at the face, with what its flux needs. */
struct face_state {
    vec rho;
    struct vec3 v, b;
    vec energy, total_pressure;
};

/* (59) to (63), then the choice among the four inner states. */
ALWAYS_INLINE struct face_state inner_state(const struct fan *fan, vec b_x)
{
    const struct star_state *l = &fan->left;
    const struct star_state *r = &fan->right;
    const vec sign = vec_sign(b_x);
    const vec inverse = 1.0 / (l->root_rho + r->root_rho);
    const vec twist = sign * l->root_rho * r->root_rho;
    const vec v_y = (l->root_rho * l->v_y + r->root_rho * r->v_y + sign * (r->b_y - l->b_y)) * inverse;
    const vec v_z = (l->root_rho * l->v_z + r->root_rho * r->v_z + sign * (r->b_z - l->b_z)) * inverse;
    const vec b_y = (l->root_rho * r->b_y + r->root_rho * l->b_y + twist * (r->v_y - l->v_y)) * inverse;
    const vec b_z = (l->root_rho * r->b_z + r->root_rho * l->b_z + twist * (r->v_z - l->v_z)) * inverse;

    const vec_mask right = vec_less(fan->contact_speed, vec_zero());
    const vec signed_root_rho = vec_select(right, r->root_rho, -l->root_rho);
    const vec star_v_y = vec_select(right, r->v_y, l->v_y);
    const vec star_v_z = vec_select(right, r->v_z, l->v_z);
    const vec star_b_y = vec_select(right, r->b_y, l->b_y);
    const vec star_b_z = vec_select(right, r->b_z, l->b_z);

    const vec_mask behind_alfven =
        vec_less(vec_abs(fan->contact_speed * signed_root_rho), vec_abs(b_x));
    struct face_state state = {
        .rho = vec_select(right, r->rho, l->rho),
        .v = {fan->contact_speed, vec_select(behind_alfven, v_y, star_v_y),
              vec_select(behind_alfven, v_z, star_v_z)},
        .b = {b_x, vec_select(behind_alfven, b_y, star_b_y), vec_select(behind_alfven, b_z, star_b_z)},
        .total_pressure = fan->total_pressure,
    };
    const vec helicity_jump = (star_v_y * star_b_y + star_v_z * star_b_z) -
                              (state.v.y * state.b.y + state.v.z * state.b.z);
    state.energy = vec_select(right, r->energy, l->energy) + signed_root_rho * sign * helicity_jump;
    return state;
}

/* Where the whole fan moves off to one side, the flux is the other side's own. */
static void upwind(vec_mask lanes, const struct riemann_side *side, struct point *flux,
                   struct interface_state *state)
{
    struct point own;
    conserved_store(&own, side_flux(side));
    for (int row = RHO; row <= ENERGY; row++)
        flux->row[row] = vec_select(lanes, own.row[row], flux->row[row]);
    if (state) {
        state->v = vec3_select(lanes, side->w.v, state->v);
        state->b = vec3_select(lanes, side->w.b, state->b);
    }
}

void riemann_hlld(int count, const struct riemann_problem *problems, struct point *flux,
                  struct interface_state *state)
{
    struct fan fans[MAX_FACE_POINTS];
    for (int q = 0; q < count; q++)
        find_contact(&problems[q], &fans[q]);
    for (int q = 0; q < count; q++) {
        fans[q].left = cross_fast_wave(&problems[q].left, &fans[q]);
        fans[q].right = cross_fast_wave(&problems[q].right, &fans[q]);
    }
    for (int q = 0; q < count; q++) {
        const struct face_state s = inner_state(&fans[q], problems[q].left.w.b.x);
        conserved_store(&flux[q], flux_along_x(s.rho, s.v, s.b, s.energy, s.total_pressure));
        if (state)
            state[q] = (struct interface_state){s.v, s.b};
    }
    for (int q = 0; q < count; q++) {
        const vec_mask rightwards = vec_less(vec_zero(), problems[q].left.speed);
        const vec_mask leftwards = vec_less(problems[q].right.speed, vec_zero());
        if (mask_any(rightwards))
            upwind(rightwards, &problems[q].left, &flux[q], state ? &state[q] : NULL);
        if (mask_any(leftwards))
            upwind(leftwards, &problems[q].right, &flux[q], state ? &state[q] : NULL);
    }
}
