#include "kernels/physics/waves.h"

/* Squared speeds below this share of c^2 are round-off, and give no direction. */
#define DEGENERATE 1e-24

void waves_init(struct waves *waves, const struct scheme *scheme, const struct point *mean)
{
    const vec one = vec_broadcast(1.0);
    const vec inverse_rho = 1.0 / mean->row[RHO];
    const struct eos eos = scheme->eos;
    struct primitive w = primitive_given_volume(point_state(mean, eos), inverse_rho, eos);
    w.pressure = vec_max(w.pressure, vec_broadcast(scheme->pressure_floor));

    const vec sound2 = eos.gamma * w.pressure * inverse_rho;
    const vec normal2 = w.b.x * w.b.x * inverse_rho;
    const vec transverse_field2 = w.b.y * w.b.y + w.b.z * w.b.z;
    const vec transverse2 = transverse_field2 * inverse_rho;
    const vec speed2 = sound2 + normal2 + transverse2;

    /* gap = c_f^2 - c_s^2. The larger of alpha_f^2 and alpha_s^2 is (gap + |excess|) / (2 gap);
     * the smaller follows from alpha_f alpha_s = c_s c_At / gap, without cancellation. */
    const vec excess = sound2 - normal2 - transverse2;
    const vec gap = vec_sqrt(excess * excess + 4.0 * sound2 * transverse2);
    const vec_mask separate = vec_less(DEGENERATE * speed2 * speed2, gap * gap);
    const vec safe_gap = vec_select(separate, gap, speed2);
    const vec larger = vec_sqrt((safe_gap + vec_abs(excess)) / (2.0 * safe_gap));
    const vec sound = vec_sqrt(sound2);
    const vec root_rho = vec_sqrt(w.rho);
    const vec inverse_root_rho = root_rho * inverse_rho;
    const vec transverse_field = vec_sqrt(transverse_field2);
    const vec smaller = sound * transverse_field * inverse_root_rho / (safe_gap * larger);
    const vec_mask magnetic = vec_less(excess, vec_zero());
    const vec alpha_fast = vec_select(separate, vec_select(magnetic, smaller, larger), one);
    const vec alpha_slow = vec_select(separate, vec_select(magnetic, larger, smaller), vec_zero());

    const vec fast = vec_sqrt(0.5 * (speed2 + gap));
    const vec speed = vec_sqrt(speed2);
    const vec inverse_sound = 1.0 / sound;
    const vec_mask directed = vec_less(DEGENERATE * speed2, transverse2);
    const vec inverse_transverse = 1.0 / vec_select(directed, transverse_field, one);
    *waves = (struct waves){
        .mean = w,
        .eos = eos,
        .cleaning_speed = scheme_cleans(scheme) ? scheme->cleaning_speed : 0.0,
        .inverse_rho = inverse_rho,
        .sound = sound,
        .inverse_sound = inverse_sound,
        .speed = speed,
        .inverse_speed = 1.0 / speed,
        .root_rho = root_rho,
        .inverse_root_rho = inverse_root_rho,
        .alpha_fast = alpha_fast,
        .alpha_slow = alpha_slow,
        .fast_velocity = alpha_fast * fast * inverse_sound,
        .slow_velocity = alpha_slow * vec_abs(w.b.x) * inverse_root_rho / fast,
        .beta_y = vec_select(directed, w.b.y * inverse_transverse, one),
        .beta_z = vec_select(directed, w.b.z * inverse_transverse, vec_zero()),
        .sign = vec_sign(w.b.x),
    };
}

/* Both directions go through the same pure numbers: velocities and fields along x ("normal"),
 * along the transverse field ("planar") and across both ("twist"). */
void waves_decompose(const struct waves *waves, const struct point *change, struct point *amplitude)
{
    const struct waves *k = waves;
    const struct primitive d =
        primitive_change(k->mean, k->inverse_rho, point_state(change, k->eos), k->eos);
    const int psi_at = psi_row(k->eos.isothermal);
    const vec pressure = d.pressure * k->inverse_rho * k->inverse_sound * k->inverse_sound;
    const vec v_normal = d.v.x * k->inverse_sound;
    const vec v_planar = (k->beta_y * d.v.y + k->beta_z * d.v.z) * k->inverse_sound * k->sign;
    const vec b_planar =
        (k->beta_y * d.b.y + k->beta_z * d.b.z) * k->inverse_sound * k->inverse_root_rho;
    const vec field_unit = k->inverse_speed * k->inverse_root_rho;
    const vec v_twist = (k->beta_y * d.v.z - k->beta_z * d.v.y) * k->inverse_speed;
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
    a[ENTROPY] = d.rho * k->inverse_rho - pressure;
    if (k->cleaning_speed == 0.0) {
        a[DIVERGENCE] = d.b.x * field_unit;
    } else {
        const vec psi = change->row[psi_at] * (1.0 / k->cleaning_speed);
        a[DIVERGENCE] = 0.5 * (d.b.x - psi) * field_unit;
        a[psi_at] = 0.5 * (d.b.x + psi) * field_unit;
    }
}

void waves_compose(const struct waves *waves, const struct point *amplitude, struct point *change)
{
    const struct waves *k = waves;
    const vec *a = amplitude->row;
    const vec fast_even = a[FAST_RIGHT] + a[FAST_LEFT];
    const vec slow_even = a[SLOW_RIGHT] + a[SLOW_LEFT];
    const vec fast_odd = a[FAST_RIGHT] - a[FAST_LEFT];
    const vec slow_odd = a[SLOW_RIGHT] - a[SLOW_LEFT];

    const vec pressure = k->alpha_fast * fast_even + k->alpha_slow * slow_even;
    const vec b_planar =
        (k->alpha_slow * fast_even - k->alpha_fast * slow_even) * k->sound * k->root_rho;
    const vec v_normal = (k->fast_velocity * fast_odd + k->slow_velocity * slow_odd) * k->sound;
    const vec v_planar =
        (k->fast_velocity * slow_odd - k->slow_velocity * fast_odd) * k->sound * k->sign;
    const vec field_unit = k->speed * k->root_rho;
    const vec v_twist = (a[ALFVEN_LEFT] + a[ALFVEN_RIGHT]) * k->speed;
    const vec b_twist = (a[ALFVEN_LEFT] - a[ALFVEN_RIGHT]) * field_unit * k->sign;
    const int psi_at = psi_row(k->eos.isothermal);
    const vec leftwards = a[DIVERGENCE] * field_unit;
    const vec rightwards = k->cleaning_speed != 0.0 ? a[psi_at] * field_unit : vec_zero();

    const struct primitive w = k->mean;
    const vec rho = w.rho * (k->eos.isothermal ? pressure : pressure + a[ENTROPY]);
    const struct vec3 v = {v_normal, k->beta_y * v_planar - k->beta_z * v_twist,
                           k->beta_z * v_planar + k->beta_y * v_twist};
    const struct vec3 b = {leftwards + rightwards, k->beta_y * b_planar - k->beta_z * b_twist,
                           k->beta_z * b_planar + k->beta_y * b_twist};
    const double enthalpy = k->eos.isothermal ? 0.0 : k->eos.gamma / (k->eos.gamma - 1.0);
    const vec energy = enthalpy * w.pressure * pressure + 0.5 * dot(w.v, w.v) * rho +
                       w.rho * dot(w.v, v) + dot(w.b, b);
    conserved_store(change,
                    (struct conserved){rho, add_scaled(scaled(w.rho, v), rho, w.v), b, energy});
    change->row[psi_at] = k->cleaning_speed * (rightwards - leftwards);
}
