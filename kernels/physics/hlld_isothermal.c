/* The four-wave solver of Mignone (2007) for an isothermal gas.
 *
 * Density and normal momentum have their HLL values across the whole fan. Only the transverse
 * components jump at the two Alfven waves, and each of their states has the physical flux. */
#include "kernels/physics/riemann.h"

/* If an Alfven wave comes this close to a fast one, as a share of the fan's width, or passes it,
 * the states between them are singular. The transverse components then take the HLL flux too. */
#define LEAST_GAP 1e-4

struct fan {
    vec inverse_width;
    vec rho, mass_flux;
    vec root_rho, inverse_rho;
};

/* One transverse component of momentum and field: a state, or its flux. */
struct transverse {
    vec momentum, b;
};

/* What the two transverse components have in common. */
struct regions {
    vec b_x, v_x, inverse_rho;
    vec drag[2], growth[2];    /* across each fast wave: momentum loses drag B_t; B_t grows */
    vec impedance, admittance; /* sqrt(rho) sign(B_x), and its inverse */
    vec_mask is_side[2];       /* the face lies between that side's two waves */
};

ALWAYS_INLINE vec hll_flux(struct outer_state l, struct outer_state r, const struct fan *fan,
                           vec flux_l, vec flux_r, vec jump)
{
    return (r.speed * flux_l - l.speed * flux_r + l.speed * r.speed * jump) * fan->inverse_width;
}

ALWAYS_INLINE void find_normal_fluxes(struct outer_state l, struct outer_state r, struct fan *fan,
                                      struct point *flux)
{
    const struct conserved f_l = outer_flux(l);
    const struct conserved f_r = outer_flux(r);
    fan->inverse_width = 1.0 / (r.speed - l.speed);
    fan->rho = (r.speed * r.rho - l.speed * l.rho - (f_r.rho - f_l.rho)) * fan->inverse_width;
    fan->mass_flux = hll_flux(l, r, fan, f_l.rho, f_r.rho, r.rho - l.rho);
    flux->row[RHO] = fan->mass_flux;
    flux->row[MOM_X] = hll_flux(l, r, fan, f_l.momentum.x, f_r.momentum.x, f_r.rho - f_l.rho);
    flux->row[B_X] = vec_zero();
}

/* Returns the lanes in which the fan is singular. */
ALWAYS_INLINE vec_mask find_regions(struct outer_state l, struct outer_state r,
                                    const struct fan *fan, struct regions *k)
{
    const vec sign = vec_sign(l.b.x);
    k->b_x = l.b.x;
    k->inverse_rho = fan->inverse_rho;
    k->v_x = fan->mass_flux * fan->inverse_rho;
    k->impedance = sign * fan->root_rho;
    k->admittance = k->impedance * fan->inverse_rho;
    const vec alfven = k->b_x * k->admittance;
    k->is_side[LOW] = vec_less(alfven, k->v_x);
    k->is_side[HIGH] = vec_less(k->v_x, -alfven);

    const vec reach_l = k->v_x - l.speed;
    const vec reach_r = r.speed - k->v_x;
    const vec_mask singular = vec_less((vec_min(reach_l, reach_r) - alfven) * fan->inverse_width,
                                       vec_broadcast(LEAST_GAP));
    const vec gap_l = (reach_l - alfven) * (reach_l + alfven);
    const vec gap_r = (reach_r - alfven) * (reach_r + alfven);
    const vec inverse_product = 1.0 / (gap_l * gap_r);
    const vec inverse_l = gap_r * inverse_product;
    const vec inverse_r = gap_l * inverse_product;
    const vec tension = k->b_x * k->b_x;
    k->drag[LOW] = k->b_x * (k->v_x - l.v.x) * inverse_l;
    k->drag[HIGH] = k->b_x * (k->v_x - r.v.x) * inverse_r;
    k->growth[LOW] =
        (l.rho * (l.speed - l.v.x) * (l.speed - l.v.x) - tension) * fan->inverse_rho * inverse_l;
    k->growth[HIGH] =
        (r.rho * (r.speed - r.v.x) * (r.speed - r.v.x) - tension) * fan->inverse_rho * inverse_r;
    return singular;
}

ALWAYS_INLINE struct transverse at_face(const struct regions *k, vec rho, vec v_l, vec b_l, vec v_r,
                                        vec b_r)
{
    const struct transverse l = {rho * v_l - k->drag[LOW] * b_l, k->growth[LOW] * b_l};
    const struct transverse r = {rho * v_r - k->drag[HIGH] * b_r, k->growth[HIGH] * b_r};
    const vec momentum = 0.5 * (l.momentum + r.momentum + k->impedance * (r.b - l.b));
    const vec b = 0.5 * (l.b + r.b + k->admittance * (r.momentum - l.momentum));
    return (struct transverse){
        vec_select(k->is_side[LOW], l.momentum, vec_select(k->is_side[HIGH], r.momentum, momentum)),
        vec_select(k->is_side[LOW], l.b, vec_select(k->is_side[HIGH], r.b, b))};
}

/* Returns the lanes in which the fan is singular. */
ALWAYS_INLINE vec_mask find_transverse_fluxes(struct outer_state l, struct outer_state r,
                                              const struct fan *fan, struct point *flux,
                                              struct interface_state *state)
{
    struct regions k;
    const vec_mask singular = find_regions(l, r, fan, &k);
    const struct transverse y = at_face(&k, fan->rho, l.v.y, l.b.y, r.v.y, r.b.y);
    const struct transverse z = at_face(&k, fan->rho, l.v.z, l.b.z, r.v.z, r.b.z);
    const struct vec3 v = {k.v_x, y.momentum * k.inverse_rho, z.momentum * k.inverse_rho};
    flux->row[MOM_Y] = y.momentum * k.v_x - k.b_x * y.b;
    flux->row[MOM_Z] = z.momentum * k.v_x - k.b_x * z.b;
    flux->row[B_Y] = y.b * k.v_x - k.b_x * v.y;
    flux->row[B_Z] = z.b * k.v_x - k.b_x * v.z;
    flux->row[ENERGY] = vec_zero();
    if (state)
        *state = (struct interface_state){v, {k.b_x, y.b, z.b}};
    return singular;
}

static void fall_back_to_hll(struct riemann_problems problems, int q, vec_mask lanes,
                             struct point *flux, struct interface_state *state)
{
    const struct riemann_problems one = {
        1,
        true,
        {problems.conserved[LOW] + q, problems.conserved[HIGH] + q},
        problems.at + q,
        &(struct prefetch){0}};
    struct point simple;
    struct interface_state middle;
    riemann_hll(one, &simple, state ? &middle : NULL);
    for (int row = RHO; row < ENERGY; row++)
        flux[q].row[row] = vec_select(lanes, simple.row[row], flux[q].row[row]);
    if (state) {
        state[q].v = vec3_select(lanes, middle.v, state[q].v);
        state[q].b = vec3_select(lanes, middle.b, state[q].b);
    }
}

void riemann_hlld_isothermal(struct riemann_problems problems, struct point *flux,
                             struct interface_state *state)
{
    const int count = problems.count;
    problems.isothermal = true; /* it always is; this tells the compiler */
    struct fan fans[count];
    vec_mask singular[count];
    vec_mask supersonic = mask_none();
    for (int q = 0; q < count; q++) {
        find_normal_fluxes(outer_state(problems, q, LOW), outer_state(problems, q, HIGH), &fans[q],
                           &flux[q]);
        supersonic = mask_or(supersonic, is_supersonic(&problems.at[q]));
    }
    for (int q = 0; q < count; q++) {
        const vec inverse_root = vec_inverse_sqrt(fans[q].rho);
        fans[q].root_rho = fans[q].rho * inverse_root;
        fans[q].inverse_rho = inverse_root * inverse_root;
        prefetch_portion(problems.prefetch);
    }
    for (int q = 0; q < count; q++)
        singular[q] =
            find_transverse_fluxes(outer_state(problems, q, LOW), outer_state(problems, q, HIGH),
                                   &fans[q], &flux[q], state ? &state[q] : NULL);
    for (int q = 0; q < count; q++)
        if (mask_any(singular[q]))
            fall_back_to_hll(problems, q, singular[q], flux, state);
    if (mask_any(supersonic))
        riemann_upwind(problems, flux, state);
}
