#include "src/mesh/plan/early.h"

#include <math.h>

/* Half, and a little for the faces between blocks. Each record that waits for the late part drops
 * out of the cache, so more would cost time. A smaller rank would have to hold too many for that
 * share, and tries for less in proportion. */
static double good_share(int64_t cells)
{
    return 0.52 * fmin(1.0, (double)cells / 8000.0);
}

static int64_t end_of_batch(const struct block_context *context, int64_t batch)
{
    const int64_t end = (batch + 1) * context->layout.lanes;
    return end < context->mesh->count ? end : context->mesh->count;
}

/* A hanging face is solved for all its fine cells at once, so one remote cell delays them all. */
static void find_remote_faces(const struct block_context *context, struct batch_faces *faces)
{
    const struct neighbours *neighbours = context->neighbours;
    for (int64_t n = 0; n < neighbours->links.count; n++) {
        const struct cell_face own = neighbours->links.items[n].own;
        faces[layout_batch_of(context->layout, own.cell)].remote |= (uint8_t)(1U << own.face);
        const struct neighbour across = neighbour_across(neighbours, own.cell, own.face);
        for (int sub = 0;
             across.relation == NEIGHBOUR_FINER && sub < context->scheme->basis.subfaces; sub++) {
            const int64_t fine = neighbours->finer.items[(int64_t)across.index + sub];
            if (fine < neighbours->cells)
                faces[layout_batch_of(context->layout, fine)].remote |=
                    (uint8_t)(1U << face_opposite(own.face));
        }
    }
}

/* Whether a cell of one of the block's early batches lies across a batch's face. */
static bool serves_early_batch(const struct block_context *context, const struct block *block,
                               const struct batch_faces *faces, int64_t batch, int face)
{
    for (int64_t cell = batch * context->layout.lanes; cell < end_of_batch(context, batch);
         cell++) {
        const struct neighbour across = neighbour_across(context->neighbours, cell, face);
        const int64_t other = layout_batch_of(context->layout, (int64_t)across.index);
        if (across.relation == NEIGHBOUR_SAME && (int64_t)across.index < context->mesh->count &&
            other >= block->first_batch && other < block->first_batch + block->batches &&
            !faces[other].remote)
            return true;
    }
    return false;
}

/* Of a late batch, only high faces are solved early: with a `block`, those that its early batches
 * need. Returns how many were added. */
static int add_high_faces(const struct block_context *context, const struct block *block,
                          struct batch_faces *faces, int64_t batch)
{
    struct batch_faces *own = &faces[batch];
    int added = 0;
    for (int axis = 0; axis < context->mesh->grid.dimensions; axis++) {
        const int face = face_number(axis, HIGH);
        if ((own->early | own->remote) >> face & 1 ||
            (block && !serves_early_batch(context, block, faces, batch, face)))
            continue;
        own->early |= (uint8_t)(1U << face);
        added++;
    }
    return added;
}

/* Work is counted in high faces. A batch's own work is about as much as those of its cells. */
struct batch_faces *early_choose(const struct block_context *context, const struct block *blocks,
                                 int64_t count, double share)
{
    const int64_t batches = layout_batches(context->layout, context->mesh->count);
    const int batch_work = context->neighbours->faces;
    struct batch_faces *faces = allocate(batches, sizeof *faces);
    find_remote_faces(context, faces);
    int64_t work = 0;
    for (const struct block *block = blocks; block < blocks + count; block++)
        for (int64_t batch = block->first_batch; batch < block->first_batch + block->batches;
             batch++) {
            faces[batch].early = faces[batch].remote ? 0 : UINT8_MAX;
            work += faces[batch].remote ? add_high_faces(context, block, faces, batch) : batch_work;
        }
    const double wanted =
        (isnan(share) ? good_share(context->mesh->count) : share) * (double)(batch_work * batches);
    for (int64_t batch = batches - 1; batch >= 0 && (double)work < wanted; batch--)
        work += add_high_faces(context, NULL, faces, batch);
    return faces;
}
