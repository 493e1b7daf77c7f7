/* Subcycling by level (Berger and Colella 1989). A level takes a step, and the next finer one then
 * catches up in one or two. No global reduction comes between. Every rank calls these. */
#pragma once

#include "src/dg/levels/hierarchy.h"
#include "src/time/schedule.h"
#include "src/time/stage.h"

/* Start from {0}. */
struct local_steps {
    struct hierarchy hierarchy;
    struct findings *findings;          /* [level]: of the attempt under way */
    struct blend blends[3][MAX_STAGES]; /* of a lone fine step, and then of each of two */
};

void local_steps_free(struct local_steps *local);

/* Readies the levels for the solution's mesh. It may move the registers. */
bool local_steps_prepare(struct local_steps *local, struct solution *solution,
                         const struct schedule *schedule, struct error *error);

/* Takes the place of an attempt's stages, and of its local terms' changes. */
void local_steps_run(struct local_steps *local, struct solution *solution,
                     const struct attempt *attempt, const struct schedule *schedule);

/* Gives the leaves the deficits that their levels have noted, if the attempt has found any. */
void local_steps_fetch_deficits(const struct local_steps *local, const struct mesh *leaves,
                                deficit_list *deficits);
