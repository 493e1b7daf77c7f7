/* The cells that fields have beyond the box, in a snapshot: /outer/NAME_N, as [cell][number]. */
#pragma once

#include "src/dg/solution.h"
#include "src/io/snapshots/slabs.h"

/* As in field_file.h. Each struct outer_cells keeps its own checksum. */
int64_t outer_file_bytes(const struct solution *solution);
bool outer_file_lay_out(hid_t file, const struct solution *solution);
bool outer_file_fill(const struct h5_filler *filler, const struct solution *solution);
bool outer_file_seal(hid_t file, const struct solution *solution);

/* Collective. It skips those that the file lacks in this shape, and fails if one is corrupt. */
bool outer_file_read(hid_t file, const struct mesh_field *field, int64_t slab_bytes);
