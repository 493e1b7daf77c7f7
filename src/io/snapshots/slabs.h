/* Moves the rows of a dataset, a slab at a time, and checksums them. Collective. */
#pragma once

#include "src/io/snapshots/header.h"
#include "src/util/files/h5_filler.h"

/* Fills or uses `count` rows, which are this rank's from `done` on. */
typedef void slab_visitor(int64_t done, int64_t count, void *rows, void *context);

struct slab_dataset {
    const char *name;
    hid_t type;
    int64_t rows, row_bytes;
};

/* Not collective. */
struct slab_dataset slabs_of_cells(const struct header *header, enum cell_dataset dataset);

struct slabs {
    hid_t file;                     /* to read from */
    const struct h5_filler *filler; /* to write to */
    int64_t first, count;           /* this rank's rows */
    void *context;
    int64_t bytes; /* of a slab, at most; below MPI's 2 GiB */
};

/* Each gives the CRC-32 of the whole dataset, or -1 if any rank failed. */
int64_t slabs_write(struct slabs slabs, struct slab_dataset dataset, slab_visitor *fill);
int64_t slabs_read(struct slabs slabs, struct slab_dataset dataset, slab_visitor *use);
