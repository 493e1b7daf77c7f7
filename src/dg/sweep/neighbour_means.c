#include "src/dg/sweep/neighbour_means.h"

#include "src/dg/boundary/boundary.h"
#include "src/dg/storage.h"

/* Below this many faces, starting threads costs more than it saves. */
enum { FACES_WORTH_THREADS = 1024 };

void neighbour_means_note_batch(const struct domain *domain, const struct stored *state,
                                int64_t batch)
{
    if (domain->limiting.child_means_at[batch] >= 0)
        domain->kernels->child_means(domain->scheme, storage_batch(domain, state, batch),
                                     storage_at(domain->scheme, domain->limiting.child_means,
                                                domain->limiting.child_means_at[batch]));
}

/* Doubles are read where they lie. Floats are converted, into `made`. */
static struct means means_at(const struct domain *domain, const struct stored *array,
                             int64_t offset, int64_t stride, double *made)
{
    if (!domain->scheme->is_single)
        return (struct means){(const double *)storage_at(domain->scheme, array, offset), stride};
    for (int row = 0; row < domain->scheme->variables; row++)
        made[row] = storage_get(domain->scheme, array, offset + row * stride, row);
    return (struct means){made, 1};
}

/* Of a cell of this rank's, over its child that touches the finer leaf across an axis. */
static struct means means_of_child(const struct domain *domain, int64_t coarse, struct leaf fine,
                                   int axis, double *made)
{
    const int64_t lanes = domain->layout.lanes;
    const int64_t child = leaf_child_number(&domain->mesh.grid, fine) ^ 1 << axis;
    return means_at(domain, domain->limiting.child_means,
                    domain->limiting.child_means_at[layout_batch_of(domain->layout, coarse)] +
                        child * domain->scheme->variables * lanes + (coarse & (lanes - 1)),
                    lanes, made);
}

static struct means means_of_cell(const struct domain *domain, const struct stored *state,
                                  int64_t cell, double *made)
{
    if (cell >= domain->mesh.count)
        return (struct means){
            domain->halo.incoming + (cell - domain->mesh.count) * domain->scheme->variables, 1};
    return means_at(domain, state, layout_cell_offset(domain->layout, cell),
                    (int64_t)domain->scheme->basis.modes * domain->layout.lanes, made);
}

void neighbour_means_of_cell(const struct domain *domain, const struct stored *state, int64_t cell,
                             double *means)
{
    const struct means found = means_of_cell(domain, state, cell, means);
    for (int row = 0; row < domain->scheme->variables; row++)
        means[row] = found.first[row * found.stride];
}

static void send_means(struct domain *domain, const struct stored *state, bool at_their_scale)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const int variables = domain->scheme->variables;
#pragma omp parallel for if (neighbours->links.count > FACES_WORTH_THREADS)
    for (int64_t n = 0; n < neighbours->links.count; n++) {
        const struct link *link = &neighbours->links.items[n];
        double *outgoing = domain->halo.outgoing + n * variables;
        const struct means means =
            at_their_scale && link->remote.level > domain->mesh.leaves[link->own.cell].level
                ? means_of_child(domain, link->own.cell, link->remote, face_axis(link->own.face),
                                 outgoing)
                : means_of_cell(domain, state, link->own.cell, outgoing);
        for (int row = 0; row < variables; row++)
            outgoing[row] = means.first[row * means.stride];
    }
    halo_start(&domain->halo, variables);
}

void neighbour_means_start(struct domain *domain, const struct stored *state)
{
    send_means(domain, state, true);
}

void neighbour_means_exchange_whole(struct domain *domain, const struct stored *state)
{
    send_means(domain, state, false);
    halo_finish(&domain->halo);
}

void neighbour_means_exchange(struct domain *domain, const struct stored *state)
{
#pragma omp parallel for
    for (int64_t batch = 0; batch < domain->batches; batch++)
        neighbour_means_note_batch(domain, state, batch);
    neighbour_means_start(domain, state);
    halo_finish(&domain->halo);
}

static void average_finer(const struct domain *domain, const struct stored *state,
                          const int64_t *finer, double *average)
{
    const int subfaces = domain->scheme->basis.subfaces;
    const double share = 1.0 / subfaces;
    for (int sub = 0; sub < subfaces; sub++) {
        double made[MAX_ROWS];
        const struct means part = means_of_cell(domain, state, finer[sub], made);
        for (int row = 0; row < domain->scheme->variables; row++)
            average[row] = (sub ? average[row] : 0.0) + share * part.first[row * part.stride];
    }
}

/* Across a face with no cell of the same size beyond it. */
static struct means irregular_means(const struct domain *domain, const struct stage_parameters *now,
                                    const struct stored *state, int64_t cell, int face,
                                    double *made)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const struct neighbour across = neighbour_across(neighbours, cell, face);
    const int64_t index = (int64_t)across.index;
    if (across.relation == NEIGHBOUR_COARSER) {
        const int64_t coarse = neighbours->coarser.items[index].coarse;
        return coarse >= neighbours->cells
                   ? means_of_cell(domain, state, coarse, made)
                   : means_of_child(domain, coarse, domain->mesh.leaves[cell], face_axis(face),
                                    made);
    }
    if (across.relation == NEIGHBOUR_FINER)
        average_finer(domain, state, neighbours->finer.items + index, made);
    else
        boundary_means(domain, now, state, index, made);
    return (struct means){made, 1};
}

void neighbour_means_of_batch(const struct domain *domain, const struct stage_parameters *now,
                              const struct stored *state, int64_t batch, unsigned axes,
                              struct neighbourhood *near)
{
    near->means.steep_axes = axes;
    for (int face = 0; face < domain->neighbours.faces; face++)
        for (int lane = 0; axes >> face_axis(face) & 1 && lane < domain->layout.lanes; lane++) {
            const int64_t cell =
                layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
            const struct neighbour across = neighbour_across(&domain->neighbours, cell, face);
            near->means.across[face][lane] =
                across.relation == NEIGHBOUR_SAME
                    ? means_of_cell(domain, state, (int64_t)across.index, near->made[face][lane])
                    : irregular_means(domain, now, state, cell, face, near->made[face][lane]);
        }
}

void neighbour_means_prefetch(const struct domain *domain, int64_t batch,
                              const struct neighbourhood *near)
{
    enum { BATCHES_AHEAD = 3, NEIGHBOURS_PER_LINE = 8 };
    const int lanes = domain->layout.lanes;
    const int64_t per_batch = (int64_t)domain->neighbours.faces * lanes;
    for (int n = 0; batch + BATCHES_AHEAD + 1 < domain->batches && n < per_batch;
         n += NEIGHBOURS_PER_LINE)
        __builtin_prefetch(domain->neighbours.across + (batch + BATCHES_AHEAD) * per_batch + n);
    for (int face = 0; face < domain->neighbours.faces; face++) {
        uintptr_t previous = 0; /* neighbours in one batch share their cache lines */
        for (int lane = 0; near->means.steep_axes >> face_axis(face) & 1 && lane < lanes; lane++) {
            const struct means means = near->means.across[face][lane];
            const uintptr_t line = (uintptr_t)means.first / 64;
            for (int row = 0; line != previous && row < domain->scheme->variables; row++)
                __builtin_prefetch(means.first + row * means.stride);
            previous = line;
        }
    }
}
