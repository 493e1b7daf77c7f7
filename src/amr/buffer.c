/* The level that a cell needs is a real number, which is passed from face to face, and falls across
 * each cell by its size over the width. */
#include "src/amr/buffer.h"

#include <stdlib.h>

#include "src/mesh/balance.h"

struct offer {
    int64_t cell;
    double level; /* to its neighbours */
};

typedef LIST_OF(struct offer) offer_list;

struct spreading {
    const struct domain *domain;
    double fall[MAX_LEVELS + 1];
    double *levels, *offers; /* [cell] */
    bool *is_listed;
    offer_list next;
};

static void raise_cell(struct spreading *s, int64_t cell, double level)
{
    if (cell >= s->domain->mesh.count || level <= s->levels[cell])
        return;
    s->levels[cell] = level;
    const double offer = level - s->fall[s->domain->mesh.leaves[cell].level];
    if (offer <= s->offers[cell])
        return;
    s->offers[cell] = offer;
    if (!s->is_listed[cell])
        *LIST_APPEND(s->next) = (struct offer){.cell = cell};
    s->is_listed[cell] = true;
}

static void raise_neighbours(struct spreading *s, struct offer offer)
{
    const struct neighbours *neighbours = &s->domain->neighbours;
    for (int face = 0; face < neighbours->faces; face++) {
        const struct neighbour across = neighbour_across(neighbours, offer.cell, face);
        const int64_t index = (int64_t)across.index;
        if (across.relation == NEIGHBOUR_SAME)
            raise_cell(s, index, offer.level);
        if (across.relation == NEIGHBOUR_COARSER)
            raise_cell(s, neighbours->coarser.items[index].coarse, offer.level);
        for (int sub = 0;
             across.relation == NEIGHBOUR_FINER && sub < s->domain->scheme->basis.subfaces; sub++)
            raise_cell(s, neighbours->finer.items[index + sub], offer.level);
    }
}

/* Each offer is as it stood before the round, on this rank as on the others. */
static void spread(struct spreading *s, struct halo *halo)
{
    const struct neighbours *neighbours = &s->domain->neighbours;
    const offer_list made = s->next;
    s->next = (offer_list){0};
    for (int64_t n = 0; n < neighbours->links.count; n++)
        halo->outgoing[n] = s->offers[neighbours->links.items[n].own.cell];
    halo_start(halo, 1);
    for (struct offer *offer = made.items; offer < made.items + made.count; offer++) {
        offer->level = s->offers[offer->cell];
        s->is_listed[offer->cell] = false;
    }
    for (int64_t n = 0; n < made.count; n++)
        raise_neighbours(s, made.items[n]);
    halo_finish(halo);
    for (int64_t n = 0; n < neighbours->links.count; n++)
        raise_cell(s, neighbours->links.items[n].own.cell, halo->incoming[n]);
    free(made.items);
}

void buffer_widen(struct domain *domain, const signed char *needs, struct buffer buffer,
                  signed char *changes)
{
    const struct mesh *mesh = &domain->mesh;
    struct spreading s = {.domain = domain,
                          .levels = allocate(mesh->count, sizeof *s.levels),
                          .offers = allocate(mesh->count, sizeof *s.offers),
                          .is_listed = allocate(mesh->count, sizeof *s.is_listed)};
    for (int level = 0; level <= mesh->grid.levels; level++)
        s.fall[level] = grid_cell_size(&mesh->grid, level) / buffer.width;
    for (int64_t cell = 0; cell < mesh->count; cell++)
        if (needs[cell] > 0) {
            s.levels[cell] = s.offers[cell] = needs[cell];
            *LIST_APPEND(s.next) = (struct offer){.cell = cell};
        }
    /* As many cells as lie across all those widths, at their own levels. */
    for (int round = 0; round <= 2.0 / s.fall[buffer.finest]; round++)
        spread(&s, &domain->halo);
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        const double excess = s.levels[cell] - (double)mesh->leaves[cell].level;
        if (excess > 0.0)
            changes[cell] = CHANGE_SPLIT;
        else if (excess > -1.0 && changes[cell] == CHANGE_MERGE)
            changes[cell] = CHANGE_NONE;
    }
    free(s.next.items);
    free(s.levels);
    free(s.offers);
    free(s.is_listed);
}
