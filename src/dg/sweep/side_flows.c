#include "src/dg/sweep/side_flows.h"

#include "src/dg/storage.h"

/* The mean over the face of a record's row, which carries the same as the `cell_row`. */
static double mean_flux(const struct walk *walk, int face, int lane, int64_t row, int cell_row)
{
    const struct scheme *scheme = walk->domain->scheme;
    const int64_t lanes = walk->domain->layout.lanes;
    const int64_t offset =
        walk->cells.record_offsets[face * lanes + lane] + row * scheme->basis.face_modes * lanes;
    return scheme->units.speed * storage_get(scheme, walk->cells.records, offset, cell_row);
}

static void add_face(struct exact_sum sums[SIDE_FLOWS], const struct walk *walk, int face, int lane,
                     double duration, enum dual_row further)
{
    const struct scheme *scheme = walk->domain->scheme;
    double factor = face_side(face) == LOW ? -duration : duration;
    for (int axis = 1; axis < scheme->basis.dimensions; axis++)
        factor *= walk->cells.cell_size[lane];
    exact_sum_add(&sums[SIDE_MASS], factor * mean_flux(walk, face, lane, RHO, RHO));
    if (!scheme->equations.has_energy)
        return;
    const int energy = scheme_energy_row(scheme);
    double flux = mean_flux(walk, face, lane, energy, energy);
    if (scheme->has_dual_energy)
        flux += mean_flux(walk, face, lane,
                          scheme_flux_rows(scheme) + scheme->scalars + (int)further, energy);
    exact_sum_add(&sums[SIDE_ENERGY], factor * flux);
}

void side_flows_add(struct side_flows *flows, const struct walk *walk, double duration,
                    enum dual_row further)
{
    const struct domain *domain = walk->domain;
    unsigned sides = domain->boundary.sides_of_batch[walk->batch];
    if (sides && !flows->has_any)
        *flows = (struct side_flows){.has_any = true};
    for (; sides; sides &= sides - 1) {
        const int face = __builtin_ctz(sides);
        for (int lane = 0; lane < domain_filled_lanes(domain, walk->batch); lane++) {
            const int64_t cell = walk->batch * domain->layout.lanes + lane;
            if (neighbour_across(&domain->neighbours, cell, face).relation == NEIGHBOUR_BOUNDARY)
                add_face(flows->of + (ptrdiff_t)face * SIDE_FLOWS, walk, face, lane, duration,
                         further);
        }
    }
}

void side_flows_merge(struct side_flows *flows, const struct side_flows *other)
{
    if (!other->has_any)
        return;
#pragma omp critical(lodestone_merge)
    {
        flows->has_any = true;
        for (int n = 0; n < COUNT_OF(flows->of); n++)
            exact_sum_merge(&flows->of[n], &other->of[n]);
    }
}
