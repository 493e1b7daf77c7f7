/* The memory that a run will need, found without making its mesh. */
#pragma once

#include "src/params/config.h"
#include "src/util/error.h"

int64_t estimate_bytes_per_cell(const struct config *config);

/* Of the cells, the tracers and the samples of the spectra, summed over the ranks. */
double estimate_bytes(const struct config *config, double cells);

/* The cells of the base grid and of the box of static refinement. */
double estimate_least_cells(const struct config *config);

/* In bytes. */
struct rank_memory {
    double program; /* with its libraries, as on this machine */
    double mesh;    /* its cells and their ghosts */
    double tracers; /* an equal share of them */
    double snapshot, spectrum, statistics, grid, tracer_file; /* held only while one is written */
};

/* For a mesh of so many cells in all. */
struct rank_memory estimate_fullest_rank(const struct config *config, double cells, int ranks);
double rank_memory_peak(struct rank_memory memory);

/* Collective. Whether so many cells fit in the memory of these ranks. */
bool estimate_fits_in_memory(const struct config *config, double cells, struct error *error);
