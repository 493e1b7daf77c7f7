#include "src/dg/levels/transfer.h"

#include <stdlib.h>

#include "src/dg/storage.h"

enum { BATCHES_WORTH_THREADS = 64 };

/* Cells that stay on their rank are read where they are. */
struct arrivals {
    struct cell_arrays arrays;
    int64_t *sources; /* [cell]: its offset in those */
};

static struct arrivals send_cells(const struct domain *domain, struct route_end *from,
                                  struct route_end *to, const struct stored *state, int64_t batches)
{
    const struct layout layout = domain->layout;
    const int64_t bytes = (int64_t)storage_batch_bytes(domain), own = from->own_batches;
    struct stored *sent = room_reserve(&from->room, (from->batches - own) * bytes);
    struct stored *received = room_reserve(&to->room, (to->batches - own) * bytes);
#pragma omp parallel for if (from->batches - own > BATCHES_WORTH_THREADS)
    for (int64_t batch = own; batch < from->batches; batch++) {
        int64_t cells[MAX_LANES];
        for (int lane = 0; lane < layout.lanes; lane++)
            cells[lane] =
                layout_cell_offset(layout, route_index(from, batch * layout.lanes + lane));
        domain->kernels->collect(domain->scheme, (struct cell_arrays){state, NULL}, cells,
                                 storage_batch(domain, sent, batch - own));
    }
    route_exchange(from, to, bytes, sent, received);
    int64_t *sources = reallocate(NULL, batches * layout.lanes, sizeof *sources);
    for (int64_t place = 0; place < to->batches * layout.lanes; place++)
        if (to->index[place] >= 0)
            sources[to->index[place]] =
                place < own * layout.lanes
                    ? layout_cell_offset(layout, from->index[place])
                    : ~layout_cell_offset(layout, place - own * layout.lanes);
    return (struct arrivals){{state, received}, sources};
}

static void collect_arrivals(const struct domain *domain, struct arrivals arrivals,
                             int64_t first_batch, struct stored *state)
{
    const struct layout layout = domain->layout;
    const int64_t *sources = arrivals.sources + first_batch * layout.lanes;
#pragma omp parallel for if (domain->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        int64_t cells[MAX_LANES];
        for (int lane = 0; lane < layout.lanes; lane++)
            cells[lane] = sources[layout_cell_in_lane(layout, domain->mesh.count, batch, lane)];
        domain->kernels->collect(domain->scheme, arrivals.arrays, cells,
                                 storage_batch(domain, state, batch));
    }
}

void transfer_to_levels(struct hierarchy *hierarchy, const struct solution *solution)
{
    const struct arrivals arrivals =
        send_cells(&solution->domain, &hierarchy->leaves, &hierarchy->cells, solution->registers[0],
                   hierarchy->batches);
    for (int n = hierarchy->coarsest; n <= hierarchy->finest; n++) {
        const struct level *level = &hierarchy->levels[n];
        collect_arrivals(&level->solution.domain, arrivals, level->first_batch,
                         level->solution.registers[0]);
    }
    free(arrivals.sources);
}

void transfer_to_leaves(struct hierarchy *hierarchy, const struct domain *leaves,
                        const struct stored *states, struct stored *result)
{
    const struct arrivals arrivals =
        send_cells(leaves, &hierarchy->cells, &hierarchy->leaves, states, leaves->batches);
    collect_arrivals(leaves, arrivals, 0, result);
    free(arrivals.sources);
}

/* With no `leaves`, that of a level's face. */
static double *exterior_of(const struct hierarchy *hierarchy, const struct domain *leaves,
                           int64_t index)
{
    const struct domain *domain =
        leaves ? leaves : &hierarchy->levels[index % LEVEL_STRIDE].solution.domain;
    const int64_t n = leaves ? index : index / LEVEL_STRIDE;
    domain->boundary.has_exterior[n] = true;
    return domain->boundary.exterior + n * scheme_exterior_size(domain->scheme);
}

static void move_exteriors(struct hierarchy *hierarchy, const struct domain *leaves, bool to_leaves)
{
    struct route_end *from = to_leaves ? &hierarchy->open_faces : &hierarchy->open_faces_of_leaves;
    struct route_end *to = to_leaves ? &hierarchy->open_faces_of_leaves : &hierarchy->open_faces;
    const int64_t bytes = scheme_exterior_size(leaves->scheme) * (int64_t)sizeof(double);
    const int64_t lanes = leaves->layout.lanes;
    char *sent = room_reserve(&from->room, from->batches * lanes * bytes);
    for (int64_t place = 0; place < from->batches * lanes; place++)
        memcpy(sent + place * bytes,
               exterior_of(hierarchy, to_leaves ? NULL : leaves, route_index(from, place)),
               (size_t)bytes);
    const char *received = route_carry(from, to, lanes * bytes, sent, &to->room);
    for (int64_t place = 0; place < to->batches * lanes; place++)
        memcpy(exterior_of(hierarchy, to_leaves ? leaves : NULL, route_index(to, place)),
               received + place * bytes, (size_t)bytes);
}

void transfer_exteriors_to_levels(struct hierarchy *hierarchy, const struct domain *leaves)
{
    move_exteriors(hierarchy, leaves, false);
}

void transfer_exteriors_to_leaves(struct hierarchy *hierarchy, struct domain *leaves)
{
    move_exteriors(hierarchy, leaves, true);
}
