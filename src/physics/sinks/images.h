/* What the periodic images of a point mass add to the pull of the nearest one. */
#pragma once

#include "src/mesh/grid.h"

/* Start from {0}. */
struct images {
    double extent[3]; /* of the table along each axis */
    double *table;    /* NULL if no axis is periodic */
};

void images_init(struct images *images, const struct grid *grid);
void images_free(struct images *images);

/* For G m = 1, and an `offset` from the mass. Adds to the acceleration, and gives the potential,
 * less that at the mass itself. */
double images_pull(const struct images *images, const double offset[3], double acceleration[3]);
