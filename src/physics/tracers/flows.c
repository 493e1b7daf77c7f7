#include "src/physics/tracers/flows.h"

#include <stdlib.h>

#include "src/dg/levels/level.h"
#include "src/physics/tracers/swarm.h"
#include "src/util/comm.h"

void flows_free(struct flows *flows)
{
    for (int n = 0; n < COUNT_OF(flows->parts); n++) {
        free(flows->parts[n].fluxes.start);
        free(flows->parts[n].losses.items);
    }
    free(flows->room.start);
    free(flows->remote);
    free(flows->losses.items);
    free(flows->first_loss);
}

static int64_t fluxes_in_batch(const struct domain *domain)
{
    return (int64_t)domain->neighbours.faces * domain->layout.lanes;
}

static double *fluxes_of(const struct part_tally *part, int64_t batch)
{
    return (double *)part->fluxes.start + batch * fluxes_in_batch(&part->solution->domain);
}

void flows_clear(const struct flows *flows, int part)
{
    const struct domain *domain = &flows->parts[part].solution->domain;
#pragma omp parallel for if (domain->mesh.count > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++)
        memset(fluxes_of(&flows->parts[part], batch), 0,
               (size_t)fluxes_in_batch(domain) * sizeof(double));
}

void flows_begin(struct flows *flows, const struct sync_point *start)
{
    flows->part_count = start->count;
    flows->finest_steps = llround(start->parts[0].length / start->parts[start->count - 1].length);
    for (int n = 0; n < start->count; n++) {
        const struct domain *domain = &start->parts[n].solution->domain;
        flows->parts[n].solution = start->parts[n].solution;
        flows->parts[n].losses.count = 0;
        room_reserve(&flows->parts[n].fluxes,
                     domain->batches * fluxes_in_batch(domain) * (int64_t)sizeof(double));
        flows_clear(flows, n);
    }
    const int64_t cells = start->leaves->domain.mesh.count;
    flows->cells = room_reserve(&flows->room, cells * (int64_t)sizeof *flows->cells);
#pragma omp parallel for if (cells > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < cells; cell++)
        flows->cells[cell].before = cell_density(start->leaves, cell);
}

void flows_tally(const struct flows *flows, const struct term_batch *batch)
{
    const struct domain *domain = &batch->solution->domain;
    domain->kernels->tally_mass_flux(domain->scheme, batch->cells, batch->weight,
                                     fluxes_of(&flows->parts[batch->solution->part], batch->batch));
}

void flows_note_losses(struct flows *flows, accreted_list accreted)
{
    for (int64_t n = 0; n < accreted.count; n++) {
        const struct accreted *a = &accreted.items[n];
        const struct loss loss = {a->cell, a->sink, a->density * a->fraction};
        if (loss.density > 0.0)
            *LIST_APPEND(flows->parts[a->part].losses) = loss;
    }
}

static void take_fluxes(const struct part_tally *part, int64_t cell, double through[MAX_FACES])
{
    const struct domain *domain = &part->solution->domain;
    const int64_t lanes = domain->layout.lanes;
    const double *fluxes =
        fluxes_of(part, layout_batch_of(domain->layout, cell)) + (cell & (lanes - 1));
    const double inverse_size = 1.0 / domain->cell_size[cell];
    for (int face = 0; face < domain->neighbours.faces; face++)
        through[face] = fluxes[face * lanes] * inverse_size;
}

/* What a level has of one cell, on its way to the leaf: its fluxes, or one loss. */
struct message {
    int64_t rank, order;
    uint64_t key;
    struct loss loss; /* of no density with fluxes */
    double through[MAX_FACES];
};

typedef LIST_OF(struct message) message_list;

static int compare_messages(const void *first, const void *second)
{
    const struct message *a = first, *b = second;
    return a->rank != b->rank ? (a->rank < b->rank ? -1 : 1) : (a->order < b->order ? -1 : 1);
}

static struct message *add_message(message_list *list, const struct level *level, int64_t cell)
{
    const struct message message = {.rank = level->origins[cell],
                                    .order = list->count,
                                    .key = level->solution.domain.mesh.leaves[cell].key};
    struct message *added = LIST_APPEND(*list);
    *added = message;
    return added;
}

/* The fluxes of this rank's own leaves need no message. */
static void send_level(struct flows *flows, const struct part_tally *part,
                       const struct mesh *leaves, message_list *sent)
{
    const struct level *level = level_of(part->solution);
    const struct mesh *mesh = &part->solution->domain.mesh;
    int64_t near = 0;
#pragma omp parallel for firstprivate(near) if (mesh->count > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < mesh->count; cell++)
        if (level->origins[cell] == leaves->rank) {
            near = leaves_find(leaves->leaves, leaves->count, mesh->leaves[cell].key, near);
            take_fluxes(part, cell, flows->cells[near].through);
        }
    for (int64_t cell = 0; cell < mesh->count; cell++)
        if (level->origins[cell] != leaves->rank)
            take_fluxes(part, cell, add_message(sent, level, cell)->through);
    for (int64_t n = 0; n < part->losses.count; n++)
        add_message(sent, level, part->losses.items[n].cell)->loss = part->losses.items[n];
}

static void gather_levels(struct flows *flows, const struct mesh *leaves)
{
    message_list sent = {0};
    for (int n = 0; n < flows->part_count; n++)
        send_level(flows, &flows->parts[n], leaves, &sent);
    if (sent.count > 0)
        qsort(sent.items, (size_t)sent.count, sizeof *sent.items, compare_messages);
    struct delivery delivery = {0};
    for (int64_t n = 0; n < sent.count; n++)
        delivery_add(&delivery.sent, sent.items[n].rank, 1);
    delivery_announce(&delivery);
    struct message *received = delivery_whole(&delivery, sent.items, sizeof *received);
    for (int64_t n = 0, count = delivery_count(delivery.received), cell = 0; n < count; n++) {
        cell = leaves_find(leaves->leaves, leaves->count, received[n].key, cell);
        received[n].loss.cell = cell;
        if (received[n].loss.density > 0.0)
            *LIST_APPEND(flows->losses) = received[n].loss;
        else
            memcpy(flows->cells[cell].through, received[n].through, sizeof received[n].through);
    }
    free(received);
    free(sent.items);
    delivery_free(&delivery);
}

/* A total order, so that sums over a cell's losses do not depend on the ranks. */
static int compare_losses(const void *first, const void *second)
{
    const struct loss *a = first, *b = second;
    if (a->cell != b->cell)
        return a->cell < b->cell ? -1 : 1;
    if (a->sink != b->sink)
        return a->sink < b->sink ? -1 : 1;
    return (a->density > b->density) - (a->density < b->density);
}

static void index_losses(struct flows *flows, int64_t cells)
{
    const loss_list losses = flows->losses;
    free(flows->first_loss);
    flows->first_loss = NULL;
    if (losses.count == 0)
        return;
    qsort(losses.items, (size_t)losses.count, sizeof *losses.items, compare_losses);
    flows->first_loss = reallocate(NULL, cells + 1, sizeof *flows->first_loss);
    for (int64_t cell = 0, n = 0; cell <= cells; cell++) {
        while (n < losses.count && losses.items[n].cell < cell)
            n++;
        flows->first_loss[cell] = n;
    }
}

void flows_of_subfaces(const struct flows *flows, const struct neighbours *neighbours,
                       struct cell_face coarse, double through[MAX_SUBFACES])
{
    const int64_t *fine =
        neighbours->finer.items + neighbour_across(neighbours, coarse.cell, coarse.face).index;
    for (int sub = 0; sub < (1 << neighbours->faces / 2) / 2; sub++)
        through[sub] = fine[sub] < neighbours->cells
                           ? flows->cells[fine[sub]].through[face_opposite(coarse.face)]
                           : flows->remote[fine[sub] - neighbours->cells];
}

static void swap_links(struct flows *flows, const struct neighbours *neighbours)
{
    const int64_t links = neighbours->links.count;
    struct halo halo;
    halo_init(&halo, neighbours, 1, NULL, &(struct room){0});
    for (int64_t n = 0; n < links; n++) {
        const struct cell_face own = neighbours->links.items[n].own;
        halo.outgoing[n] = flows->cells[own.cell].through[own.face];
    }
    halo_start(&halo, 1);
    halo_finish(&halo);
    flows->remote = reallocate(flows->remote, links, sizeof *flows->remote);
    for (int64_t n = 0; n < links; n++)
        flows->remote[n] = halo.incoming[n];
    halo_free(&halo);
}

static void join_hanging_faces(struct flows *flows, const struct neighbours *neighbours)
{
    swap_links(flows, neighbours);
#pragma omp parallel for if (neighbours->cells > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < neighbours->cells; cell++)
        for (int face = 0; face < neighbours->faces; face++) {
            if (neighbour_across(neighbours, cell, face).relation != NEIGHBOUR_FINER)
                continue;
            double fine[MAX_SUBFACES] = {0};
            flows_of_subfaces(flows, neighbours, (struct cell_face){cell, face}, fine);
            flows->cells[cell].through[face] =
                (fine[0] + fine[1] + fine[2] + fine[3]) / (1 << neighbours->faces / 2);
        }
}

/* Round-off must take no tracer through a wall. */
static void close_walls(struct flows *flows, const struct domain *domain)
{
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++) {
        const struct cell_face side = domain->neighbours.boundaries.items[n];
        if (domain->scheme->sides[side.face] <= FACE_IS_PLATE)
            flows->cells[side.cell].through[side.face] = 0.0;
    }
}

void flows_gather(struct flows *flows, const struct solution *leaves)
{
    const struct domain *domain = &leaves->domain;
    const struct part_tally *whole = flows->parts[0].solution == leaves ? &flows->parts[0] : NULL;
#pragma omp parallel for if (domain->mesh.count > CELLS_WORTH_THREADS)
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        flows->cells[cell].after = cell_density(leaves, cell);
        if (whole)
            take_fluxes(whole, cell, flows->cells[cell].through);
    }
    flows->losses.count = 0;
    for (int64_t n = 0; whole && n < whole->losses.count; n++)
        *LIST_APPEND(flows->losses) = whole->losses.items[n];
    if (!whole)
        gather_levels(flows, &domain->mesh);
    index_losses(flows, domain->mesh.count);
    if (domain->mesh.grid.levels > 0)
        join_hanging_faces(flows, &domain->neighbours);
    close_walls(flows, domain);
}
