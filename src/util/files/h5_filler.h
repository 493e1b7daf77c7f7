/* Fills the contiguous datasets of a finished HDF5 file from all ranks, straight through MPI-IO.
 *
 * If one rank's write fails, HDF5's own parallel writes leave the others waiting for ever, in
 * H5Dwrite or in H5Fclose. Here no write is collective, and none touches the metadata. */
#pragma once

#include "src/util/files/h5.h"

enum { MAX_FILLED_DATASETS = 48, MAX_FILLED_AXES = 5 };

/* Start from {0}. */
struct h5_filler {
    MPI_File file;
    int count;
    struct h5_place {
        char name[32];
        int axes;
        int64_t offset, item_bytes, shape[MAX_FILLED_AXES];
    } places[MAX_FILLED_DATASETS];
};

/* First rank only. Creates an empty file through MPI-IO, since its stripes are fixed at its birth.
 */
bool h5_filler_create(const char *path, MPI_Info info);

/* First rank only. Notes where the datasets of the open `file` lie. */
bool h5_filler_survey(struct h5_filler *filler, hid_t file);

/* Collective, once HDF5 has closed the file. Closing waits until all is on disk. */
bool h5_filler_open(struct h5_filler *filler, const char *path, MPI_Info info);
bool h5_filler_close(struct h5_filler *filler);

/* Writes a box along the first `axes` axes, and all of the others. It may be empty. The values have
 * the type that the dataset was created with. */
bool h5_filler_write(const struct h5_filler *filler, const char *name, int axes,
                     const int64_t *corner, const int64_t *count, const void *values);
