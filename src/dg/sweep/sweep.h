/* One pass over the faces and cells of the whole mesh. It alone knows of the exchange, its overlap
 * with the arithmetic, and the threads. */
#pragma once

#include "src/dg/sweep/walk.h"

struct sweep {
    const struct stage_parameters *now;
    const struct stored *state;
    face_kernel *solve_faces;
    void (*task)(struct walk *walk, void *context); /* for each part of each block */
    void *context;

    /* If the tasks write the state of the very next sweep, and nothing else will touch that or use
     * the halo in between, it can be packed while it is in cache. */
    const struct stored *next_state;

    bool ignores_boundaries; /* their ghosts are not made, so `state` need not be a gas */
};

/* Every rank calls this. Gives the bounds of the scalars that the problem's sides let in. */
struct scalar_bounds sweep_run(struct domain *domain, const struct sweep *sweep);

/* The same, within whatever phase is being timed. */
void sweep_run_untimed(struct domain *domain, const struct sweep *sweep);
