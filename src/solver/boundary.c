#include "src/solver/boundary.h"

#include <stdalign.h>

#include "src/solver/initial.h"

static enum boundary kind_of(const struct domain *domain, int64_t n)
{
    return domain->mesh.grid.boundary[domain->neighbours.boundaries.items[n].face];
}

static int64_t ghost_of(const struct domain *domain, int64_t n)
{
    return neighbours_boundary_cell(&domain->neighbours, n) - domain->neighbours.cells;
}

/* The ghost's weight per unit weight of the cell inside.
 *
 * A wall is the mirror image, with the normal velocity and field reversed. An outflow is the cell
 * averaged along the normal: copying the trace would feed the high modes back through any
 * incoming wave, and they would grow. */
static double image_factor(const struct basis *basis, enum boundary kind, int axis, int row,
                           int mode)
{
    const int degree = basis->degree[mode][axis];
    if (kind == BOUNDARY_OUTFLOW)
        return degree == 0;
    return (degree + (row == MOM_X + axis || row == B_X + axis)) % 2 ? -1.0 : 1.0;
}

void boundary_update(struct domain *domain, const double *state)
{
    const struct basis *basis = &domain->scheme->basis;
    const int64_t count = domain->neighbours.boundaries.count;
#pragma omp parallel for if (count > 256)
    for (int64_t n = 0; n < count; n++) {
        const struct cell_face inside = domain->neighbours.boundaries.items[n];
        const enum boundary kind = kind_of(domain, n);
        if (kind == BOUNDARY_FIXED)
            continue;
        double weights[MAX_ROWS * MAX_MODES];
        layout_get_cell(domain->layout, state, inside.cell, weights);
        for (int row = 0; row < domain->scheme->variables; row++)
            for (int m = 0; m < basis->modes; m++)
                weights[row * basis->modes + m] *=
                    image_factor(basis, kind, face_axis(inside.face), row, m);
        layout_put_cell(domain->layout, domain->ghosts, ghost_of(domain, n), weights);
    }
}

void boundary_means(const struct domain *domain, const double *state, int64_t n, double *means)
{
    const struct basis *basis = &domain->scheme->basis;
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    const enum boundary kind = kind_of(domain, n);
    if (kind == BOUNDARY_FIXED) {
        domain_get_means(domain, domain->ghosts, ghost_of(domain, n), means);
        return;
    }
    domain_get_means(domain, state, inside.cell, means);
    for (int row = 0; row < domain->scheme->variables; row++)
        means[row] *= image_factor(basis, kind, face_axis(inside.face), row, 0);
}

/* The initial state on the face itself, kept positive where a jump crosses the face. */
static void set_fixed_ghost(const struct solver *solver, const struct sampler *sampler, int64_t n)
{
    const struct domain *domain = &solver->domain;
    const struct grid *grid = &domain->mesh.grid;
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    const int axis = face_axis(inside.face);
    double position[MAX_SAMPLES][MAX_DIMENSIONS];
    sampler_positions(sampler, grid, domain->mesh.leaves[inside.cell], position);
    for (int q = 0; q < sampler->points; q++)
        position[q][axis] = face_side(inside.face) == LOW ? grid->lower[axis] : grid->upper[axis];
    double weights[MAX_ROWS * MAX_MODES];
    initial_state_project(solver->config, sampler, position, weights);

    alignas(64) double batch[MAX_ROWS * MAX_MODES * MAX_LANES];
    layout_put_cell(domain->layout, batch, 0, weights);
    layout_fill_last_batch(domain->layout, batch, 1);
    if (solver->scheme.positivity)
        domain->kernels->limit_positivity(&solver->scheme, batch, (unsigned[MAX_FACES]){0});
    layout_get_cell(domain->layout, batch, 0, weights);
    layout_put_cell(domain->layout, domain->ghosts, ghost_of(domain, n), weights);
}

void boundary_set_fixed(struct solver *solver)
{
    struct sampler sampler;
    sampler_init(&sampler, &solver->scheme);
#pragma omp parallel for schedule(dynamic, 16)
    for (int64_t n = 0; n < solver->domain.neighbours.boundaries.count; n++)
        if (kind_of(&solver->domain, n) == BOUNDARY_FIXED)
            set_fixed_ghost(solver, &sampler, n);
}
