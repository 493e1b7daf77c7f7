/* The means that the slope limiter compares a cell with, each at that cell's own scale.
 *
 * Finer neighbours give the average of those that touch the face. A coarser one gives the mean of
 * its polynomial over the child that would touch the cell. */
#pragma once

#include "src/solver/domain.h"

/* Takes what the limiter would otherwise overwrite, and starts the halo. Until halo_finish
 * returns, only cells with no remote face may be asked about. `pending` is nonzero for each batch
 * that will be; NULL stands for all. */
void neighbour_means_start(struct domain *domain, const double *state,
                           const unsigned char *pending);

/* Fills `means` as [face][variable][lane]. */
void neighbour_means_of_batch(const struct domain *domain, const double *state, int64_t batch,
                              double *means);
