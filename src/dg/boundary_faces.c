#include "src/dg/boundary_faces.h"

#include <stdlib.h>

void boundary_faces_init(struct domain *domain)
{
    const int64_t boundaries = domain->neighbours.boundaries.count;
    int64_t filling[MAX_FACES] = {-1, -1, -1, -1, -1, -1};
    domain->boundary.sides_of_batch = allocate(domain->batches, sizeof(uint8_t));
    for (int64_t n = 0; n < boundaries; n++) {
        const struct cell_face inside = domain->neighbours.boundaries.items[n];
        domain->boundary.sides_of_batch[layout_batch_of(domain->layout, inside.cell)] |=
            (uint8_t)(1U << inside.face);
        if (filling[inside.face] < 0) {
            filling[inside.face] = domain->boundary.batches.count;
            *LIST_APPEND(domain->boundary.batches) = (struct boundary_batch){.face = inside.face};
        }
        struct boundary_batch *batch = &domain->boundary.batches.items[filling[inside.face]];
        for (int lane = batch->count; lane < MAX_LANES; lane++) {
            batch->boundary[lane] = n;
            batch->cell[lane] = inside.cell;
        }
        if (++batch->count == domain->layout.lanes)
            filling[inside.face] = -1;
    }
    domain->boundary.exterior =
        allocate(boundaries * scheme_exterior_size(domain->scheme), sizeof(double));
    domain->boundary.has_exterior = allocate(boundaries, sizeof(bool));
    if (grid_has_boundary(&domain->mesh.grid, BOUNDARY_PLATE))
        domain->boundary.plates =
            allocate(boundaries * PLATE_NUMBERS * domain->scheme->basis.points, sizeof(double));
}

void boundary_faces_free(struct domain *domain)
{
    free(domain->boundary.batches.items);
    free(domain->boundary.sides_of_batch);
    free(domain->boundary.exterior);
    free(domain->boundary.has_exterior);
    free(domain->boundary.plates);
}

void domain_for_boundaries(struct domain *domain, boundary_visitor *visit, void *context)
{
    const int64_t batches = domain->boundary.batches.count;
#pragma omp parallel for schedule(dynamic, 8) if (batches > 32)
    for (int64_t n = 0; n < batches; n++)
        visit(domain, &domain->boundary.batches.items[n], context);
}

void domain_collect_boundary(const struct domain *domain, const struct boundary_batch *batch,
                             const struct stored *state, struct stored *cells)
{
    int64_t offsets[MAX_LANES];
    for (int lane = 0; lane < MAX_LANES; lane++)
        offsets[lane] = layout_cell_offset(domain->layout, batch->cell[lane]);
    domain->kernels->collect(domain->scheme, (struct cell_arrays){state, NULL}, offsets, cells);
}
