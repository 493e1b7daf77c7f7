#include "src/solver/boundary.h"

#include <stdalign.h>

#include "src/base/comm.h"
#include "src/solver/hooks.h"
#include "src/solver/projection.h"

struct batch {
    alignas(64) double weights[MAX_ROWS * MAX_MODES * MAX_LANES];
};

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
    if (kind != BOUNDARY_REFLECT)
        return degree == 0;
    return (degree + (row == MOM_X + axis || row == B_X + axis)) % 2 ? -1.0 : 1.0;
}

/* Takes the n-th face's ghost out of a lane, after keeping it positive where a jump crosses it. */
static void keep_ghosts(const struct domain *domain, struct batch *batch, const int64_t *faces,
                        int count)
{
    if (domain->scheme->positivity)
        domain->kernels->limit_positivity(domain->scheme, batch->weights, (unsigned[MAX_FACES]){0});
    for (int lane = 0; lane < count; lane++) {
        double weights[MAX_ROWS * MAX_MODES];
        layout_get_cell(domain->layout, batch->weights, lane, weights);
        layout_put_cell(domain->layout, domain->ghosts, ghost_of(domain, faces[lane]), weights);
    }
}

/* Hands the outflow ghosts of a few faces to the problem's hook. */
static void ask_problem(struct domain *domain, const int64_t *faces, int count)
{
    struct batch batch;
    struct cell_face inside[MAX_LANES];
    int64_t cells[MAX_LANES];
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        const int64_t n = faces[lane < count ? lane : 0];
        inside[lane] = domain->neighbours.boundaries.items[n];
        cells[lane] = layout_cell_offset(domain->layout, ghost_of(domain, n));
    }
    domain->kernels->collect(domain->scheme, (struct cell_arrays){domain->ghosts, NULL}, cells,
                             batch.weights);
    struct scalar_bounds seen = {0};
    hooks_boundary(domain, inside, batch.weights, &seen);
    if (domain->scheme->scalars > 0) {
#pragma omp critical(lodestone_merge)
        scalar_bounds_merge(domain->inflow.of, &seen);
    }
    keep_ghosts(domain, &batch, faces, count);
}

static void copy_image(const struct domain *domain, const double *state, int64_t n)
{
    const struct basis *basis = &domain->scheme->basis;
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    double weights[MAX_ROWS * MAX_MODES];
    layout_get_cell(domain->layout, state, inside.cell, weights);
    for (int row = 0; row < domain->scheme->variables; row++)
        for (int m = 0; m < basis->modes; m++)
            weights[row * basis->modes + m] *=
                image_factor(basis, kind_of(domain, n), face_axis(inside.face), row, m);
    layout_put_cell(domain->layout, domain->ghosts, ghost_of(domain, n), weights);
}

void boundary_update(struct domain *domain, const double *state)
{
    const int64_t count = domain->neighbours.boundaries.count;
    const int64_t lanes = domain->layout.lanes;
    /* A thread takes whole batches of ghosts, which begin after those of the links. */
    const int64_t start = -(domain->neighbours.links.count % lanes);
    domain->inflow = (struct scalar_bounds){0};
#pragma omp parallel for schedule(dynamic, 16) if (count > 256)
    for (int64_t first = start; first < count; first += lanes) {
        int64_t asked[MAX_LANES];
        int asking = 0;
        for (int64_t n = first > 0 ? first : 0; n < first + lanes && n < count; n++) {
            if (kind_of(domain, n) != BOUNDARY_FIXED)
                copy_image(domain, state, n);
            if (kind_of(domain, n) == BOUNDARY_PROBLEM)
                asked[asking++] = n;
        }
        if (asking > 0)
            ask_problem(domain, asked, asking);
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
    if (kind == BOUNDARY_PROBLEM)
        hooks_boundary_means(domain, inside, means);
}

void boundary_survey(const struct domain *domain, const double *state, struct survey *survey)
{
    static const double no_divergence[MAX_LANES];
    const int lanes = domain->layout.lanes;
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++) {
        if (kind_of(domain, n) != BOUNDARY_FIXED && kind_of(domain, n) != BOUNDARY_PROBLEM)
            continue;
        const int64_t cell = domain->neighbours.boundaries.items[n].cell;
        double means[MAX_ROWS] = {0}, sizes[MAX_LANES];
        struct batch batch; /* only its means are read */
        boundary_means(domain, state, n, means);
        for (int lane = 0; lane < lanes; lane++) {
            sizes[lane] = domain->cell_size[cell];
            for (int row = 0; row < domain->scheme->variables; row++)
                batch.weights[row * domain->scheme->basis.modes * lanes + lane] = means[row];
        }
        struct signal_speeds speeds;
        domain->kernels->signal_speeds(domain->scheme, batch.weights, sizes, no_divergence,
                                       &speeds);
        survey_cell(survey, &speeds, 0, domain->mesh.leaves[cell]);
    }
}

/* The initial state on the face itself. */
static void set_fixed_ghost(const struct domain *domain, const struct sampler *sampler, int64_t n,
                            struct scalar_bounds *seen, struct error *error)
{
    const struct grid *grid = &domain->mesh.grid;
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    const int axis = face_axis(inside.face);
    double position[MAX_SAMPLES][MAX_DIMENSIONS];
    sampler_positions(sampler, grid, domain->mesh.leaves[inside.cell], position);
    for (int q = 0; q < sampler->points; q++)
        position[q][axis] = face_side(inside.face) == LOW ? grid->lower[axis] : grid->upper[axis];
    double weights[MAX_ROWS * MAX_MODES];
    projection_of_samples(domain->setup, sampler, position, weights, seen, error);

    struct batch batch;
    layout_put_cell(domain->layout, batch.weights, 0, weights);
    layout_fill_last_batch(domain->layout, batch.weights, 1);
    keep_ghosts(domain, &batch, &n, 1);
}

bool boundary_set_fixed(struct solver *solver, struct error *error)
{
    if (!grid_has_side(&solver->config->grid, BOUNDARY_FIXED))
        return true;
    struct sampler sampler;
    sampler_init(&sampler, &solver->scheme);
    const double slowness = solver->scheme.slowness;
    solver->scheme.slowness = 0.0; /* or the ghosts would depend on when they were made */
    struct scalar_bounds inflow = {0};
#pragma omp parallel for schedule(dynamic, 16)
    for (int64_t n = 0; n < solver->domain.neighbours.boundaries.count; n++) {
        struct error own = {0};
        struct scalar_bounds seen = {0};
        if (kind_of(&solver->domain, n) == BOUNDARY_FIXED)
            set_fixed_ghost(&solver->domain, &sampler, n, &seen, &own);
#pragma omp critical(lodestone_merge)
        {
            scalar_bounds_merge(inflow.of, &seen);
            if (failed(&own))
                *error = own;
        }
    }
    scalar_bounds_share(&solver->scheme, &inflow);
    solver->scheme.slowness = slowness;
    if (failed(solver->setup.fault))
        *error = *solver->setup.fault;
    return comm_agree(error);
}
