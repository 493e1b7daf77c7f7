#include "src/solver/hooks.h"

#include <stdalign.h>

#include "src/solver/integrals.h"

/* A batch at its Gauss points. */
struct points {
    alignas(64) double values[MAX_ROWS * MAX_POINTS * MAX_LANES];
};

static double *value_at(const struct domain *domain, struct points *points, int row, int q,
                        int lane)
{
    return &points->values[(row * domain->scheme->basis.points + q) * domain->layout.lanes + lane];
}

static struct lodestone_gas gas_at(const struct domain *domain, struct points *points, int q,
                                   int lane)
{
    double u[MAX_ROWS] = {0};
    for (int row = 0; row < domain->scheme->variables; row++)
        u[row] = *value_at(domain, points, row, q, lane);
    return gas_from_conserved(domain->scheme, u);
}

static void put_rows(const struct domain *domain, struct points *points, int q, int lane,
                     const double *u)
{
    for (int row = 0; row < domain->scheme->variables; row++)
        *value_at(domain, points, row, q, lane) = u[row];
}

static void gauss_positions(const struct domain *domain, int64_t cell, double x[][MAX_DIMENSIONS])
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

void hooks_source(const struct domain *domain, int64_t batch, const double *weights, double *source,
                  struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    struct points points;
    domain->kernels->to_points(scheme, weights, scheme->variables, points.values);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double x[MAX_POINTS][MAX_DIMENSIONS];
        gauss_positions(domain,
                        layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane), x);
        for (int q = 0; q < scheme->basis.points; q++) {
            const struct lodestone_gas gas = gas_at(domain, &points, q, lane);
            struct lodestone_source s = {0};
            domain->setup->hooks.source(x[q], domain->time, &gas, &s);
            double rate[MAX_ROWS] = {s.rho, s.momentum[0], s.momentum[1], s.momentum[2]};
            rate[ENERGY] = scheme->eos.isothermal ? 0.0 : s.energy;
            for (int n = 0; n < scheme->scalars; n++) {
                rate[scheme_gas_rows(scheme) + n] = s.scalars[n];
                if (s.rho != 0.0 || s.scalars[n] != 0.0)
                    seen->of[n] = (struct bounds){true, -INFINITY, INFINITY};
            }
            put_rows(domain, &points, q, lane, rate);
        }
    }
    domain->kernels->to_modes(scheme, points.values, scheme->variables, source);
}

/* Moves x onto the face first. Psi flows out. */
static void ask_boundary(const struct domain *domain, int face, double x[3], double *u,
                         struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    const struct grid *grid = &domain->mesh.grid;
    const int axis = face_axis(face);
    const int psi = scheme_psi_row(scheme);
    const double inner_psi = u[psi];
    x[axis] = face_side(face) == LOW ? grid->lower[axis] : grid->upper[axis];
    const struct lodestone_gas inner = gas_from_conserved(scheme, u);
    struct lodestone_gas gas = inner;
    domain->setup->hooks.boundary(face, x, domain->time, &gas);
    for (int s = 0; s < scheme->scalars; s++)
        if (gas.scalars[s] != inner.scalars[s])
            bounds_cover(&seen->of[s], gas.scalars[s]);
    gas_to_conserved(scheme, gas, u);
    if (scheme_cleans(scheme))
        u[psi] = inner_psi;
}

void hooks_boundary(const struct domain *domain, const struct cell_face *faces, double *ghosts,
                    struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    const int order = scheme->basis.order;
    struct points points;
    domain->kernels->to_points(scheme, ghosts, scheme->variables, points.values);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        const int axis = face_axis(faces[lane].face);
        const int stride = axis == 0 ? 1 : axis == 1 ? order : order * order;
        double x[MAX_POINTS][MAX_DIMENSIONS];
        gauss_positions(domain, faces[lane].cell, x);
        for (int q = 0; q < scheme->basis.points; q++) {
            if (q / stride % order != 0) /* a ghost is constant along the normal */
                continue;
            double u[MAX_ROWS] = {0};
            for (int row = 0; row < scheme->variables; row++)
                u[row] = *value_at(domain, &points, row, q, lane);
            ask_boundary(domain, faces[lane].face, x[q], u, seen);
            for (int n = 0; n < order; n++)
                put_rows(domain, &points, q + n * stride, lane, u);
        }
    }
    domain->kernels->to_modes(scheme, points.values, scheme->variables, ghosts);
}

void hooks_boundary_means(const struct domain *domain, struct cell_face face, double *means)
{
    double x[MAX_DIMENSIONS];
    leaf_centre(&domain->mesh.grid, domain->mesh.leaves[face.cell], x);
    ask_boundary(domain, face.face, x, means, &(struct scalar_bounds){0});
}

struct asking {
    const struct domain *domain;
    const double *state;
};

static void columns_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct asking *asking = context;
    const struct domain *domain = asking->domain;
    const struct scheme *scheme = domain->scheme;
    struct points points;
    domain->kernels->to_points(scheme, asking->state + layout_batch_offset(domain->layout, batch),
                               scheme->variables, points.values);
    for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
        double x[MAX_POINTS][MAX_DIMENSIONS];
        gauss_positions(domain, batch * domain->layout.lanes + lane, x);
        for (int q = 0; q < scheme->basis.points; q++) {
            const struct lodestone_gas gas = gas_at(domain, &points, q, lane);
            double values[LODESTONE_MAX_COLUMNS] = {0};
            domain->setup->hooks.history(x[q], domain->time, &gas, values);
            for (int c = 0; c < domain->setup->columns; c++)
                means[c][lane] += scheme->basis.point_weight[q] * values[c];
        }
    }
}

void hooks_history(struct domain *domain, const double *state, double *integrals)
{
    const int columns = domain->setup->columns;
    if (columns == 0)
        return;
    integrals_box_means(domain, columns, columns_of_batch, &(struct asking){domain, state},
                        integrals);
    for (int c = 0; c < columns; c++)
        integrals[c] *= grid_volume(&domain->mesh.grid);
}
