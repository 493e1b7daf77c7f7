/* Calls the problem's hooks at the Gauss points, for the domain's time. */
#pragma once

#include "src/discrete/domain.h"

/* The source term of one batch, laid out like its weights. A scalar that it may change has no
 * bounds in `seen`. */
void hooks_source(const struct domain *domain, int64_t batch, const double *weights, double *source,
                  struct scalar_bounds *seen);

/* The largest share of one cell's means that such a source changes in unit time. */
double hooks_source_rate(const struct domain *domain, const double *weights, const double *source,
                         int lane);

/* The heat and the mass that the plug-in adds to a side's cells in a step from the domain's time.
 * The gas outside gets them too. It does not get a force, which its pressure may well balance. */
void hooks_heating(const struct domain *domain, const struct side_batch *batch,
                   const struct open_step *step, double *heating);

/* Shows the problem the cells' `averages` along the normal, and turns a batch of open `ghosts` into
 * what it wants instead. Widens `seen` to cover the scalars that the problem sets. */
void hooks_boundary(const struct domain *domain, const struct side_batch *batch,
                    const double *averages, double *ghosts, struct scalar_bounds *seen);

/* The same for the means of one ghost, at the middle of its face. */
void hooks_boundary_means(const struct domain *domain, struct cell_face face, double *means);

/* Collective. The integrals of the problem's own history columns. */
void hooks_history(struct domain *domain, const double *state, double *integrals);
