/* What two levels tell each other in a step of the coarser. That comes first, and goes by a
 * prediction of the fine traces. The fine ghosts then follow its stages, and at the end the coarse
 * leaves take the fine fluxes in place of their own. */
#pragma once

#include "src/dg/levels/level.h"
#include "src/dg/sweep/walk.h"

/* The exact terms' own solution for a batch of cells. With no such terms it is NULL. */
struct drift {
    void (*evolve)(const void *context, double duration, struct stored *coefficients);
    const void *context;
};

/* The coarse states that make up a fine stage's ghosts: the stages' inputs, and then the result. */
struct blend {
    int state[BLENDED];
    double weight[BLENDED];
};

/* Every rank calls the first before the coarse step, and the second after it. */
void coupling_send_fine_traces(struct level *fine, struct level *coarse);
void coupling_send_coarse_traces(const struct level *coarse, struct level *fine, int states);

/* One of the states of a level's step. */
struct moment {
    int state, states;
    const struct stored *coefficients;
    double elapsed, coarse_elapsed; /* in its own step, and in the coarser level's */
};

/* Notes its traces for the finer level. If it is a stage's input, it gives that level's ghosts
 * theirs. */
void coupling_follow_state(struct level *level, struct moment moment, struct drift drift);

/* Gives the coarser level's ghosts their traces. */
void coupling_blend_traces(struct level *level, struct moment moment, struct blend blend,
                           struct drift drift);

/* A stage's part in the tallies of a level's fluxes. The first of a coarse step starts them. */
struct tallying {
    const struct level *level;
    double duration;
    bool starts_outer, starts_inner;
};

/* Any thread calls these for each batch of the stage, before and after its own work. */
void coupling_prefetch(const struct tallying *tallying, const struct walk *walk);
void coupling_tally(const struct tallying *tallying, const struct walk *walk);

/* Before fluxes of another time are added. A tally that `starts` then has nothing to move. */
void coupling_move_tallies(struct interface *interface, const struct domain *domain,
                           struct drift drift, double time, bool starts);

/* Is given a batch that has changed in some lanes, and a copy of it from before. Any
 * thread calls it. */
typedef void lane_settler(void *context, int64_t batch, unsigned lanes,
                          const struct stored *before);

/* Every rank calls this once both levels, and their tallies, have reached the same time. */
void coupling_reflux(struct level *coarse, struct level *fine, lane_settler *settle, void *context);
