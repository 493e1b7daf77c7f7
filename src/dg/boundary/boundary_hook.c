#include "src/dg/boundary/boundary_hook.h"

#include <string.h>

#include "src/dg/batch_points.h"

static bool is_same_flow(struct lodestone_gas a, struct lodestone_gas b)
{
    bool is_same = true;
    for (int n = 0; n < GAS_STATE_NUMBERS; n++)
        is_same &= *gas_number(&a, n) == *gas_number(&b, n);
    return is_same;
}

/* Moves x onto the face first. `u` comes as the gas inside. Where the hook leaves that as it is,
 * but for its scalars, the gas outside is that of an `open` side. So is psi everywhere. */
static void ask_boundary(const struct domain *domain, double time, int face, double x[3],
                         const double *open, double *u, struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    const struct grid *grid = &domain->mesh.grid;
    const int axis = face_axis(face);
    const int psi = scheme_psi_row(scheme);
    const double open_psi = open[psi];
    x[axis] = face_side(face) == LOW ? grid->lower[axis] : grid->upper[axis];
    const struct lodestone_gas inner = gas_from_conserved(scheme, u);
    struct lodestone_gas gas = inner;
    domain->setup->hooks.boundary(face, x, time, &gas);
    for (int s = 0; s < scheme->scalars; s++)
        if (gas.scalars[s] != inner.scalars[s])
            bounds_cover(&seen->of[s], gas.scalars[s]);
    if (is_same_flow(gas, inner)) {
        struct lodestone_gas outside = gas_from_conserved(scheme, open);
        memcpy(outside.scalars, gas.scalars, sizeof gas.scalars);
        gas = outside;
    }
    gas_to_conserved(scheme, gas, u);
    if (scheme_cleans(scheme))
        u[psi] = open_psi;
}

void boundary_hook_ghosts(const struct domain *domain, double time,
                          const struct boundary_batch *batch, const struct stored *averages,
                          struct stored *ghosts, struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    const int order = scheme->basis.order;
    const int axis = face_axis(batch->face);
    const int stride = axis == 0 ? 1 : axis == 1 ? order : order * order;
    struct points inside, points;
    domain->kernels->to_points(scheme, averages, scheme->variables, inside.values);
    domain->kernels->to_points(scheme, ghosts, scheme->variables, points.values);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double x[MAX_POINTS][MAX_DIMENSIONS];
        points_of_cell(domain, batch->cell[lane], x);
        for (int q = 0; q < scheme->basis.points; q++) {
            if (q / stride % order != 0) /* a ghost is constant along the normal */
                continue;
            double open[MAX_ROWS] = {0}, u[MAX_ROWS] = {0};
            points_get(domain, &points, q, lane, open);
            points_get(domain, &inside, q, lane, u);
            ask_boundary(domain, time, batch->face, x[q], open, u, seen);
            for (int n = 0; n < order; n++)
                points_put(domain, &points, q + n * stride, lane, u);
        }
    }
    domain->kernels->to_modes(scheme, points.values, scheme->variables, ghosts);
}

void boundary_hook_means(const struct domain *domain, double time, struct cell_face face,
                         double *means)
{
    double x[MAX_DIMENSIONS];
    leaf_centre(&domain->mesh.grid, domain->mesh.leaves[face.cell], x);
    ask_boundary(domain, time, face.face, x, means, means, &(struct scalar_bounds){0});
}
