/* Groups the faces on the box's boundaries into batches, and visits those. */
#pragma once

#include "src/dg/domain.h"

void boundary_faces_init(struct domain *domain);
void boundary_faces_free(struct domain *domain);

typedef void boundary_visitor(struct domain *domain, const struct boundary_batch *batch,
                              void *context);

/* Visits every side's batches, on all threads. */
void domain_for_boundaries(struct domain *domain, boundary_visitor *visit, void *context);

/* Copies the cells inside those faces into one batch. */
void domain_collect_boundary(const struct domain *domain, const struct boundary_batch *batch,
                             const struct stored *state, struct stored *cells);
