/* The indicator of the fields that are no rows of a cell: the pressure, the scalars per unit mass,
 * the vorticity and the current. */
#pragma once

#include "src/dg/solution.h"
#include "src/dg/sweep/neighbour_means.h"

/* What makes each a pure number; 0 if it is not watched. Start from {0}. */
struct derived_units {
    bool watches_pressure; /* whose unit is the cell's mean */
    double scalar[MAX_SCALARS];
    double velocity, field; /* for their curls */
};

/* Collective. Anything below `least_fraction` of its natural scale is taken for round-off. */
struct derived_units derived_choose_units(struct solution *solution, double least_fraction);

/* Both raise the `smoothness`: to that of a batch's own modes, and to what the differences to one
 * lane's neighbours stand for. */
void derived_add_modes(const struct domain *domain, const struct derived_units *units,
                       const struct stored *coefficients, double *smoothness);
void derived_add_neighbours(const struct domain *domain, const struct derived_units *units,
                            const double *means, const struct neighbourhood *near, int lane,
                            double *smoothness);
