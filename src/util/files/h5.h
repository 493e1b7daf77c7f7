/* Small steps of the HDF5 library. Each returns false or a negative id on failure, prints nothing,
 * and accepts a negative id, so a sequence needs only one check. */
#pragma once

#include <hdf5.h>
#include <stdint.h>

#include "src/util/error.h"
#include "src/util/files/io_tuning.h"

/* Call before MPI starts. HDF5 then cleans up neither at exit nor when MPI ends, which would crash
 * on a file that it had failed to close. */
void h5_start(void);

/* These three are for one rank alone. A new file has checksums on its metadata, and each dataset of
 * `alignment` bytes or more begins at a multiple of that. */
hid_t h5_create(const char *path, int64_t alignment);
hid_t h5_open_to_change(const char *path);
hid_t h5_open_to_read(const char *path, struct error *error);

/* Opens an existing file on all ranks together, to read it. */
hid_t h5_open_parallel(const char *path, const struct io_tuning *tuning);

/* Collective. Opens a dataset of such a file, whose metadata the first rank reads for all. That
 * rank must have opened it before, since a failed read there would leave the others waiting. */
hid_t h5_open_together(hid_t file, const char *name);

/* Creates or overwrites an attribute of the group or dataset `object`; "/" is the file's own. A
 * `count` of 0 writes a scalar. */
bool h5_write_attribute(hid_t file, const char *object, const char *name, hid_t type, int count,
                        const void *values);
bool h5_write_names(hid_t file, const char *name, int count, const char *const *names);

/* The same as words of a fixed length, of at most 20 characters. */
bool h5_write_words(hid_t file, const char *name, int count, const char *const *words);

/* Returns how many numbers it read, or -1 if there are more than `room`. */
int h5_read_attribute(hid_t file, const char *object, const char *name, hid_t type, int room,
                      void *values);

bool h5_write_text(hid_t file, const char *name, const char *text);

/* NULL unless it is one string of at most `limit` bytes. The caller frees it. */
char *h5_read_text(hid_t file, const char *name, int64_t limit);

/* Creates a contiguous dataset with its place in the file fixed, and fills it if `values` is not
 * NULL. */
bool h5_create_array(hid_t file, const char *name, hid_t type, int rank, const hsize_t *shape,
                     const void *values);

/* The rank is -1 if there is no such dataset, or it is a null one. Gives the first four sizes. */
struct h5_shape {
    int rank;
    H5T_class_t kind;
    int64_t size[4];
};

struct h5_shape h5_dataset_shape(hid_t file, const char *name);

/* Reads a whole dataset, whose shape the caller has checked. */
bool h5_read_array(hid_t file, const char *name, hid_t type, void *values);

/* Opens a dataset with room for up to `most_bytes` of its chunks: enough that reading it in boxes
 * of `side`, along a space-filling curve, unpacks each chunk about once. */
hid_t h5_open_for_boxes(hid_t file, const char *name, int64_t side, double most_bytes);

/* Reads a box of an open dataset into the corner of a cube of `side` doubles along each axis. */
bool h5_read_box(hid_t dataset, const int64_t *corner, const int64_t *count, int64_t side,
                 double *values);

/* Reads `count` rows of an open dataset, from row `first` on. */
bool h5_read_rows(hid_t dataset, hid_t type, int64_t first, int64_t count, void *values);
