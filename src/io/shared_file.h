/* Writes an HDF5 file from all ranks. It gets its name only once it is whole. Collective. */
#pragma once

#include "src/base/h5.h"

/* Returns false if any of its writes failed. */
typedef bool file_writer(hid_t file, void *context);

struct shared_file {
    int64_t bytes;        /* of its datasets */
    file_writer *lay_out; /* on the first rank alone; creates every dataset */
    file_writer *fill;    /* on all ranks together */
    void *context;
};

bool shared_file_write(struct shared_file content, const char *path, struct error *error);
