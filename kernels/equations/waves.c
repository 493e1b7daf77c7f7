#include "kernels/equations/waves.h"

void medium_init(struct medium *medium, const struct scheme *scheme,
                 const struct stage_parameters *now, struct conserved mean)
{
    const vec inverse_rho = 1.0 / mean.rho;
    struct primitive w = primitive_given_volume(mean, inverse_rho, eos_of(scheme));
    w.pressure = vec_max(w.pressure, stage_vectors(scheme, now).pressure_floor);
    const vec sound2 = eos_of(scheme).gamma * w.pressure * inverse_rho;
    const vec sound = vec_sqrt(sound2);
    const vec speed = vec_sqrt(sound2 + dot(w.b, w.b) * inverse_rho);
    const vec inverse_product = 1.0 / (sound * speed);
    medium->eos = eos_of(scheme);
    medium->cleans = scheme_cleans(scheme) && now->cleaning_speed > 0.0; /* it is 0 at first */
    medium->cleaning_speed = stage_vectors(scheme, now).cleaning_speed;
    medium->cleaning_slowness = stage_vectors(scheme, now).cleaning_slowness;
    medium->mean = w;
    medium->inverse_rho = inverse_rho;
    medium->sound = sound;
    medium->inverse_sound = speed * inverse_product;
    medium->speed = speed;
    medium->inverse_speed = sound * inverse_product;
    medium->root_rho = vec_sqrt(w.rho);
    medium->inverse_root_rho = medium->root_rho * inverse_rho;
}
