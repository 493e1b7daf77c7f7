#include "src/solver/neighbour_means.h"

#include <string.h>

#include "src/solver/boundary.h"

/* Below this many faces, starting threads costs more than it saves. */
enum { FACES_WORTH_THREADS = 1024 };

/* The means of one child of a cell. */
static void child_means(const struct domain *domain, const double *state, int64_t coarse, int child,
                        double *means)
{
    const struct basis *basis = &domain->scheme->basis;
    const double *weights = state + layout_cell_offset(domain->layout, coarse);
    const int64_t lanes = domain->layout.lanes;
    double sum[MAX_ROWS] = {0};
    const int64_t stride = basis->modes * lanes;
    for (int t = 0; t < basis->transfer_terms && basis->transfer[t].child_mode == 0; t++) {
        const double share = transfer_share(basis->transfer[t], child);
        const double *mode = weights + basis->transfer[t].parent_mode * lanes;
        for (int row = 0; row < domain->scheme->variables; row++)
            sum[row] += share * mode[row * stride];
    }
    memcpy(means, sum, (size_t)domain->scheme->variables * sizeof *means);
}

static void note_face(const struct domain *domain, const double *state, int64_t coarse, int face,
                      const int64_t *finer)
{
    for (int sub = 0; sub < domain->scheme->basis.subfaces; sub++) {
        if (finer[sub] >= domain->mesh.count)
            continue;
        const int64_t index =
            (int64_t)neighbour_across(&domain->neighbours, finer[sub], face_opposite(face)).index;
        child_means(domain, state, coarse, child_on_face(face, sub),
                    domain->coarser_means + index * domain->scheme->variables);
    }
}

void neighbour_means_note_batch(const struct domain *domain, const double *state, int64_t batch)
{
    const struct neighbours *neighbours = &domain->neighbours;
    if (neighbours->finer.count == 0)
        return;
    const int64_t first = batch * domain->layout.lanes;
    for (int64_t cell = first; cell < first + domain_filled_lanes(domain, batch); cell++)
        for (int face = 0; face < neighbours->faces; face++) {
            const struct neighbour across = neighbour_across(neighbours, cell, face);
            if (across.relation == NEIGHBOUR_FINER)
                note_face(domain, state, cell, face,
                          neighbours->finer.items + (int64_t)across.index);
        }
}

void neighbour_means_start(struct domain *domain, const double *state)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const int variables = domain->scheme->variables;
#pragma omp parallel for if (neighbours->links.count > FACES_WORTH_THREADS)
    for (int64_t n = 0; n < neighbours->links.count; n++) {
        const struct link *link = &neighbours->links.items[n];
        double *means = domain->halo.outgoing + n * variables;
        if (link->remote.level > domain->mesh.leaves[link->own.cell].level) {
            const int facing_child = leaf_child_number(&domain->mesh.grid, link->remote) ^
                                     1 << face_axis(link->own.face);
            child_means(domain, state, link->own.cell, facing_child, means);
        } else {
            domain_get_means(domain, state, link->own.cell, means);
        }
    }
    halo_start(&domain->halo, variables);
}

void neighbour_means_exchange(struct domain *domain, const double *state)
{
#pragma omp parallel for
    for (int64_t batch = 0; batch < domain->batches; batch++)
        neighbour_means_note_batch(domain, state, batch);
    neighbour_means_start(domain, state);
    halo_finish(&domain->halo);
}

/* Where the means of one cell lie. */
struct means {
    const double *first;
    int64_t stride;
};

static struct means means_of_cell(const struct domain *domain, const double *state, int64_t cell)
{
    if (cell >= domain->mesh.count)
        return (struct means){
            domain->halo.incoming + (cell - domain->mesh.count) * domain->scheme->variables, 1};
    return (struct means){state + layout_cell_offset(domain->layout, cell),
                          (int64_t)domain->scheme->basis.modes * domain->layout.lanes};
}

static void average_finer(const struct domain *domain, const double *state, const int64_t *finer,
                          double *average)
{
    const int subfaces = domain->scheme->basis.subfaces;
    const double share = 1.0 / subfaces;
    memset(average, 0, MAX_ROWS * sizeof *average);
    for (int sub = 0; sub < subfaces; sub++) {
        const struct means part = means_of_cell(domain, state, finer[sub]);
        for (int row = 0; row < domain->scheme->variables; row++)
            average[row] += share * part.first[row * part.stride];
    }
}

/* Means that are stored nowhere go to `buffer`. */
static struct means means_across(const struct domain *domain, const double *state,
                                 struct neighbour across, double *buffer)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const int64_t index = (int64_t)across.index;
    if (across.relation == NEIGHBOUR_SAME)
        return means_of_cell(domain, state, index);
    if (across.relation == NEIGHBOUR_COARSER) {
        const int64_t coarse = neighbours->coarser.items[index].coarse;
        return coarse >= neighbours->cells
                   ? means_of_cell(domain, state, coarse)
                   : (struct means){domain->coarser_means + index * domain->scheme->variables, 1};
    }
    if (across.relation == NEIGHBOUR_FINER)
        average_finer(domain, state, neighbours->finer.items + index, buffer);
    else
        boundary_means(domain, state, index, buffer);
    return (struct means){buffer, 1};
}

void neighbour_means_of_batch(const struct domain *domain, const double *state, int64_t batch,
                              double *means)
{
    const int64_t lanes = domain->layout.lanes;
    const int64_t variables = domain->scheme->variables;
    for (int lane = 0; lane < lanes; lane++) {
        const int64_t cell = layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
        for (int face = 0; face < domain->neighbours.faces; face++) {
            double buffer[MAX_ROWS];
            const struct means across = means_across(
                domain, state, neighbour_across(&domain->neighbours, cell, face), buffer);
            for (int64_t row = 0; row < variables; row++)
                means[(face * variables + row) * lanes + lane] = across.first[row * across.stride];
        }
    }
}
