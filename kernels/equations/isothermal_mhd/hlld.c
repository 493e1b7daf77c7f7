/* The four-wave solver of Mignone (2007) for an isothermal gas.
 *
 * Density and normal momentum have their HLL values across the whole fan. Only the transverse
 * components jump at the two Alfven waves, and each of their states has the physical flux.
 * Behind an outer wave that is held at the face, that is the upwind flux. */
#include "kernels/equations/mhd/hll.h"

/* If an Alfven wave comes this close to a fast one, as a fraction of the fan's width, or passes it,
 * the states between them are singular. The transverse components then take the HLL flux too. */
#define LEAST_GAP ((real)1e-4)

struct fan {
    vec inverse_root; /* 1 / sqrt(width * mass) */
    vec v_x, alfven, impedance;
    vec admittance; /* the impedance is sqrt(rho) sign(B_x); this is its inverse */
    vec shear[2]; /* across a fast wave v_t falls by B_x B_t shear, and B_t grows by m B_t shear */
    vec hll_fraction;
};

ALWAYS_INLINE void open_fan(struct outer_state l, struct outer_state r, struct fan *fan)
{
    fan->inverse_root = vec_inverse_sqrt((r.speed - l.speed) * (swept_mass(r) - swept_mass(l)));
}

ALWAYS_INLINE void find_normal_fluxes(struct outer_state l, struct outer_state r,
                                      vec least_fraction, struct fan *fan, struct point *flux)
{
    const vec mass_l = swept_mass(l), mass_r = swept_mass(r);
    const vec width = r.speed - l.speed;
    const vec root_rho = (mass_r - mass_l) * fan->inverse_root;
    const vec inverse_root_rho = width * fan->inverse_root;
    const vec inverse_width = root_rho * fan->inverse_root;
    const vec tension = l.b.x * l.b.x;
    const vec flow = l.speed * mass_r - r.speed * mass_l;
    flux->row[RHO] = flow * inverse_width;
    flux->row[MOM_X] = (l.speed * (mass_r * r.v.x - r.total_pressure) -
                        r.speed * (mass_l * l.v.x - l.total_pressure)) *
                           inverse_width -
                       tension;
    flux->row[B_X] = vec_zero();

    const vec v_x = flow * (inverse_root_rho * fan->inverse_root);
    const vec sign = vec_sign(l.b.x);
    fan->v_x = v_x;
    fan->impedance = sign * root_rho;
    fan->admittance = sign * inverse_root_rho;
    fan->alfven = l.b.x * fan->admittance;
    const vec_mask is_singular =
        vec_less(vec_min(v_x - l.speed, r.speed - v_x) - fan->alfven, LEAST_GAP * width);
    fan->hll_fraction = vec_select(is_singular, vec_broadcast(1.0), least_fraction);
    fan->shear[LOW] = (v_x - l.v.x) / (mass_l * (l.speed - v_x) - tension);
    fan->shear[HIGH] = (v_x - r.v.x) / (mass_r * (r.speed - v_x) - tension);
}

/* The two Alfven waves carry v_t -+ admittance B_t, each from its own upwind side. */
struct alfven_wave {
    vec speed;
    vec per_field[2]; /* of what it carries, per unit of each outer state's B_t */
};

ALWAYS_INLINE struct alfven_wave alfven_wave(struct outer_state l, struct outer_state r,
                                             const struct fan *fan, real direction)
{
    const vec admittance = direction * fan->admittance;
    return (struct alfven_wave){
        fan->v_x + direction * fan->alfven,
        {admittance + fan->shear[LOW] * (l.b.x + admittance * swept_mass(l)),
         admittance + fan->shear[HIGH] * (r.b.x + admittance * swept_mass(r))}};
}

ALWAYS_INLINE vec carried(struct alfven_wave wave, vec v_l, vec b_l, vec v_r, vec b_r)
{
    return vec_select(vec_less(wave.speed, vec_zero()), v_r - wave.per_field[HIGH] * b_r,
                      v_l - wave.per_field[LOW] * b_l);
}

ALWAYS_INLINE void find_transverse_fluxes(struct outer_state l, struct outer_state r,
                                          const struct fan *fan, struct point *flux,
                                          struct interface_state *state)
{
    const struct alfven_wave ahead = alfven_wave(l, r, fan, 1.0);
    const struct alfven_wave back = alfven_wave(l, r, fan, -1.0);
    const vec ahead_y = carried(ahead, l.v.y, l.b.y, r.v.y, r.b.y);
    const vec ahead_z = carried(ahead, l.v.z, l.b.z, r.v.z, r.b.z);
    const vec back_y = carried(back, l.v.y, l.b.y, r.v.y, r.b.y);
    const vec back_z = carried(back, l.v.z, l.b.z, r.v.z, r.b.z);
    const vec half_impedance = 0.5 * fan->impedance;
    const vec ahead_rate = half_impedance * ahead.speed, back_rate = half_impedance * back.speed;
    flux->row[MOM_Y] = fan->impedance * (back_rate * back_y + ahead_rate * ahead_y);
    flux->row[MOM_Z] = fan->impedance * (back_rate * back_z + ahead_rate * ahead_z);
    flux->row[B_Y] = back_rate * back_y - ahead_rate * ahead_y;
    flux->row[B_Z] = back_rate * back_z - ahead_rate * ahead_z;
    if (state)
        *state = (struct interface_state){
            {fan->v_x, 0.5 * (back_y + ahead_y), 0.5 * (back_z + ahead_z)},
            {l.b.x, half_impedance * (back_y - ahead_y), half_impedance * (back_z - ahead_z)}};
}

/* The states at the face, which only two-sided fluxes need, where they are not HLLD's. */
static void replace_singular_states(struct riemann_problems problems, const struct fan *fans,
                                    struct interface_state *state)
{
    struct point unused[problems.count];
    struct interface_state simple[problems.count];
    problems.prefetch = &(struct prefetch){0};
    riemann_hll(problems, unused, simple);
    for (int q = 0; q < problems.count; q++) {
        const vec_mask regular = vec_less(fans[q].hll_fraction, vec_broadcast(1.0));
        const vec_mask supersonic = is_supersonic(&problems.at[q]);
        state[q].v =
            vec3_select(supersonic, simple[q].v, vec3_select(regular, state[q].v, simple[q].v));
        state[q].b =
            vec3_select(supersonic, simple[q].b, vec3_select(regular, state[q].b, simple[q].b));
    }
}

void riemann_hlld(struct riemann_problems problems, struct point *flux,
                  struct interface_state *state)
{
    const int count = problems.count;
    struct fan fans[count];
    for (int q = 0; q < count; q++) {
        open_fan(outer_state(problems, q, LOW), outer_state(problems, q, HIGH), &fans[q]);
        prefetch_portion(problems.prefetch);
    }
    for (int q = 0; q < count; q++)
        find_normal_fluxes(outer_state(problems, q, LOW), outer_state(problems, q, HIGH),
                           *problems.hll_fraction, &fans[q], &flux[q]);
    for (int q = 0; q < count; q++) {
        const struct outer_state l = outer_state(problems, q, LOW);
        const struct outer_state r = outer_state(problems, q, HIGH);
        find_transverse_fluxes(l, r, &fans[q], &flux[q], state ? &state[q] : NULL);
        if (mask_any(vec_less(vec_zero(), fans[q].hll_fraction)))
            hll_blend(l, r, fans[q].hll_fraction, &flux[q], MOM_Y);
    }
    if (state)
        replace_singular_states(problems, fans, state);
}
