/* The steps that a run will take on its base grid, found without making its mesh. */
#pragma once

#include "src/dg/solution.h"

/* How far a run has come. */
struct run_mark {
    double time;
    int64_t step;
};

struct step_estimate {
    struct run_mark from;
    double steps;
    double least, most;            /* the likely range, or 0 if it is not known */
    double cells;                  /* if the steps were measured, those of the state; else 0 */
    double stepping_fraction;      /* and how many of them take each finest step */
    double first_step;             /* from the initial state, and from any inflow beside it */
    struct lodestone_gas mean_gas; /* of that state, at rest and with the rms field along x */
};

/* It samples the initial state at up to 2^18 cell centres. Without driving, the first step is taken
 * to last. */
struct step_estimate estimate_steps(const struct solution *solution);

/* The fewest that a run could take, by its diffusion and by the mean sound speed. Before there is a
 * state, that is known only of an isothermal gas. `cause` names what sets them. */
double estimate_fewest_steps(const struct solution *solution, struct run_mark from,
                             const char **cause);
