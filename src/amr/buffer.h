/* Refines ahead of a feature, so that it stays in its cells while they take many steps. */
#pragma once

#include "src/dg/domain.h"

struct buffer {
    double width;   /* a length; 0 for none */
    int64_t finest; /* level of the mesh */
};

/* Every rank calls this. `needs` has the level that each cell's own feature calls for, or 0. Cells
 * within the `width` of it get that level too. The level falls by one with each further width, so
 * that one split in each adaptation keeps up with the feature. */
void buffer_widen(struct domain *domain, const signed char *needs, struct buffer buffer,
                  signed char *changes);
