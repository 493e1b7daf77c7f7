/* A regular lattice of sample points over the box, whose planes across the last axis are shared
 * among the ranks. */
#pragma once

#include "src/discrete/domain.h"

struct lattice {
    int dimensions;
    int64_t per_cell; /* points along a base cell */
    int64_t points[MAX_DIMENSIONS];
    int64_t planes, plane_size;
    int64_t first_plane, end_plane; /* this rank's */
};

struct lattice lattice_over(const struct grid *grid, int64_t per_cell);

/* Where a rank's equal share of `total` things begins. */
static inline int64_t lattice_share_start(int64_t total, int64_t rank, int64_t ranks)
{
    return (total * rank + ranks - 1) / ranks;
}

/* The polynomials of a vector field, for every cell that has a point in this rank's planes. */
struct lattice_field {
    char *cells;
    int64_t count;
};

/* Writes the weights of a vector field in one batch: [component][mode][lane], aligned. */
typedef void vector_field(int64_t batch, void *context, double *weights);

/* Collective. The caller frees the cells. */
struct lattice_field lattice_collect(const struct lattice *lattice, const struct domain *domain,
                                     vector_field *field, void *context);

/* One component at this rank's points, x fastest. The caller frees it. */
double *lattice_sample(const struct lattice *lattice, const struct domain *domain,
                       struct lattice_field field, int component);
