/* Moves the rows of one of the cells' datasets, a slab at a time, and checksums them. Collective.
 */
#pragma once

#include "src/io/header.h"

/* Fills or uses `count` rows, which are this rank's from `done` on. */
typedef void slab_visitor(int64_t done, int64_t count, void *rows, void *context);

struct slabs {
    hid_t file;
    const struct header *header;
    int64_t first, count; /* this rank's rows */
    void *context;
};

/* Each gives the CRC-32 of the whole dataset, or -1 if any rank failed. */
int64_t slabs_write(struct slabs slabs, enum cell_dataset dataset, slab_visitor *fill);
int64_t slabs_read(struct slabs slabs, enum cell_dataset dataset, slab_visitor *use);

int64_t slabs_row_bytes(const struct header *header, enum cell_dataset dataset);
