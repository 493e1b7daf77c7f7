/* Checks what a snapshot says of itself, before anything relies on it. Each check gives NULL, or
 * what is wrong. */
#pragma once

#include "src/io/snapshots/header.h"

/* Against the parameters that the file holds. */
const char *validate_header(const struct header *header, const struct config *stored);

/* Makes leaves from rows of /level and /index, if all lie in the grid. */
const char *validate_leaves(const struct grid *grid, const int32_t *level, const int64_t *index,
                            int64_t count, struct leaf *leaves);

/* Collective. Whether the ranks' leaves fill the box in Morton order, with the 2:1 balance. */
const char *validate_tree(const struct mesh *mesh);
