/* Small steps of the HDF5 library. Each returns false or a negative id on failure, prints nothing,
 * and accepts a negative id, so a sequence needs only one check. */
#pragma once

#include <hdf5.h>
#include <stdbool.h>
#include <stdint.h>

/* Call before any other HDF5 function. */
void h5_start(void);

/* Opens an existing file on all ranks together. */
hid_t h5_open_parallel(const char *path, unsigned mode);

/* A `count` of 0 writes a scalar. */
bool h5_write_attribute(hid_t file, const char *name, hid_t type, int count, const void *values);
bool h5_write_names(hid_t file, const char *name, int count, const char *const *names);

bool h5_write_text(hid_t file, const char *name, const char *text);

/* Creates a contiguous dataset with its place in the file fixed, and fills it if `values` is not
 * NULL. */
bool h5_create_array(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                     const void *values);

/* Collective. Writes `count` rows, possibly none, from row `first` on. */
bool h5_write_rows(hid_t file, const char *name, hid_t type, int64_t first, int64_t count,
                   const void *values);
