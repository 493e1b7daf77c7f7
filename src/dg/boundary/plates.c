#include "src/dg/boundary/plates.h"

#include "src/dg/batch_points.h"
#include "src/dg/projection/projection.h"

static struct layout layout_of(const struct domain *domain)
{
    return (struct layout){domain->layout.lanes, PLATE_NUMBERS * domain->scheme->basis.points};
}

static double *held_by(const struct domain *domain, int64_t n)
{
    return domain->boundary.plates + n * layout_of(domain).cell_size;
}

void plates_set(const struct domain *domain, int64_t n, struct error *error)
{
    const struct grid *grid = &domain->mesh.grid;
    const struct cell_face inside = domain->neighbours.boundaries.items[n];
    const int axis = face_axis(inside.face), points = domain->scheme->basis.points;
    double x[MAX_POINTS][MAX_DIMENSIONS], *held = held_by(domain, n);
    points_of_cell(domain, inside.cell, x);
    for (int q = 0; q < points; q++)
        x[q][axis] = face_side(inside.face) == LOW ? grid->lower[axis] : grid->upper[axis];
    struct samples samples;
    projection_sample(domain->setup, points, x, &samples, error);
    for (int q = 0; q < points; q++) {
        for (int j = 0; j < 3; j++)
            held[j * points + q] = j == axis ? 0.0 : samples.number[GAS_VELOCITY + j][q];
        held[PLATE_TEMPERATURE * points + q] =
            samples.number[GAS_PRESSURE][q] / samples.number[0][q];
    }
}

void plates_recall(const struct domain *domain, const struct boundary_batch *batch, double *held)
{
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        layout_put_cell(layout_of(domain), held, lane, held_by(domain, batch->boundary[lane]));
}

void plates_make_ghosts(const struct domain *domain, const struct boundary_batch *batch,
                        const struct stored *cells, struct stored *ghosts, struct stored *plates)
{
    double held[MOST_HELD_NUMBERS];
    plates_recall(domain, batch, held);
    domain->kernels->plate_ghosts(domain->scheme, batch->face, cells, held, ghosts, plates);
}

void plates_move_means(const struct domain *domain, int64_t n, double *means)
{
    const struct scheme *scheme = domain->scheme;
    const double *held = held_by(domain, n);
    for (int j = 0; j < 3; j++) {
        double gain = 0.0;
        for (int q = 0; q < scheme->basis.points; q++)
            gain += 2.0 * scheme->basis.point_weight[q] * held[j * scheme->basis.points + q];
        if (scheme->equations.has_energy)
            means[scheme_energy_row(scheme)] += gain * (means[MOM_X + j] + 0.5 * means[RHO] * gain);
        means[MOM_X + j] += means[RHO] * gain;
    }
}
