#include "src/physics/tracers/swarm.h"

#include <stdlib.h>

void swarm_free(struct swarm *swarm)
{
    free(swarm->in_gas.items);
    free(swarm->riders.items);
    *swarm = (struct swarm){0};
}

int64_t *swarm_count_by_cell(const struct swarm *swarm, int64_t cells)
{
    int64_t *counts = allocate(cells, sizeof *counts);
    for (int64_t n = 0; n < swarm->in_gas.count; n++)
        counts[swarm->in_gas.items[n].cell]++;
    return counts;
}

void swarm_sort(struct swarm *swarm, int64_t cells)
{
    tracer_list *list = &swarm->in_gas;
    int64_t *next = swarm_count_by_cell(swarm, cells);
    for (int64_t cell = 0, before = 0; cell < cells; cell++) {
        const int64_t count = next[cell];
        next[cell] = before;
        before += count;
    }
    struct tracer *sorted = reallocate(NULL, list->count, sizeof *sorted);
    for (int64_t n = 0; n < list->count; n++)
        sorted[next[list->items[n].cell]++] = list->items[n];
    free(list->items);
    *list = (tracer_list){sorted, list->count, list->count};
    free(next);
}

static int compare_tracers(const void *first, const void *second)
{
    const struct tracer *a = first, *b = second;
    return (a->id > b->id) - (a->id < b->id);
}

void swarm_sort_fully(struct swarm *swarm, int64_t cells)
{
    swarm_sort(swarm, cells);
    struct tracer *tracers = swarm->in_gas.items;
    for (int64_t first = 0, end = 0; first < swarm->in_gas.count; first = end) {
        while (end < swarm->in_gas.count && tracers[end].cell == tracers[first].cell)
            end++;
        qsort(tracers + first, (size_t)(end - first), sizeof *tracers, compare_tracers);
    }
}

/* The density along each axis is taken as linear, and no steeper than leaves it positive. */
void tracer_locate(const struct tracer *tracer, const struct basis *basis, const double *density,
                   double fractions[MAX_DIMENSIONS])
{
    for (int axis = 0; axis < basis->dimensions; axis++) {
        const double slope = basis->order > 1 ? ROOT_3 * density[1 + axis] / density[0] : 0.0;
        const double rise = fmin(fmax(slope, -1.0), 1.0), below = tracer->place[axis];
        const double root = sqrt((1.0 - rise) * (1.0 - rise) + 4.0 * rise * below);
        fractions[axis] = below > 0.0 ? fmin(2.0 * below / (1.0 - rise + root), 1.0) : 0.0;
    }
}
