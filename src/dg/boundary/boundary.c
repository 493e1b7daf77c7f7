#include "src/dg/boundary/boundary.h"

#include "src/dg/boundary/boundary_hook.h"
#include "src/dg/boundary/open_boundaries.h"
#include "src/dg/boundary/plates.h"
#include "src/dg/boundary_faces.h"
#include "src/dg/projection/projection.h"
#include "src/dg/storage.h"
#include "src/util/comm.h"

static enum boundary kind_of(const struct domain *domain, int64_t n)
{
    return domain->mesh.grid.boundary[domain->neighbours.boundaries.items[n].face];
}

/* A mirror reverses the normal velocity, and the part of the field that vanishes on it. A wall
 * reverses all of the velocity, so that the electric field vanishes on it. Where the normal field
 * is kept psi is reversed, so that none of that field flows through the side. */
static bool is_reversed(const struct scheme *scheme, int face, int row)
{
    const enum boundary_rule rule = scheme->sides[face];
    if (row >= MOM_X && row <= MOM_Z)
        return rule >= FACE_IS_WALL || row == MOM_X + face_axis(face);
    if (scheme->equations.has_field && row >= B_X && row <= B_Z)
        return rule == (row == B_X + face_axis(face) ? FACE_IS_MIRROR : FACE_IS_THREADED_MIRROR);
    return scheme_cleans(scheme) && row == scheme_psi_row(scheme) && rule != FACE_IS_MIRROR;
}

/* The ghost's weight per unit weight of the cell inside. An open boundary starts from the cell
 * averaged along the normal: the trace would feed the high modes back through any incoming wave. */
static double image_factor(const struct scheme *scheme, int face, int row, int mode)
{
    const int degree = scheme->basis.degree[mode][face_axis(face)];
    if (scheme->sides[face] >= FACE_IS_OPEN)
        return degree == 0;
    return (degree + is_reversed(scheme, face, row)) % 2 ? -1.0 : 1.0;
}

static void make_images(const struct domain *domain, int face, const struct stored *cells,
                        struct stored *images)
{
    const struct scheme *scheme = domain->scheme;
    for (int row = 0, at = 0; row < scheme->variables; row++)
        for (int m = 0; m < scheme->basis.modes; m++) {
            const double factor = image_factor(scheme, face, row, m);
            for (int lane = 0; lane < domain->layout.lanes; lane++, at++)
                storage_put(scheme, images, at, row, factor * storage_get(scheme, cells, at, row));
        }
}

/* A jump may cross the face. */
static void keep_positive(const struct domain *domain, const struct stage_parameters *now,
                          struct stored *ghosts)
{
    if (domain->scheme->positivity)
        domain->kernels->limit_positivity(domain->scheme, now, ghosts, (unsigned[MAX_FACES]){0}, 0);
}

static void put_ghost(const struct domain *domain, const struct stored *ghosts,
                      const struct stored *sloped, int lane, int64_t n)
{
    storage_copy_cell(domain, domain->ghosts.cells, n, ghosts, lane);
    storage_copy(domain->scheme, domain->ghosts.densities, n, ghosts, lane);
    if (domain->ghosts.slopes)
        storage_copy_cell(domain, domain->ghosts.slopes, n, sloped, lane);
}

static void let_waves_in(const struct domain *domain, const struct stage_parameters *now,
                         const struct boundary_batch *batch, const struct stored *cells,
                         struct stored *ghosts)
{
    const struct scheme *scheme = domain->scheme;
    double memory[MAX_EXTERIOR_SIZE * MAX_LANES];
    open_boundaries_recall(domain, batch, memory);
    domain->kernels->open_ghosts(scheme, now, batch->face, cells, memory, ghosts);
    if (domain->kernels->may_be_negative(scheme, now, ghosts))
        keep_positive(domain, now, ghosts);
    if (scheme->scalars > 0 && scheme_damps_modes(scheme))
        domain->kernels->bound_scalars(scheme, now, NULL, ghosts);
}

static void ask_problem(const struct domain *domain, const struct stage_parameters *now,
                        const struct boundary_batch *batch, const struct stored *cells,
                        struct stored *ghosts, struct scalar_bounds *inflow)
{
    struct spare_batch averages;
    struct scalar_bounds seen = {0};
    make_images(domain, batch->face, cells, stored_in(&averages));
    boundary_hook_ghosts(domain, now->time, batch, stored_in(&averages), ghosts, &seen);
    if (domain->scheme->scalars > 0) {
#pragma omp critical(lodestone_merge)
        scalar_bounds_merge(inflow->of, &seen);
    }
    keep_positive(domain, now, ghosts);
}

void boundary_update(const struct domain *domain, const struct stage_parameters *now,
                     const struct stored *state, const struct boundary_batch *batch,
                     struct scalar_bounds *inflow)
{
    const enum boundary kind = domain->mesh.grid.boundary[batch->face];
    if (kind == BOUNDARY_FIXED)
        return;
    struct spare_batch room[3];
    struct stored *cells = stored_in(&room[0]), *ghosts = stored_in(&room[1]);
    struct stored *sloped = kind == BOUNDARY_PLATE ? stored_in(&room[2]) : ghosts;
    domain_collect_boundary(domain, batch, state, cells);
    make_images(domain, batch->face, cells, ghosts);
    if (open_boundaries_have_exterior(domain, batch->face))
        let_waves_in(domain, now, batch, cells, ghosts);
    if (kind == BOUNDARY_PROBLEM)
        ask_problem(domain, now, batch, cells, ghosts, inflow);
    if (kind == BOUNDARY_DIODE)
        domain->kernels->shut_inflow(domain->scheme, now, batch->face, cells, ghosts);
    if (kind == BOUNDARY_PLATE)
        plates_make_ghosts(domain, batch, cells, ghosts, sloped);
    for (int lane = 0; lane < batch->count; lane++)
        put_ghost(domain, ghosts, sloped, lane, batch->boundary[lane]);
}

void boundary_means(const struct domain *domain, const struct stage_parameters *now,
                    const struct stored *state, int64_t n, double *means)
{
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    const enum boundary kind = kind_of(domain, n);
    if (kind == BOUNDARY_FIXED) {
        storage_get_means(domain, domain->ghosts.cells, n, means);
        return;
    }
    storage_get_means(domain, state, inside.cell, means);
    for (int row = 0; row < domain->scheme->variables; row++)
        means[row] *= image_factor(domain->scheme, inside.face, row, 0);
    if (kind == BOUNDARY_PLATE)
        plates_move_means(domain, n, means);
    if (kind == BOUNDARY_PROBLEM)
        boundary_hook_means(domain, now->time, inside, means);
}

void boundary_note_speeds(const struct domain *domain, const struct stage_parameters *now,
                          const struct stored *state, struct step_reduction *found)
{
    const int lanes = domain->layout.lanes;
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++) {
        if (kind_of(domain, n) != BOUNDARY_FIXED && kind_of(domain, n) != BOUNDARY_PROBLEM)
            continue;
        const int64_t cell = domain->neighbours.boundaries.items[n].cell;
        double means[MAX_ROWS] = {0}, sizes[MAX_LANES];
        struct spare_batch batch; /* only its means are read */
        boundary_means(domain, now, state, n, means);
        for (int lane = 0; lane < lanes; lane++) {
            sizes[lane] = domain->cell_size[cell];
            storage_put_means(domain, stored_in(&batch), lane, means);
        }
        struct signal_speeds speeds;
        domain->kernels->signal_speeds(domain->scheme, now, &batch, sizes, NO_DIVERGENCE, &speeds);
        reduction_cell(found, &speeds, 0, domain->mesh.leaves[cell]);
    }
}

/* The initial state on the face itself. */
static void set_fixed_ghost(const struct domain *domain, const struct stage_parameters *now,
                            const struct fine_quadrature *quadrature, int64_t n,
                            struct scalar_bounds *seen, struct error *error)
{
    const struct grid *grid = &domain->mesh.grid;
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    const int axis = face_axis(inside.face);
    double position[MAX_SAMPLES][MAX_DIMENSIONS];
    fine_quadrature_positions(quadrature, grid, domain->mesh.leaves[inside.cell], position);
    for (int q = 0; q < quadrature->points; q++)
        position[q][axis] = face_side(inside.face) == LOW ? grid->lower[axis] : grid->upper[axis];
    double coefficients[MAX_ROWS * MAX_MODES];
    projection_of_samples(domain->setup, quadrature, position, coefficients, seen, error);

    struct spare_batch room;
    struct stored *batch = stored_in(&room);
    storage_put_cell(domain, batch, 0, coefficients);
    storage_fill_last_batch(domain, batch, 1);
    keep_positive(domain, now, batch);
    put_ghost(domain, batch, batch, 0, n);
}

bool boundary_set_fixed(struct solution *solution, struct error *error)
{
    if (!grid_has_held_boundary(&solution->config->grid) || !solution->setup.formulas)
        return true;
    struct fine_quadrature quadrature;
    fine_quadrature_init(&quadrature, &solution->scheme);
    struct stage_parameters timeless = solution->now;
    timeless.inverse_speed_limit = 0.0; /* or the ghosts would depend on when they were made */
    struct scalar_bounds inflow = {0};
#pragma omp parallel for schedule(dynamic, 16)
    for (int64_t n = 0; n < solution->domain.neighbours.boundaries.count; n++) {
        struct error own = {0};
        struct scalar_bounds seen = {0};
        if (!boundary_is_held(kind_of(&solution->domain, n)))
            continue;
        if (kind_of(&solution->domain, n) == BOUNDARY_PLATE)
            plates_set(&solution->domain, n, &own);
        else
            set_fixed_ghost(&solution->domain, &timeless, &quadrature, n, &seen, &own);
#pragma omp critical(lodestone_merge)
        {
            scalar_bounds_merge(inflow.of, &seen);
            if (failed(&own))
                *error = own;
        }
    }
    inflow = scalar_bounds_share(solution->scheme.scalars, &inflow);
    solution_cover_scalars(solution, &inflow);
    if (failed(solution->setup.fault))
        *error = *solution->setup.fault;
    return comm_agree(error);
}
