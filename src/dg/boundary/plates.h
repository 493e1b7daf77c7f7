/* Solid sides that keep the initial temperature and tangential velocity on their faces. */
#pragma once

#include "src/dg/domain.h"

/* Notes those of the n-th boundary face. Any thread may call it. */
void plates_set(const struct domain *domain, int64_t n, struct error *error);

enum { MOST_HELD_NUMBERS = PLATE_NUMBERS * MAX_POINTS * MAX_LANES };

/* Gives what a batch of plates holds, as the kernels take it. */
void plates_recall(const struct domain *domain, const struct boundary_batch *batch, double *held);

/* See the kernel plate_ghosts. */
void plates_make_ghosts(const struct domain *domain, const struct boundary_batch *batch,
                        const struct stored *cells, struct stored *ghosts, struct stored *plates);

/* Turns the `means` of a wall's image into those of a plate's. */
void plates_move_means(const struct domain *domain, int64_t n, double *means);
