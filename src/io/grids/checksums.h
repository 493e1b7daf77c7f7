/* zlib's CRC-32 of each field of a grid, from tiles that the ranks make in any order. */
#pragma once

#include "src/io/grids/pieces.h"

int64_t checksum_of_reals(const double *values, int64_t count);

/* Adds a canvas, whose values take `size` bytes each. The checksums start from 0. */
void checksums_add(const struct canvas *canvas, int64_t size, int64_t *checksums);

/* Collective, once all canvases are added. */
void checksums_join(int64_t *checksums, int fields);
