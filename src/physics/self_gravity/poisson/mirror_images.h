/* The empty cells that mirror refined ones on an isolated side. Every rank calls these. */
#pragma once

#include "src/physics/self_gravity/poisson/multigrid.h"

/* Gives their parents the L2 projection, so that the array is no longer zero on those. */
void mirror_images_project(struct multigrid *multigrid, double *array);

/* Gives them the polynomials of their parents in the base tier, and leaves zeros on all parents. */
void mirror_images_fill(struct multigrid *multigrid, double *array);
