/* What a batch of plates holds at the Gauss points; see the kernel plate_ghosts. */
#pragma once

#include "kernels/equations/point.h"

static inline vec plate_number(const struct scheme *scheme, const double *held, int number, int q)
{
    const double speed = units_of(scheme).speed;
    return vec_load(held + ((ptrdiff_t)number * scheme->basis.points + q) * VEC_LANES,
                    number == PLATE_TEMPERATURE ? speed * speed : speed);
}

static inline struct vec3 plate_velocity(const struct scheme *scheme, const double *held, int q)
{
    return (struct vec3){plate_number(scheme, held, 0, q), plate_number(scheme, held, 1, q),
                         plate_number(scheme, held, 2, q)};
}
