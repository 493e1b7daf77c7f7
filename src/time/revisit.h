/* Passes over a whole state outside the stages. Every rank calls these. What they find is for the
 * caller to reduce. */
#pragma once

#include "src/time/stage.h"

/* Lets each term alter a step's result, keeps that admissible, and finds its speeds again. */
void revisit_change(struct solution *solution, const struct attempt *attempt,
                    struct stored *result);

/* Finds the speeds and the stray scalars of a result that the levels have made. */
void revisit_result(struct solution *solution, const struct attempt *attempt,
                    struct stored *result);

/* Fixes the bad means of a step's result where they are, floors those that are left, and finds its
 * speeds again. The findings must have been reduced. */
void revisit_fix_positivity(struct solution *solution, const struct attempt *attempt,
                            struct stored *result);

/* Floors a state that no stage made, finds its speeds, and marks it for the limiters.
 * `has_heated` is as in struct pass. */
void revisit_inspect(struct solution *solution, struct findings *findings, bool has_heated);

/* Only finds its speeds. */
void revisit_speeds(const struct solution *solution, struct step_reduction *found);

/* Lets the terms couple the parts that have just ended a step. Each part has its own `findings`. */
void revisit_synchronize(const struct sync_point *point, struct findings *findings);
