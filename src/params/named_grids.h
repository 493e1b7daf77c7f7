/* The sections [grid.NAME], each a further stream of sampled grids. Their keys are those of
 * output.grid_*, under other names. */
#pragma once

#include "src/params/keys.h"

#define GRID_PREFIX "grid."

enum grid_key {
    GRID_INTERVAL,
    GRID_CELLS,
    GRID_LOWER,
    GRID_UPPER,
    GRID_PRECISION,
    GRID_FIELDS,
    GRID_KEYS
};

struct grid_key_name {
    char text[sizeof GRID_PREFIX + MAX_NAME_LENGTH + sizeof ".precision"];
};

/* Such as "cells". */
const char *grid_key_word(enum grid_key key);

/* Such as grid.NAME.cells, or output.grid_cells for the stream that has no name. */
struct grid_key_name grid_key_name(const char *stream, enum grid_key key);

/* The key of the n-th named stream. It points to `name`. */
struct key named_grid_key(int n, enum grid_key key, const struct grid_key_name *name);

/* What keeps a stream from having this name, as the end of a sentence; or NULL. */
const char *named_grid_objection(const char *name);
