/* What the kernels of cooling take and give.
 *
 * They count the temperature p / rho in units of the least one, as x, and solve
 *   dx/dt = heating - rho L(x)
 * at each Gauss point, with no loss below x = 1. L is linear between nodes. Each octave of x has
 * the same number of them, evenly spaced, so the bits of x tell which two it lies between. */
#pragma once

#include "kernels/kernels.h"

enum { COOLING_NODE_BITS = 9, COOLING_NODES_PER_OCTAVE = 1 << COOLING_NODE_BITS };

struct cooling {
    const void *loss; /* L at each node, in the kernels' precision and units; the last one twice */
    int octaves;      /* beyond them L stays as it is */
    double min_temperature;
    double heating;
    double length; /* of the step */
};

struct cooled_cells {
    double energy[MAX_LANES];      /* per volume, that the whole step has lost */
    double temperature[MAX_LANES]; /* the mean p over the mean rho, that it has cooled to */
};

/* Numbers in `loss`. */
static inline int cooling_nodes(int octaves)
{
    return octaves * COOLING_NODES_PER_OCTAVE + 2;
}

static inline double cooling_node(int n)
{
    return (1.0 + (double)(n % COOLING_NODES_PER_OCTAVE) / COOLING_NODES_PER_OCTAVE) *
           (double)(INT64_C(1) << n / COOLING_NODES_PER_OCTAVE);
}

/* Vectors in a batch's head start: the modes of the change of the energy in the first half of the
 * step, then the fraction of the step that is left. */
static inline int cooling_head_start_size(const struct scheme *scheme)
{
    return scheme->basis.modes + 1;
}
