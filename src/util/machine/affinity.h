/* Which cores the threads may run on. */
#pragma once

#include <mpi.h>
#include <stdbool.h>

struct affinity {
    char cores[200]; /* of this rank's threads, as in "0 1", or "0-7" if they all share one set */
    bool is_crowded; /* somewhere in the run, threads must share a core */
    bool leaves_cores_idle; /* some share a core's hyperthreads, while other cores have none */
};

/* Collective. `node` holds the ranks of this node. */
struct affinity affinity_find(MPI_Comm node);

/* Whether the threads' `load` on each of the `cpus` puts more than one on some physical core, and
 * none on another. `directory` is /sys/devices/system/cpu. */
bool affinity_leaves_cores_idle(const char *directory, const double *load, int cpus);
