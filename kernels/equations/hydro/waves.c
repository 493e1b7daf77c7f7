#include "kernels/equations/waves.h"

enum { SOUND_LEFT, SHEAR_Y, SHEAR_Z, SOUND_RIGHT, CONTACT };

void waves_init(struct waves *waves, const struct medium *medium, int axis)
{
    waves->medium = medium;
    waves->mean = primitive_along(medium->mean, axis);
}

void waves_speeds(const struct medium *medium, struct point *speeds)
{
    (void)medium;
    *speeds =
        (struct point){{[SOUND_LEFT] = vec_broadcast(-1.0), [SOUND_RIGHT] = vec_broadcast(1.0)}};
}

void waves_decompose(const struct waves *waves, int count, const struct point *changes,
                     struct point *amplitudes)
{
    const struct medium *m = waves->medium;
    for (int n = 0; n < count; n++) {
        const struct primitive d =
            primitive_change(waves->mean, m->inverse_rho, point_state(&changes[n]), m->eos);
        const vec pressure = d.pressure * m->inverse_rho * m->inverse_sound * m->inverse_sound;
        const struct vec3 v = scaled(m->inverse_sound, d.v);
        vec *a = amplitudes[n].row;
        a[SOUND_LEFT] = 0.5 * (pressure - v.x);
        a[SHEAR_Y] = v.y;
        a[SHEAR_Z] = v.z;
        a[SOUND_RIGHT] = 0.5 * (pressure + v.x);
        a[CONTACT] = d.rho * m->inverse_rho - pressure;
    }
}

void waves_compose(const struct waves *waves, const struct point *amplitude, struct point *change)
{
    const struct medium *m = waves->medium;
    const struct primitive w = waves->mean;
    const vec *a = amplitude->row;
    const vec pressure = a[SOUND_RIGHT] + a[SOUND_LEFT];
    const struct vec3 v =
        scaled(m->sound, (struct vec3){a[SOUND_RIGHT] - a[SOUND_LEFT], a[SHEAR_Y], a[SHEAR_Z]});
    const vec rho = w.rho * (HAS_ENERGY ? pressure + a[CONTACT] : pressure);
    const vec energy = thermal_energy(m->eos.gamma * w.pressure * pressure, m->eos) +
                       0.5 * dot(w.v, w.v) * rho + w.rho * dot(w.v, v);
    conserved_store(change, (struct conserved){.rho = rho,
                                               .momentum = add_scaled(scaled(w.rho, v), rho, w.v),
                                               .energy = energy});
}
