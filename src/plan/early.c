#include "src/plan/early.h"

/* The share of its work that a block tries to do early; the faces between blocks come on top. Each
 * record that waits for the late part drops out of the cache, so more would cost time. */
#define EARLY_SHARE 0.54

/* A hanging face is solved for all its fine cells at once. */
static bool needs_other_rank(const struct block_context *context, int64_t cell, int face)
{
    const struct neighbours *neighbours = context->neighbours;
    struct neighbour across = neighbour_across(neighbours, cell, face);
    if (across.relation == NEIGHBOUR_COARSER) {
        const int64_t coarse = neighbours->coarser.items[across.index].coarse;
        if (coarse >= neighbours->cells)
            return true;
        across = neighbour_across(neighbours, coarse, face_opposite(face));
    }
    const int64_t index = (int64_t)across.index;
    bool is_remote = across.relation == NEIGHBOUR_SAME && neighbours_is_remote(neighbours, index);
    for (int sub = 0; across.relation == NEIGHBOUR_FINER && sub < context->scheme->basis.subfaces;
         sub++)
        is_remote |= neighbours_is_remote(neighbours, neighbours->finer.items[index + sub]);
    return is_remote;
}

struct choosing {
    const struct block_context *context;
    int64_t first_cell, cells;
    struct batch_faces *faces;
};

/* Whether a cell of an early batch lies across one of a batch's faces. */
static bool serves_early_batch(const struct choosing *c, int64_t batch, int face)
{
    const struct layout layout = c->context->layout;
    for (int64_t i = batch * layout.lanes; i < (batch + 1) * layout.lanes && i < c->cells; i++) {
        const struct neighbour across =
            neighbour_across(c->context->neighbours, c->first_cell + i, face);
        const int64_t other = (int64_t)across.index - c->first_cell;
        if (across.relation == NEIGHBOUR_SAME && other >= 0 && other < c->cells &&
            !c->faces[layout_batch_of(layout, other)].remote)
            return true;
    }
    return false;
}

/* Of a late batch, only high faces are solved early. Returns how many were added. */
static int add_high_faces(const struct choosing *c, int batch, bool only_if_needed)
{
    struct batch_faces *own = &c->faces[batch];
    int added = 0;
    for (int axis = 0; axis < c->context->mesh->grid.dimensions; axis++) {
        const int face = face_number(axis, HIGH);
        if ((own->early | own->remote) >> face & 1 ||
            (only_if_needed && !serves_early_batch(c, batch, face)))
            continue;
        own->early |= (uint8_t)(1U << face);
        added++;
    }
    return added;
}

/* Work is counted in high faces. A batch's own work is about as much as those of its cells. */
struct batch_faces *early_choose(const struct block_context *context, int64_t first_batch,
                                 int batches)
{
    const int faces = context->neighbours->faces;
    const int64_t first = first_batch * context->layout.lanes,
                  room = (int64_t)batches * context->layout.lanes;
    const int64_t remaining = context->mesh->count - first;
    const struct choosing c = {context, first, remaining < room ? remaining : room,
                               allocate(batches, sizeof *c.faces)};
    for (int64_t i = 0; context->neighbours->links.count > 0 && i < c.cells; i++)
        for (int face = 0; face < faces; face++)
            if (needs_other_rank(context, first + i, face))
                c.faces[layout_batch_of(context->layout, i)].remote |= (uint8_t)(1U << face);
    double wanted = EARLY_SHARE * faces * batches;
    for (int batch = 0; batch < batches; batch++) {
        c.faces[batch].early = c.faces[batch].remote ? 0 : UINT8_MAX;
        wanted -= c.faces[batch].remote ? add_high_faces(&c, batch, true) : faces;
    }
    for (int batch = batches - 1; batch >= 0 && wanted > 0.0; batch--)
        wanted -= add_high_faces(&c, batch, false);
    return c.faces;
}
