/* The means that the slope limiter compares a cell with, each at that cell's own scale.
 *
 * Finer neighbours give the average of those that touch the face. A coarser one gives the mean of
 * its polynomial over the child that would touch the cell. */
#pragma once

#include "src/dg/domain.h"

enum { ALL_AXES = 7 };

/* Keeps the child means that a batch's finer neighbours will ask for, since limiting the batch
 * changes them. Every batch must be noted first; that is cheapest while it is still in cache. */
void neighbour_means_note_batch(const struct domain *domain, const struct stored *state,
                                int64_t batch);

/* Starts the halo. Until halo_finish returns, only cells with no remote face may be asked about. */
void neighbour_means_start(struct domain *domain, const struct stored *state);

/* All of the above, for a state that no stage is working on. Every rank calls this. */
void neighbour_means_exchange(struct domain *domain, const struct stored *state);

/* The same, but a finer neighbour gets the mean of the whole cell. */
void neighbour_means_exchange_whole(struct domain *domain, const struct stored *state);

/* Of one of this rank's cells or, after an exchange, of a link's ghost. */
void neighbour_means_of_cell(const struct domain *domain, const struct stored *state, int64_t cell,
                             double *means);

struct neighbourhood {
    struct surrounding_means means;
    double made[MAX_FACES][MAX_LANES][MAX_ROWS]; /* the means that are stored nowhere else */
};

/* Finds the means across the faces of the `axes`, which has a bit for each. */
void neighbour_means_of_batch(const struct domain *domain, const struct stage_parameters *now,
                              const struct stored *state, int64_t batch, unsigned axes,
                              struct neighbourhood *near);

/* Sends for those means, and for what the following batches will ask first. */
void neighbour_means_prefetch(const struct domain *domain, int64_t batch,
                              const struct neighbourhood *near);

static inline double neighbour_mean(const struct neighbourhood *near, int face, int row, int lane)
{
    return near->means.across[face][lane].first[row * near->means.across[face][lane].stride];
}
