/* The potential of one density, with its rate of change. Every rank calls these. */
#pragma once

#include "src/physics/self_gravity/poisson/multigrid.h"

/* Each tier has its own time. The arrays are like the multigrid's. */
struct potential {
    double *value, *rate;
    double mass; /* in the box, at the last solve of all tiers */
};

/* The tiers from the `first` on have reached a new time. */
struct advance {
    int first;
    double elapsed[MAX_TIERS]; /* since each tier's own time */
    double span[MAX_TIERS];    /* over which its rate is to be taken; infinite keeps that */
};

/* Gives it zeros on the multigrid's mesh, in place of what it had. */
void potential_place(struct potential *potential, const struct multigrid *multigrid);
void potential_free(struct potential *potential);

/* The multigrid's source must hold the density of those tiers' gas. Gives what multigrid_solve
 * does.
 */
int64_t potential_solve(struct potential *potential, struct multigrid *multigrid,
                        const struct advance *advance, double constant, struct solving solving);

/* Sets the multigrid's potential to the sum of some, as they are `elapsed[tier]` on, in the tiers
 * that touch the `first`. With NULL for that it sums their rates. */
void potential_sum(struct multigrid *multigrid, const struct potential *potentials, int count,
                   int first, const double *elapsed);

/* The acceleration in 3D from a mass in the middle of the box, beyond the outermost tier. */
void potential_far_pull(const struct tiers *tiers, double g_times_mass, const double position[3],
                        double pull[3]);
