#include "src/mesh/plan/ghosts.h"

#include <stdlib.h>

/* The last cell fills any spare lanes. */
static void list_sent(struct ghosts *ghosts, const struct link *first, const struct link *end,
                      int face, struct layout layout)
{
    int filled = 0;
    for (const struct link *link = first; link < end; link++) {
        if (link->own.face != face)
            continue;
        if (filled == 0)
            *LIST_APPEND(ghosts->sent) = (struct trace_buffer){.face = face};
        for (int lane = filled; lane < MAX_LANES; lane++)
            ghosts->sent.items[ghosts->sent.count - 1].cells[lane] =
                layout_cell_offset(layout, link->own.cell);
        filled = (filled + 1) % layout.lanes;
    }
}

void ghosts_init(struct ghosts *ghosts, const struct neighbours *neighbours, struct layout layout)
{
    const struct link *links = neighbours->links.items;
    *ghosts = (struct ghosts){.of_link = allocate(neighbours->links.count, sizeof(int64_t))};
    for (int64_t first = 0, end = 0, place = 0; first < neighbours->links.count; first = end) {
        while (end < neighbours->links.count && links[end].rank == links[first].rank)
            end++;
        const int64_t before = ghosts->sent.count;
        for (int face = 0; face < neighbours->faces; face++) {
            list_sent(ghosts, links + first, links + end, face, layout);
            for (int64_t n = first; n < end; n++) /* what the other rank sends for this face */
                if (links[n].own.face == face_opposite(face))
                    ghosts->of_link[n] = place++;
            place = layout_batches(layout, place) * layout.lanes;
        }
        *LIST_APPEND(ghosts->sent_to_peer) = ghosts->sent.count - before;
    }
    ghosts->batches = ghosts->boundary_batches =
        layout_batches(layout, neighbours->boundaries.count);
}

void ghosts_free(struct ghosts *ghosts)
{
    free(ghosts->sent.items);
    free(ghosts->sent_to_peer.items);
    free(ghosts->of_link);
    *ghosts = (struct ghosts){0};
}
