#include "src/mesh/levels/batch_order.h"

#include <stdlib.h>

#include "kernels/kernels.h"

struct queue {
    int count;
    int64_t cells[MAX_LANES];
};

/* The most cells, from this one on, that fill a stretch of the curve as long as it is aligned. */
static int brick_size(const struct mesh *mesh, int64_t cell, int lanes)
{
    const uint64_t key = mesh->leaves[cell].key,
                   span = grid_span(&mesh->grid, mesh->leaves[cell].level);
    int size = lanes;
    while (size > 1 && ((key & ((uint64_t)size * span - 1)) != 0 || cell + size > mesh->count ||
                        mesh->leaves[cell + size - 1].key != key + (uint64_t)(size - 1) * span))
        size /= 2;
    return size;
}

static int64_t empty_queue(struct queue *queue, int64_t next, int64_t *places)
{
    for (int n = 0; n < queue->count; n++)
        places[queue->cells[n]] = next++;
    queue->count = 0;
    return next;
}

int64_t *batch_order_find(const struct mesh *mesh, int lanes)
{
    int64_t *places = reallocate(NULL, mesh->count, sizeof *places), next = 0;
    struct queue queues[MAX_LANES + 1] = {0}; /* [size] */
    for (int64_t cell = 0; cell < mesh->count;) {
        const int size = brick_size(mesh, cell, lanes);
        struct queue *queue = &queues[size];
        for (const int64_t end = cell + size; cell < end; cell++)
            queue->cells[queue->count++] = cell;
        if (queue->count == lanes)
            next = empty_queue(queue, next, places);
    }
    for (int size = lanes / 2; size > 0; size /= 2)
        next = empty_queue(&queues[size], next, places);
    return places;
}

void batch_order_apply(const int64_t *places, struct mesh *mesh, struct neighbours *neighbours)
{
    const int faces = neighbours->faces;
    struct leaf *leaves = reallocate(NULL, mesh->count, sizeof *leaves);
    struct neighbour *all = reallocate(NULL, mesh->count * faces, sizeof *all);
#pragma omp parallel for if (mesh->count > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        leaves[places[cell]] = mesh->leaves[cell];
        for (int face = 0; face < faces; face++) {
            struct neighbour across = neighbour_across(neighbours, cell, face);
            if (across.relation == NEIGHBOUR_SAME && (int64_t)across.index < mesh->count)
                across.index = (uint64_t)places[across.index];
            all[places[cell] * faces + face] = across;
        }
    }
    for (int64_t n = 0; n < neighbours->links.count; n++)
        neighbours->links.items[n].own.cell = places[neighbours->links.items[n].own.cell];
    for (int64_t n = 0; n < neighbours->boundaries.count; n++)
        neighbours->boundaries.items[n].cell = places[neighbours->boundaries.items[n].cell];
    free(mesh->leaves);
    free(neighbours->across);
    mesh->leaves = leaves;
    neighbours->across = all;
}
