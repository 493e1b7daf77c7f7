/* The terms of ambipolar diffusion, from the gradients that the other diffusive terms have made. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* Adds the volume terms to a batch's `rate`. Returns the mean heating, times dx^2. */
vec ambipolar_within(const struct scheme *scheme, const struct gradients *gas, vec inverse_size,
                     vec *rate) PER_SET(ambipolar_within);

struct ambipolar_face {
    const struct meeting *gas;
    struct gradients gradients;
    vec inverse_size;
    vec penalty;      /* in units of the usual one */
    unsigned stopped; /* the lanes that have only the penalty */
};

/* Adds the fluxes of the field and the energy to a record. */
void ambipolar_across(const struct scheme *scheme, const struct ambipolar_face *face, vec *record)
    PER_SET(ambipolar_across);
