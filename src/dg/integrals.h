/* Integrals over the mesh. The sums are exact, so all rank and thread counts give the same bits. */
#pragma once

#include "src/dg/domain.h"

/* Gives the mean of each integrand over each cell of a batch. `means` starts as zeros. */
typedef void batch_integrands(int64_t batch, void *context, double means[][MAX_LANES]);

/* Collective, with one reduction. Gives the mean of each integrand over the box. */
void integrals_box_means(struct domain *domain, int count, batch_integrands *integrands,
                         void *context, double *box_means);

/* Gives integrands from the `means` of one cell's rows. */
typedef void mean_integrands(const struct scheme *scheme, const double *means, double *values);

/* The same for integrands that need only the cell means of `state`. */
void integrals_of_means(struct domain *domain, const struct stored *state, int count,
                        mean_integrands *integrands, double *box_means);
