/* Everything in a snapshot or checkpoint but its cells. */
#pragma once

#include "src/files/h5.h"
#include "src/run/solver.h"

enum { SNAPSHOT_FORMAT_VERSION = 1 };

/* The outputs that are written every so much simulated time. */
enum stream { STREAM_HISTORY, STREAM_SPECTRUM, STREAM_SNAPSHOT, STREAM_GRID, STREAMS };

/* How many of each there have been, and when the last was. */
struct streams {
    int64_t count[STREAMS], step[STREAMS];
    double time[STREAMS];
};

/* What the next step needs beyond the cells, to give the same bits. */
struct restart {
    double last_step, longest_step;
    double density_scale, pressure_scale;
    double cleaning_speed;
    double powell_rate;
    int64_t powell_cell[1 + MAX_DIMENSIONS]; /* its level and index */
    int64_t limited_cells, retries, mended_cells, is_flooring;
    int64_t fixed_sides;                  /* the fingerprint of their state, or 0 */
    double scalar_bounds[MAX_SCALARS][2]; /* the least and the most */
    int64_t floors[FLOOR_TOTALS][EXACT_SUM_DIGITS];
    struct streams streams;
    double log_gain, injected_energy;
    double force_start, force_tick_length; /* the length is 0 with no driving */
    int64_t force_tick;
};

/* The datasets with one row for each cell. */
enum cell_dataset { CELL_LEVEL, CELL_INDEX, CELL_WEIGHTS, CELL_DATASETS };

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
    struct restart restart;
};

/* The row of the cell that each variable of the file is, and its name. */
struct variables {
    int row[MAX_ROWS];
    const char *name[MAX_ROWS];
};

struct variables header_variables(const struct scheme *scheme);

/* Collective. Has no checksums yet. */
struct header header_of(const struct solver *solver, const struct streams *streams);

/* Gives the solver, which has its mesh, the restart values. */
void header_apply(const struct header *header, struct solver *solver);

/* One rank. Also creates the cells' datasets, empty. */
bool header_write(hid_t file, const struct header *header, const struct solver *solver);

/* One rank. Checks only that things are there; see validate.h. The caller frees `parameters`. */
bool header_read(const char *path, struct header *header, char **parameters, struct error *error);
