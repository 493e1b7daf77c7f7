/* The diffusive fluxes where every product is projected onto the linear polynomials, by quadrature.
 */
#pragma once

#include "tests/unit/plain.h"

/* dx times the gradient of the conserved state. */
struct gradient {
    struct plain_state along[3];
};

/* The Gauss points of a cell or a face, which extends along the `axes` that have a bit. */
struct plain_site {
    int count;
    unsigned axes;
    struct plain_point points[MAX_POINTS];
    struct plain_state state[MAX_POINTS];
    struct gradient gradient[MAX_POINTS];
};

/* For two points along each axis. Gives the flux along `axis` at each, and adds that axis's part of
 * each enum heating, with the work for a usual pressure of 1. */
void plain_linear_fluxes(const struct scheme *scheme, const struct plain_site *site, int axis,
                         struct plain_state *flux, double heat[HEATINGS]);
