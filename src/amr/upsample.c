#include "src/amr/upsample.h"

#include <stdlib.h>

#include "src/dg/storage.h"

struct mesh upsample_mesh(const struct mesh *mesh, const struct grid *grid, int doublings)
{
    const int64_t parts = INT64_C(1) << grid->dimensions * doublings;
    struct leaf *leaves = allocate(mesh->count * parts, sizeof *leaves);
#pragma omp parallel for
    for (int64_t n = 0; n < mesh->count; n++) {
        int64_t index[MAX_DIMENSIONS];
        leaf_index(&mesh->grid, mesh->leaves[n], index);
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            index[axis] <<= doublings;
        struct leaf leaf = leaf_at(grid, (int)mesh->leaves[n].level, index);
        for (int64_t part = 0; part < parts; part++, leaf.key += grid_span(grid, leaf.level))
            leaves[n * parts + part] = leaf;
    }
    struct mesh enlarged;
    mesh_init(&enlarged, grid, leaves, mesh->count * parts);
    return enlarged;
}

/* Replaces each of `count` cells by its children. The caller frees them. */
static double *split_cells(const struct domain *domain, const double *cells, int64_t count)
{
    const struct layout layout = domain->layout;
    const int children = grid_children(&domain->mesh.grid);
    double *split = allocate(count * children * layout.cell_size, sizeof *split);
    for (int64_t batch = 0; batch < layout_batches(layout, count); batch++) {
        struct spare_batch room[1 + MAX_CHILDREN];
        struct stored *parents = stored_in(&room[0]), *batches = stored_in(&room[1]);
        int64_t offsets[MAX_LANES] = {0};
        for (int lane = 0; lane < layout.lanes; lane++) {
            offsets[lane] = lane;
            storage_put_cell(domain, parents, lane,
                             cells + layout_cell_in_lane(layout, count, batch, lane) *
                                         layout.cell_size);
        }
        domain->kernels->prolong(domain->scheme, (struct cell_arrays){parents, NULL}, offsets,
                                 batches);
        for (int lane = 0; lane < layout.lanes; lane++)
            for (int64_t child = 0; child < children; child++) {
                const int64_t place =
                    layout_cell_in_lane(layout, count, batch, lane) * children + child;
                storage_get_cell(domain, batches, child * layout.lanes + lane,
                                 split + place * layout.cell_size);
            }
    }
    return split;
}

void upsample_cells(const struct domain *domain, const double *cells, int64_t count, int64_t first,
                    int doublings, struct stored *state)
{
    const struct layout layout = domain->layout;
    const int children = grid_children(&domain->mesh.grid);
#pragma omp parallel for
    for (int64_t start = 0; start < count; start += MAX_LANES) {
        const double *parts = cells + start * layout.cell_size;
        double *split = NULL;
        int64_t place = first + start;
        int64_t number = count - start < MAX_LANES ? count - start : MAX_LANES;
        for (int d = 0; d < doublings; d++, number *= children, place *= children) {
            double *finer = split_cells(domain, parts, number);
            free(split);
            parts = split = finer;
        }
        for (int64_t n = 0; n < number; n++)
            storage_put_cell(domain, state, place + n, parts + n * layout.cell_size);
        free(split);
    }
}
