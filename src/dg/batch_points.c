#include "src/dg/batch_points.h"

static int place_of(const struct domain *domain, int row, int q, int lane)
{
    return (row * domain->scheme->basis.points + q) * domain->layout.lanes + lane;
}

void points_get(const struct domain *domain, const struct points *points, int q, int lane,
                double *u)
{
    for (int row = 0; row < domain->scheme->variables; row++)
        u[row] = points->values[place_of(domain, row, q, lane)];
}

void points_put(const struct domain *domain, struct points *points, int q, int lane,
                const double *u)
{
    for (int row = 0; row < domain->scheme->variables; row++)
        points->values[place_of(domain, row, q, lane)] = u[row];
}

void points_of_cell(const struct domain *domain, int64_t cell, double x[][MAX_DIMENSIONS])
{
    const struct basis *basis = &domain->scheme->basis;
    double centre[MAX_DIMENSIONS], offset[MAX_ORDER] = {0};
    leaf_centre(&domain->mesh.grid, domain->mesh.leaves[cell], centre);
    for (int n = 0; n < basis->order; n++)
        offset[n] = 0.5 * domain->cell_size[cell] * gauss_point(basis->order, n).node;
    for (int q = 0; q < basis->points; q++)
        for (int axis = 0, rest = q; axis < MAX_DIMENSIONS; axis++, rest /= basis->order)
            x[q][axis] =
                axis < basis->dimensions ? centre[axis] + offset[rest % basis->order] : 0.0;
}

void points_visit_cells(const struct domain *domain, const int64_t *cells,
                        const struct stored *coefficients, point_visitor *visitor, void *context,
                        struct stored *results)
{
    const struct scheme *scheme = domain->scheme;
    struct points points;
    domain->kernels->to_points(scheme, coefficients, scheme->variables, points.values);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double x[MAX_POINTS][MAX_DIMENSIONS];
        points_of_cell(domain, cells[lane], x);
        for (int q = 0; q < scheme->basis.points; q++) {
            double u[MAX_ROWS] = {0};
            points_get(domain, &points, q, lane, u);
            struct point_visit visit = {lane, q, x[q], gas_from_conserved(scheme, u), {0}};
            visitor(&visit, context);
            points_put(domain, &points, q, lane, visit.result);
        }
    }
    if (results)
        domain->kernels->to_modes(scheme, points.values, scheme->variables, results);
}

void points_visit(const struct domain *domain, int64_t batch, const struct stored *coefficients,
                  point_visitor *visitor, void *context, struct stored *results)
{
    int64_t cells[MAX_LANES];
    for (int lane = 0; lane < MAX_LANES; lane++)
        cells[lane] = layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
    points_visit_cells(domain, cells, coefficients, visitor, context, results);
}
