/* The force of an external potential, and what the scheme lacks of the forces in an equilibrium. */
#include "kernels/batch_kernels.h"
#include "kernels/equations/guard.h"
#include "kernels/terms/product.h"

static const vec *blend(const struct acceleration *acceleration, ptrdiff_t first, ptrdiff_t modes,
                        double unit, vec *room)
{
    if (acceleration->patterns == 1 && acceleration->weight[0] == unit)
        return (const vec *)acceleration->pattern[0] + first;
    for (int n = 0; n < acceleration->patterns; n++) {
        const vec *pattern = (const vec *)acceleration->pattern[n] + first;
        const vec weight = vec_of(acceleration->weight[n], unit);
        for (ptrdiff_t m = 0; m < modes; m++)
            room[m] = (n > 0 ? room[m] : vec_zero()) + weight * pattern[m];
    }
    return room;
}

void batch_accelerate(const struct scheme *scheme, const void *coefficients,
                      const struct acceleration *acceleration, void *rates)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec *gas = coefficients;
    vec room[modes], *rate = rates;
    ptrdiff_t first = 0;
    for (unsigned left = acceleration->axes; left; left &= left - 1, first += modes) {
        const ptrdiff_t momentum = (MOM_X + __builtin_ctz(left)) * modes;
        product_add(scheme, blend(acceleration, first, modes, 1.0, room), gas, rate + momentum,
                    HAS_ENERGY ? gas + momentum : NULL, HAS_ENERGY ? rate + ENERGY * modes : NULL);
    }
}

void batch_fall_unevenly(const struct scheme *scheme, const double *cell_size,
                         const struct acceleration *acceleration, void *coefficients)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec inverse_size = 1.0 / load_sizes(scheme, cell_size);
    vec gain[modes], halfway[modes], *gas = coefficients;
    ptrdiff_t first = 0;
    for (unsigned left = acceleration->axes; left; left &= left - 1, first += modes) {
        vec *momentum = gas + (MOM_X + __builtin_ctz(left)) * modes;
        const vec *sum = blend(acceleration, first, modes, units_time(units_of(scheme)), gain);
        for (ptrdiff_t m = 0; m < modes; m++) {
            gain[m] = inverse_size * sum[m];
            halfway[m] = momentum[m];
        }
        product_add(scheme, gain, gas, momentum, NULL, NULL);
        for (ptrdiff_t m = 0; m < modes; m++)
            halfway[m] = 0.5 * (halfway[m] + momentum[m]);
        if (HAS_ENERGY)
            product_add(scheme, gain, halfway, gas + ENERGY * modes, NULL, NULL);
    }
}

void batch_correct_force(const struct scheme *scheme, const void *coefficients,
                         const struct correction *force, void *rates)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const struct primitive w = primitive_from(cell_mode(scheme, coefficients, 0), eos_of(scheme));
    const vec share = guarded_share(force, w);
    const vec *mode = (const vec *)force->numbers + GUARDS;
    for (uint64_t left = force->modes; left; left &= left - 1, mode += 3) {
        vec *rate = (vec *)rates + __builtin_ctzll(left);
        const struct vec3 push = scaled(share, (struct vec3){mode[0], mode[1], mode[2]});
        rate[MOM_X * modes] += push.x;
        rate[MOM_Y * modes] += push.y;
        rate[MOM_Z * modes] += push.z;
        energy_add(rate, modes, dot(w.v, push));
    }
}
