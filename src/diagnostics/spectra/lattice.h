/* A regular lattice of sample points over the box, which the ranks share as pencils along x. */
#pragma once

#include "src/dg/domain.h"
#include "src/util/delivery.h"
#include "src/util/pencils.h"

struct cell_for_rank {
    int64_t rank, cell;
};

struct lattice {
    const struct domain *domain;
    int64_t per_cell; /* points along a base cell */
    struct pencils pencils;
    LIST_OF(struct cell_for_rank) routes; /* each cell with each rank that has a point in it */
    struct delivery delivery;
};

/* Collective. It lasts as long as the mesh. */
void lattice_init(struct lattice *lattice, const struct domain *domain, int64_t per_cell);
void lattice_free(struct lattice *lattice);

/* Writes the coefficients of a field in one batch, as [mode][lane]. Any thread may call it. */
typedef void scalar_field(int64_t batch, void *context, double *coefficients);

/* Collective. The field in this rank's PENCIL_OF_SAMPLES, x fastest. The caller frees it. */
double *lattice_sample(const struct lattice *lattice, scalar_field *field, void *context);
