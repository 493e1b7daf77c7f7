/* What a snapshot or checkpoint says of itself. */
#pragma once

#include "src/dg/solution.h"
#include "src/util/files/h5.h"

/* A file takes the lowest version that can hold it. The second has the rows of the dual energy. */
enum { FIRST_FORMAT_VERSION = 1, DUAL_ENERGY_FORMAT_VERSION = 2, SNAPSHOT_FORMAT_VERSION = 2 };

/* The one dataset of /restart that is spread over the ranks, and so is not in the archive. */
#define EXTERIOR_DATASET "sides"

/* The datasets with one row for each cell. */
enum cell_dataset { CELL_LEVEL, CELL_INDEX, CELL_COEFFICIENTS, CELL_DATASETS };

extern const char *const CELL_DATASET_NAMES[CELL_DATASETS];

struct header {
    int64_t version, step, order, dimensions;
    double time;
    int64_t cells[MAX_DIMENSIONS];
    double lower[MAX_DIMENSIONS], upper[MAX_DIMENSIONS];
    struct h5_shape shape[CELL_DATASETS];
    int64_t checksum[CELL_DATASETS]; /* CRC-32, or -1 where the file has none */
    int64_t degrees[MAX_MODES * MAX_DIMENSIONS];
    int64_t has_restart;
};

/* The row of the cell that each variable of the file is, and its name. */
struct variables {
    int row[MAX_ROWS];
    const char *name[MAX_ROWS];
};

struct variables header_variables(const struct scheme *scheme);

static inline bool header_has_dual_energy(const struct header *header)
{
    return header->version == DUAL_ENERGY_FORMAT_VERSION;
}

/* Has no checksums yet. */
struct header header_of(const struct solution *solution);

/* One rank. Also creates the cells' datasets, empty. */
bool header_write(hid_t file, const struct header *header, const struct solution *solution);

/* One rank. Checks only that things are there; see validate.h. The caller frees `parameters` and
 * the archive. */
bool header_read(const char *path, struct header *header, char **parameters,
                 struct archive *archive, struct error *error);
