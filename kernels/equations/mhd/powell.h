#pragma once

#include "kernels/equations/equations.h"

/* Powell's source is -div B q, with q = (0, B, v, v . B). */
ALWAYS_INLINE struct conserved powell_vector(struct vec3 v, struct vec3 b)
{
    return (struct conserved){.rho = vec_zero(), .momentum = b, .b = v, .energy = dot(v, b)};
}
