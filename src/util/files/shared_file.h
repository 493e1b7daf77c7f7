/* Writes an HDF5 file from all ranks. It gets its name only once it is whole. Collective. */
#pragma once

#include "src/util/files/h5_filler.h"

/* Returns false if any of its writes failed. */
typedef bool file_writer(hid_t file, void *context);
typedef bool file_filler(const struct h5_filler *filler, void *context);

struct shared_file {
    int64_t bytes;        /* of its datasets */
    file_writer *lay_out; /* on the first rank alone; creates every dataset */
    file_filler *fill;    /* on all ranks together */
    file_writer *finish;  /* on the first rank alone, or NULL */
    void *context;
    struct io_tuning tuning;
};

bool shared_file_write(struct shared_file content, const char *path, struct error *error);
