/* What is wrong with a cell's means, and the flux through a face that puts it right. Both depend
 * on means alone, so the two ranks of a face agree on them. */
#pragma once

#include "kernels/scheme.h"

enum {
    FAULT_GAS = 1,    /* a density or pressure below its floor, or a speed above the limit */
    FAULT_SCALAR = 2, /* a scalar out of its bounds */
};

/* Looks only for the given `kinds`. */
unsigned mixing_faults(const struct scheme *scheme, const struct stage_parameters *now,
                       unsigned kinds, const double *means);

/* What a cell gains from its neighbour, per volume of the smaller one. Swapping the two changes the
 * sign and nothing else. `faults` are those of both. */
void mixing_gain(const struct scheme *scheme, const struct stage_parameters *now, unsigned faults,
                 const double *own, const double *other, double *gain);
