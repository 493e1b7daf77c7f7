/* The exterior state of the open boundaries in a snapshot: /restart/sides, with one row for each
 * face. */
#pragma once

#include "src/dg/domain.h"
#include "src/io/snapshots/slabs.h"

struct exterior_file {
    struct slab_dataset dataset;
    int64_t first, count; /* this rank's rows */
};

/* Collective. A mesh with no such face has no dataset. */
struct exterior_file exterior_file_plan(const struct domain *domain);

/* First rank only. Creates the dataset, empty. */
bool exterior_file_lay_out(hid_t file, const struct exterior_file *plan);

/* Collective. Gives its CRC-32, or -1 on failure. */
int64_t exterior_file_fill(const struct h5_filler *filler, const struct exterior_file *plan,
                           const struct domain *domain, int64_t slab_bytes);

/* Collective. Leaves the sides without exterior state if the file has none. False if it is damaged.
 */
bool exterior_file_read(hid_t file, struct domain *domain, int64_t slab_bytes);
