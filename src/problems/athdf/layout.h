/* Where the mesh blocks of an .athdf file lie. Each rank holds this list, but none of their data.
 */
#pragma once

#include "src/util/files/h5.h"

struct athdf_block {
    int64_t level, place[3]; /* counted in blocks of its level */
    int64_t row;             /* in the file's datasets */
};

struct athdf_layout {
    int dimensions, levels;
    double lower[3], upper[3];
    int64_t root_cells[3];
    int64_t stored[3], ghosts[3], cells[3]; /* of a block: stored = cells + 2 ghosts */
    int64_t count;
    struct athdf_block *blocks; /* sorted; the caller frees them, even after a failure */
};

/* Refuses a file whose blocks do not fill a uniform Cartesian box exactly once. */
bool athdf_layout_read(struct athdf_layout *layout, hid_t file, const char *path,
                       struct error *error);

/* The block that holds a cell of the finest level. */
const struct athdf_block *athdf_layout_find(const struct athdf_layout *layout,
                                            const int64_t finest[3]);

/* An attribute of fixed-length strings. Returns their count, or -1. */
typedef char athdf_word[32];
int athdf_read_words(hid_t file, const char *name, int room, athdf_word *words);
