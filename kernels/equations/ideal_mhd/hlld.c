/* The five-wave solver of Miyoshi and Kusano (2005); equation numbers are theirs.
 *
 * Each state of the fan has the physical flux, taken with the fan's total pressure. So there is
 * no branch: select the state at the face, then evaluate one flux. */
#include "kernels/equations/mhd/hll.h"

/* Relative size below which the denominator of (44) to (47) counts as zero. */
#define DEGENERATE TOLERANCE(1e-8, 1e-4)

struct fan {
    vec contact_speed, total_pressure;

    /* Behind each fast wave. */
    vec shear[2]; /* v_t falls by B_x B_t shear, and B_t grows by B_t shear times the swept mass */
    vec root_rho[2];

    /* Behind the fast wave on the face's side of the contact. */
    vec inverse_root_stiffness, swept_energy;

    vec inverse_root_sum;
};

ALWAYS_INLINE vec_mask face_is_right_of_contact(const struct fan *fan)
{
    return vec_less(fan->contact_speed, vec_zero());
}

/* (38) and (41) */
ALWAYS_INLINE void find_contact(struct outer_state l, struct outer_state r, struct fan *fan)
{
    const vec mass_l = swept_mass(l);
    const vec mass_r = swept_mass(r);
    const vec inverse = 1.0 / (mass_r - mass_l);
    fan->contact_speed =
        (mass_r * r.v.x - mass_l * l.v.x + (l.total_pressure - r.total_pressure)) * inverse;
    fan->total_pressure = (mass_r * l.total_pressure - mass_l * r.total_pressure +
                           mass_l * mass_r * (r.v.x - l.v.x)) *
                          inverse;
}

ALWAYS_INLINE vec fast_shear(struct outer_state s, vec contact_speed, vec stiffness)
{
    const vec denominator = stiffness - s.b.x * s.b.x;
    const vec_mask regular = vec_less(DEGENERATE * (s.b.x * s.b.x), vec_abs(denominator));
    return vec_select(regular, (contact_speed - s.v.x) / denominator, vec_zero());
}

/* (43), the factor that (44) to (47) have in common, and what (48) needs of the outer state. With
 * the swept mass m and the width w = S - S_M, rho = m / w, whose root is |m| / sqrt(m w). */
ALWAYS_INLINE void cross_fast_waves(struct outer_state l, struct outer_state r, struct fan *fan)
{
    const vec_mask right = face_is_right_of_contact(fan);
    const vec stiffness_l = swept_mass(l) * (l.speed - fan->contact_speed);
    const vec stiffness_r = swept_mass(r) * (r.speed - fan->contact_speed);
    const vec inverse_l = vec_inverse_sqrt(stiffness_l);
    const vec inverse_r = vec_inverse_sqrt(stiffness_r);
    fan->shear[LOW] = fast_shear(l, fan->contact_speed, stiffness_l);
    fan->shear[HIGH] = fast_shear(r, fan->contact_speed, stiffness_r);
    fan->swept_energy = vec_select(right, swept_energy(r), swept_energy(l));
    fan->root_rho[LOW] = -swept_mass(l) * inverse_l;
    fan->root_rho[HIGH] = swept_mass(r) * inverse_r;
    fan->inverse_root_stiffness = vec_select(right, inverse_r, inverse_l);
}

/* One transverse component of v and B. */
struct transverse {
    vec v, b;
};

/* (44) to (47) */
ALWAYS_INLINE struct transverse behind_fast_wave(struct outer_state s, struct transverse t,
                                                 vec shear)
{
    return (struct transverse){t.v - s.b.x * shear * t.b, (1.0 + swept_mass(s) * shear) * t.b};
}

/* The component at the face, by (59) to (62) if that is behind the Alfven wave. Adds v B from
 * ahead of that wave to `helicity`. */
ALWAYS_INLINE struct transverse at_face(const struct fan *fan, struct transverse l,
                                        struct transverse r, vec sign, vec_mask behind_alfven,
                                        vec *helicity)
{
    const vec_mask right = face_is_right_of_contact(fan);
    const vec root_l = fan->root_rho[LOW];
    const vec root_r = fan->root_rho[HIGH];
    const vec jump = (root_r * (r.v - l.v) + sign * (r.b - l.b)) * fan->inverse_root_sum;
    const vec v = l.v + jump;
    const vec b = l.b + sign * root_l * jump;
    const struct transverse ahead = {vec_select(right, r.v, l.v), vec_select(right, r.b, l.b)};
    *helicity += ahead.v * ahead.b;
    return (struct transverse){vec_select(behind_alfven, v, ahead.v),
                               vec_select(behind_alfven, b, ahead.b)};
}

ALWAYS_INLINE struct interface_state inner_flux(struct outer_state l, struct outer_state r,
                                                const struct fan *fan, struct point *flux)
{
    const vec b_x = l.b.x;
    const vec v_x = fan->contact_speed;
    const vec sign = vec_sign(b_x);
    const vec signed_root_rho =
        vec_select(face_is_right_of_contact(fan), fan->root_rho[HIGH], -fan->root_rho[LOW]);
    const vec_mask behind_alfven = vec_less(vec_abs(v_x * signed_root_rho), vec_abs(b_x));
    vec helicity = v_x * b_x;
    const struct transverse y =
        at_face(fan, behind_fast_wave(l, (struct transverse){l.v.y, l.b.y}, fan->shear[LOW]),
                behind_fast_wave(r, (struct transverse){r.v.y, r.b.y}, fan->shear[HIGH]), sign,
                behind_alfven, &helicity);
    const struct transverse z =
        at_face(fan, behind_fast_wave(l, (struct transverse){l.v.z, l.b.z}, fan->shear[LOW]),
                behind_fast_wave(r, (struct transverse){r.v.z, r.b.z}, fan->shear[HIGH]), sign,
                behind_alfven, &helicity);
    const struct interface_state s = {{v_x, y.v, z.v}, {b_x, y.b, z.b}};

    /* (48), then (63), which adds nothing ahead of the Alfven wave. */
    const vec inverse_width = signed_root_rho * fan->inverse_root_stiffness;
    const vec energy =
        (fan->swept_energy + fan->total_pressure * v_x - b_x * helicity) * inverse_width +
        signed_root_rho * sign * (helicity - dot(s.v, s.b));
    conserved_store(flux, flux_along_x(signed_root_rho * signed_root_rho, s.v, s.b, energy,
                                       fan->total_pressure));
    return s;
}

/* A supersonic face takes all of HLL's flux, which is the upwind one. */
ALWAYS_INLINE void blend_with_hll(struct riemann_problems problems, int q, struct point *flux,
                                  struct interface_state *state)
{
    const vec_mask supersonic = is_supersonic(&problems.at[q]);
    const vec share = vec_select(supersonic, vec_broadcast(1.0), *problems.hll_fraction);
    if (!mask_any(vec_less(vec_zero(), share)))
        return;
    const struct outer_state l = outer_state(problems, q, LOW);
    const struct outer_state r = outer_state(problems, q, HIGH);
    hll_blend(l, r, share, &flux[q], RHO);
    if (state)
        state[q] = upwind_state(l, r, state[q]);
}

void riemann_hlld(struct riemann_problems problems, struct point *flux,
                  struct interface_state *state)
{
    const int count = problems.count;
    struct fan fans[count];
    vec_mask supersonic = mask_none();
    for (int q = 0; q < count; q++) {
        find_contact(outer_state(problems, q, LOW), outer_state(problems, q, HIGH), &fans[q]);
        supersonic = mask_or(supersonic, is_supersonic(&problems.at[q]));
    }
    for (int q = 0; q < count; q++)
        cross_fast_waves(outer_state(problems, q, LOW), outer_state(problems, q, HIGH), &fans[q]);
    for (int q = 0; q < count; q++)
        fans[q].inverse_root_sum = 1.0 / (fans[q].root_rho[LOW] + fans[q].root_rho[HIGH]);
    for (int q = 0; q < count; q++) {
        prefetch_portion(problems.prefetch);
        const struct interface_state s = inner_flux(
            outer_state(problems, q, LOW), outer_state(problems, q, HIGH), &fans[q], &flux[q]);
        if (state)
            state[q] = s;
    }
    if (mask_any(mask_or(supersonic, vec_less(vec_zero(), *problems.hll_fraction))))
        for (int q = 0; q < count; q++)
            blend_with_hll(problems, q, flux, state);
}
