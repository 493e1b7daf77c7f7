/* A batch at its Gauss points, as the problem's hooks see it. */
#pragma once

#include "src/dg/domain.h"

struct points {
    double values[MAX_ROWS * MAX_POINTS * MAX_LANES];
};

/* Copy every row of one point out of and into the batch. */
void points_get(const struct domain *domain, const struct points *points, int q, int lane,
                double *u);
void points_put(const struct domain *domain, struct points *points, int q, int lane,
                const double *u);

void points_of_cell(const struct domain *domain, int64_t cell, double x[][MAX_DIMENSIONS]);

struct point_visit {
    int lane, q;
    const double *x;
    struct lodestone_gas gas;
    double result[MAX_ROWS]; /* starts as zeros */
};

typedef void point_visitor(struct point_visit *visit, void *context);

/* Visits each point of every lane, whose cells are listed. Unless `results` is NULL, it gets their
 * projection. */
void points_visit_cells(const struct domain *domain, const int64_t *cells,
                        const struct stored *coefficients, point_visitor *visitor, void *context,
                        struct stored *results);

/* The same for one of the mesh's own batches. */
void points_visit(const struct domain *domain, int64_t batch, const struct stored *coefficients,
                  point_visitor *visitor, void *context, struct stored *results);
