#include "src/dg/levels/transfer.h"

#include <stdlib.h>

#include "src/dg/boundary/open_boundaries.h"

/* Of a cell that no route reaches. */
#define NO_SOURCE INT64_MAX

enum { BATCHES_WORTH_THREADS = 64 };

static int64_t *no_sources(int64_t cells)
{
    int64_t *sources = reallocate(NULL, cells, sizeof *sources);
    for (int64_t cell = 0; cell < cells; cell++)
        sources[cell] = NO_SOURCE;
    return sources;
}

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
    int64_t *sources = no_sources(batches * layout.lanes);
    for (int64_t place = 0; place < to->batches * layout.lanes; place++)
        if (to->index[place] >= 0)
            sources[to->index[place]] =
                place < own * layout.lanes
                    ? layout_cell_offset(layout, from->index[place])
                    : ~layout_cell_offset(layout, place - own * layout.lanes);
    return (struct arrivals){{state, received}, sources};
}

/* A lane with no source repeats the one before it, as the spare lanes must. */
static void collect_arrivals(const struct domain *domain, struct arrivals arrivals,
                             int64_t first_batch, struct stored *state)
{
    const int lanes = domain->layout.lanes;
#pragma omp parallel for if (domain->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        int64_t *cells = arrivals.sources + (first_batch + batch) * lanes, last = NO_SOURCE;
        for (int lane = 0; lane < lanes && last == NO_SOURCE; lane++)
            last = cells[lane];
        if (last == NO_SOURCE)
            continue;
        for (int lane = 0; lane < lanes; lane++)
            last = cells[lane] = cells[lane] == NO_SOURCE ? last : cells[lane];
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

static const struct stored *fetch_parents(struct level *fine, struct level *coarse)
{
    const struct domain *domain = &fine->solution.domain;
    const struct route_end *families = &fine->families;
    const int64_t bytes = (int64_t)storage_batch_bytes(domain), lanes = domain->layout.lanes;
    struct stored *parents = room_reserve(&fine->families.room, families->batches * bytes);
#pragma omp parallel for if (domain->batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < families->batches; batch++) {
        int64_t firsts[MAX_LANES];
        for (int lane = 0; lane < lanes; lane++)
            firsts[lane] = route_index(families, batch * lanes + lane);
        domain_restrict_families(domain, fine->solution.registers[0], firsts, lanes, 0,
                                 storage_batch(domain, parents, batch));
    }
    return route_carry(families, &coarse->covered, bytes, parents, &coarse->covered.room);
}

void transfer_to_parents(struct level *fine, struct level *coarse, lane_settler *settle,
                         void *context)
{
    struct domain *domain = &coarse->solution.domain;
    const struct layout layout = domain->layout;
    struct stored *state = coarse->solution.registers[0];
    const struct cell_arrays arrays = {state, fetch_parents(fine, coarse)};
    int64_t *places = reallocate(NULL, domain->mesh.count, sizeof *places);
    for (int64_t place = 0; place < coarse->covered.batches * layout.lanes; place++)
        if (coarse->covered.index[place] >= 0)
            places[coarse->covered.index[place]] = place;
#pragma omp parallel for schedule(dynamic, 64) if (coarse->covered.batches > BATCHES_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        const unsigned lanes = domain->covered[batch];
        int64_t cells[MAX_LANES];
        for (int lane = 0; lanes && lane < layout.lanes; lane++) {
            const int64_t cell = layout_cell_in_lane(layout, domain->mesh.count, batch, lane);
            cells[lane] = domain->neighbours.nesting[cell].is_covered
                              ? ~layout_cell_offset(layout, places[cell])
                              : layout_cell_offset(layout, cell);
        }
        if (!lanes)
            continue;
        struct spare_batch merged;
        domain->kernels->collect(domain->scheme, arrays, cells, &merged);
        memcpy(storage_batch(domain, state, batch), &merged, storage_batch_bytes(domain));
        settle(context, batch, lanes, NULL);
    }
    free(places);
    open_boundaries_restart_covered(domain, &coarse->solution.now, state);
}
