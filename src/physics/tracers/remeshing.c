#include "src/physics/tracers/remeshing.h"

#include <stdlib.h>

#include "src/mesh/balance.h"
#include "src/physics/tracers/shares.h"

/* Of the children that are each a run of `span` equal cells, from the `first` on. */
static void weigh_children(const struct solution *solution, int64_t first, int64_t span,
                           double masses[MAX_CHILDREN])
{
    for (int child = 0; child < grid_children(&solution->domain.mesh.grid); child++) {
        masses[child] = 0.0;
        for (int64_t n = 0; n < span; n++)
            masses[child] += cell_density(solution, first + child * span + n);
    }
}

void remeshing_descend(struct tracer *tracer, const struct solution *solution, int generations)
{
    const int dimensions = solution->domain.mesh.grid.dimensions;
    while (generations-- > 0) {
        const int64_t span = INT64_C(1) << dimensions * generations;
        double masses[MAX_CHILDREN];
        weigh_children(solution, tracer->cell, span, masses);
        tracer->cell += span * shares_split(dimensions, masses, tracer->place);
    }
}

static struct migrant migrant_of(const struct tracer *tracer, const struct solution *solution,
                                 bool merges)
{
    const struct mesh *mesh = &solution->domain.mesh;
    struct migrant migrant = {mesh->leaves[tracer->cell], tracer->id, {0}};
    memcpy(migrant.place, tracer->place, sizeof migrant.place);
    if (merges) {
        const int child = leaf_child_number(&mesh->grid, migrant.leaf);
        double masses[MAX_CHILDREN];
        weigh_children(solution, tracer->cell - child, 1, masses);
        shares_join(mesh->grid.dimensions, masses, child, migrant.place);
        migrant.leaf =
            (struct leaf){mesh->leaves[tracer->cell - child].key, migrant.leaf.level - 1};
    }
    return migrant;
}

struct migrants remeshing_depart(struct swarm *swarm, const struct solution *solution,
                                 const signed char *changes, const struct partition *partition)
{
    swarm_sort(swarm, solution->domain.mesh.count);
    const tracer_list list = swarm->in_gas;
    struct migrant *sent = reallocate(NULL, list.count, sizeof *sent);
#pragma omp parallel for if (list.count > CELLS_WORTH_THREADS)
    for (int64_t n = 0; n < list.count; n++)
        sent[n] = migrant_of(&list.items[n], solution, changes[list.items[n].cell] == CHANGE_MERGE);
    free(list.items);
    swarm->in_gas = (tracer_list){0};
    struct migrants received = {0};
    received.items = partition_deliver(partition, sent, list.count, sizeof *sent, &received.count);
    free(sent);
    return received;
}

/* No rank boundary divides a family, so a leaf that has split has all its children here. */
void remeshing_arrive(struct swarm *swarm, const struct solution *solution,
                      struct migrants migrants)
{
    const struct mesh *mesh = &solution->domain.mesh;
    struct tracer *tracers = reallocate(NULL, migrants.count, sizeof *tracers);
    int64_t near = 0;
#pragma omp parallel for firstprivate(near) if (migrants.count > CELLS_WORTH_THREADS)
    for (int64_t n = 0; n < migrants.count; n++) {
        const struct migrant *migrant = &migrants.items[n];
        near = leaves_find(mesh->leaves, mesh->count, migrant->leaf.key, near);
        tracers[n] = (struct tracer){.id = migrant->id, .cell = near};
        memcpy(tracers[n].place, migrant->place, sizeof migrant->place);
        remeshing_descend(&tracers[n], solution,
                          (int)(mesh->leaves[near].level - migrant->leaf.level));
    }
    swarm->in_gas = (tracer_list){tracers, migrants.count, migrants.count};
    free(migrants.items);
}
