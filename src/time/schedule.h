/* Chooses how many steps each level takes within one step of the coarsest. It goes by the counts of
 * cells, and never by the clock, so the choice is the same on any ranks. */
#pragma once

#include "src/time/step_size.h"

struct schedule {
    double length; /* 0 if all levels take one step together, on the leaves */
    int coarsest, finest;
    int64_t steps[MAX_LEVELS + 1]; /* the same as the level's before, or twice as many */
};

static inline int64_t schedule_finest_steps(const struct schedule *schedule)
{
    return schedule->length > 0.0 ? schedule->steps[schedule->finest] : 1;
}

/* The cheapest with at most so many finest steps, on the way to a stop that is `remaining` away. */
struct schedule schedule_choose(const struct solution *solution, const struct terms *terms,
                                const struct step_reduction *found, struct allowed_steps allowed,
                                double remaining, int64_t most_steps);

/* How many finest steps would pay. An adaptive mesh must be made to last for them. */
int64_t schedule_good_steps(const struct solution *solution, const struct terms *terms,
                            const struct step_reduction *found, struct allowed_steps allowed);

/* Of all levels together. */
int64_t schedule_cell_steps(const struct schedule *schedule, const struct step_reduction *found);
