/* One rank of a periodic run of turbulence, made without the others. */
#pragma once

#include "src/app/run/run.h"

struct stand_in {
    struct config config;
    struct run run;
};

/* With its mesh and its gas. `cells` is the whole run's, along each axis. */
struct stand_in *stand_in_new(int cells, int rank, int ranks);

/* Starts the driving, and gets ready for the first step. */
void stand_in_prepare(struct stand_in *stand_in);

void stand_in_free(struct stand_in *stand_in);
