/* A tracer's path through one cell in one step, in closed form (Pollock 1988). The flux of mass is
 * steady, and linear between opposite faces; the cell's mass is linear in time. */
#pragma once

#include "kernels/basis/basis.h"

/* A cell over a step. All are masses over the cell's volume. */
struct cell_flow {
    double through[MAX_FACES]; /* along the axis */
    double before, after;
};

enum { NO_FACE = -1 };

struct flight {
    int face;        /* that it has reached, or NO_FACE at the end of the step */
    double exposure; /* the integral of 1 / density over its fractions of the step */
};

/* Moves a place, in mass coordinates, and the fraction of the step that has `elapsed`. */
struct flight flight_through(const struct cell_flow *flow, int dimensions, double *place,
                             double *elapsed);
