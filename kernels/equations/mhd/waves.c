#include "kernels/equations/waves.h"

/* Squared speeds below this fraction of c^2 are round-off, and give no direction. */
#define DEGENERATE TOLERANCE(1e-24, 1e-11)

void waves_init(struct waves *waves, const struct medium *medium, int axis)
{
    const vec one = vec_broadcast(1.0);
    const struct primitive w = primitive_along(medium->mean, axis);

    /* Speeds are in units of c here, so that the three squares sum to 1. */
    const struct vec3 alfven = scaled(medium->inverse_root_rho * medium->inverse_speed, w.b);
    const vec sound = medium->sound * medium->inverse_speed;
    const vec transverse2 = alfven.y * alfven.y + alfven.z * alfven.z;
    const vec transverse = vec_sqrt(transverse2);
    const vec_mask directed = vec_less(vec_broadcast(DEGENERATE), transverse2);
    const vec inverse_transverse = 1.0 / vec_select(directed, transverse, one);

    /* gap = c_f^2 - c_s^2. The larger of alpha_f^2 and alpha_s^2 is (gap + |excess|) / (2 gap);
     * the smaller follows from alpha_f alpha_s = c_s c_At / gap, without cancellation. */
    const vec excess = sound * sound - alfven.x * alfven.x - transverse2;
    const vec gap = vec_sqrt(excess * excess + 4.0 * sound * sound * transverse2);
    const vec_mask separate = vec_less(vec_broadcast(DEGENERATE), gap * gap);
    const vec safe_gap = vec_select(separate, gap, one);
    const vec twice_larger2 = safe_gap + vec_abs(excess);
    const vec norm = vec_sqrt(2.0 * safe_gap * twice_larger2);
    const vec fast = vec_sqrt(0.5 + 0.5 * gap);
    const vec inverse_product = 1.0 / (norm * fast);
    const vec larger = twice_larger2 * fast * inverse_product;
    const vec smaller = 2.0 * sound * transverse * fast * inverse_product;
    const vec_mask magnetic = vec_less(excess, vec_zero());

    waves->medium = medium;
    waves->mean = w;
    waves->alpha_fast = vec_select(separate, vec_select(magnetic, smaller, larger), one);
    waves->alpha_slow = vec_select(separate, vec_select(magnetic, larger, smaller), vec_zero());
    waves->fast_velocity = waves->alpha_fast * fast * medium->speed * medium->inverse_sound;
    waves->slow_velocity = waves->alpha_slow * vec_abs(alfven.x) * norm * inverse_product;
    waves->beta_y = vec_select(directed, alfven.y * inverse_transverse, one);
    waves->beta_z = vec_select(directed, alfven.z * inverse_transverse, vec_zero());
    waves->sign = vec_sign(w.b.x);
}

/* Both directions go through the same pure numbers: velocities and fields along x ("normal"),
 * along the transverse field ("planar") and across both ("twist"). */
ALWAYS_INLINE void decompose(const struct waves *waves, const struct point *change,
                             struct point *restrict amplitude)
{
    const struct waves *k = waves;
    const struct medium *m = waves->medium;
    const struct primitive d =
        primitive_change(k->mean, m->inverse_rho, point_state(change), m->eos);
    const int psi_at = SET_ROWS;
    const vec pressure = d.pressure * m->inverse_rho * m->inverse_sound * m->inverse_sound;
    const vec v_normal = d.v.x * m->inverse_sound;
    const vec v_planar = (k->beta_y * d.v.y + k->beta_z * d.v.z) * m->inverse_sound * k->sign;
    const vec b_planar =
        (k->beta_y * d.b.y + k->beta_z * d.b.z) * m->inverse_sound * m->inverse_root_rho;
    const vec field_unit = m->inverse_speed * m->inverse_root_rho;
    const vec v_twist = (k->beta_y * d.v.z - k->beta_z * d.v.y) * m->inverse_speed;
    const vec b_twist = (k->beta_y * d.b.z - k->beta_z * d.b.y) * field_unit * k->sign;

    const vec fast_even = k->alpha_fast * pressure + k->alpha_slow * b_planar;
    const vec slow_even = k->alpha_slow * pressure - k->alpha_fast * b_planar;
    const vec fast_odd = k->fast_velocity * v_normal - k->slow_velocity * v_planar;
    const vec slow_odd = k->slow_velocity * v_normal + k->fast_velocity * v_planar;

    vec *a = amplitude->row;
    a[FAST_LEFT] = 0.5 * (fast_even - fast_odd);
    a[FAST_RIGHT] = 0.5 * (fast_even + fast_odd);
    a[SLOW_LEFT] = 0.5 * (slow_even - slow_odd);
    a[SLOW_RIGHT] = 0.5 * (slow_even + slow_odd);
    a[ALFVEN_LEFT] = 0.5 * (v_twist + b_twist);
    a[ALFVEN_RIGHT] = 0.5 * (v_twist - b_twist);
    a[ENTROPY] = d.rho * m->inverse_rho - pressure;
    if (!m->cleans) {
        a[DIVERGENCE] = d.b.x * field_unit;
    } else {
        const vec psi = change->row[psi_at] * m->cleaning_slowness;
        a[DIVERGENCE] = 0.5 * (d.b.x - psi) * field_unit;
        a[psi_at] = 0.5 * (d.b.x + psi) * field_unit;
    }
}

void waves_decompose(const struct waves *waves, int count, const struct point *changes,
                     struct point *amplitudes)
{
    for (int n = 0; n < count; n++)
        decompose(waves, &changes[n], &amplitudes[n]);
}

void waves_compose(const struct waves *waves, const struct point *amplitude, struct point *change)
{
    const struct waves *k = waves;
    const struct medium *m = waves->medium;
    const vec *a = amplitude->row;
    const vec fast_even = a[FAST_RIGHT] + a[FAST_LEFT];
    const vec slow_even = a[SLOW_RIGHT] + a[SLOW_LEFT];
    const vec fast_odd = a[FAST_RIGHT] - a[FAST_LEFT];
    const vec slow_odd = a[SLOW_RIGHT] - a[SLOW_LEFT];

    const vec pressure = k->alpha_fast * fast_even + k->alpha_slow * slow_even;
    const vec b_planar =
        (k->alpha_slow * fast_even - k->alpha_fast * slow_even) * m->sound * m->root_rho;
    const vec v_normal = (k->fast_velocity * fast_odd + k->slow_velocity * slow_odd) * m->sound;
    const vec v_planar =
        (k->fast_velocity * slow_odd - k->slow_velocity * fast_odd) * m->sound * k->sign;
    const vec field_unit = m->speed * m->root_rho;
    const vec v_twist = (a[ALFVEN_LEFT] + a[ALFVEN_RIGHT]) * m->speed;
    const vec b_twist = (a[ALFVEN_LEFT] - a[ALFVEN_RIGHT]) * field_unit * k->sign;
    const int psi_at = SET_ROWS;
    const vec leftwards = a[DIVERGENCE] * field_unit;
    const vec rightwards = m->cleans ? a[psi_at] * field_unit : vec_zero();

    const struct primitive w = k->mean;
    const vec rho = w.rho * (HAS_ENERGY ? pressure + a[ENTROPY] : pressure);
    const struct vec3 v = {v_normal, k->beta_y * v_planar - k->beta_z * v_twist,
                           k->beta_z * v_planar + k->beta_y * v_twist};
    const struct vec3 b = {leftwards + rightwards, k->beta_y * b_planar - k->beta_z * b_twist,
                           k->beta_z * b_planar + k->beta_y * b_twist};
    const vec enthalpy = HAS_ENERGY ? m->eos.gamma / (m->eos.gamma - 1.0) : vec_zero();
    const vec energy = enthalpy * w.pressure * pressure + 0.5 * dot(w.v, w.v) * rho +
                       w.rho * dot(w.v, v) + dot(w.b, b);
    conserved_store(change,
                    (struct conserved){rho, add_scaled(scaled(w.rho, v), rho, w.v), b, energy});
    change->row[psi_at] = m->cleans ? m->cleaning_speed * (rightwards - leftwards) : vec_zero();
}

void waves_speeds(const struct medium *medium, struct point *speeds)
{
    const vec alfven = vec_abs(medium->mean.b.x) * medium->inverse_root_rho * medium->inverse_speed;
    const vec product = alfven * medium->sound * medium->inverse_speed;
    const vec fast =
        vec_sqrt(0.5 + 0.5 * vec_sqrt(vec_max(1.0 - 4.0 * product * product, vec_zero())));
    *speeds = (struct point){{[FAST_LEFT] = -fast,
                              [ALFVEN_LEFT] = -alfven,
                              [SLOW_LEFT] = -product / fast,
                              [SLOW_RIGHT] = product / fast,
                              [ALFVEN_RIGHT] = alfven,
                              [FAST_RIGHT] = fast}};
}
