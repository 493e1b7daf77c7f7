/* The fields of the mesh in a snapshot: /fields/NAME, as [cell][row][mode]. */
#pragma once

#include "src/dg/solution.h"
#include "src/io/snapshots/slabs.h"

/* Not collective. */
int64_t field_file_bytes(const struct solution *solution);

/* First rank only. These create the datasets, empty, and give them their checksums. */
bool field_file_lay_out(hid_t file, const struct solution *solution);
bool field_file_seal(hid_t file, const struct solution *solution, const int64_t *checksums);

/* Collective. Gives a CRC-32 for each field. */
bool field_file_fill(const struct h5_filler *filler, const struct solution *solution,
                     int64_t *checksums);

/* Collective. The file's mesh has been doubled so often, and its order may be lower. A field that
 * it lacks stays zero. */
bool field_file_read(struct solution *solution, const char *path, int doublings,
                     struct error *error);
