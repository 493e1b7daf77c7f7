/* One Runge-Kutta stage over the whole mesh. Every rank calls these, but neither reduces. */
#pragma once

#include "src/dg/levels/coupling.h"
#include "src/limiters/findings.h"
#include "src/physics/diffusion/heat.h"
#include "src/physics/terms.h"
#include "src/time/integrator.h"

/* One try at a step. */
struct attempt {
    const struct integrator *integrator;
    const struct terms *terms;
    struct stage_parameters start;
    double length, end; /* the end is the time that it lands on exactly */
    struct findings *findings;
    struct heat *heat;
    bool is_split;                   /* the stages leave diffusion out */
    const struct stored *source;     /* steady rates that they add in its place, or NULL */
    struct slowing slowing;          /* with a rate of 0 if the step suits all cells */
    const struct tallying *tallying; /* of the stage, if the solution is one level's */
};

/* Whether a cell mean that goes bad is fixed in place. */
static inline bool stage_fixes_means(const struct solution *solution)
{
    return scheme_damps_modes(&solution->scheme) && solution->config->scheme.mending_rounds > 0;
}

static inline bool stage_fixes_gas(const struct solution *solution)
{
    return stage_fixes_means(solution) && solution->scheme.positivity;
}

/* The cells of a batch whose scalars' means are out of bounds, if they are to be fixed. */
int stage_count_strays(const struct solution *solution, const struct stage_parameters *now,
                       int64_t batch, const struct stored *coefficients);

/* Advances, inspects and limits. Returns the stage's new state. */
struct stored *stage_run(struct solution *solution, const struct attempt *attempt, int stage);
void stage_run_all(struct solution *solution, const struct attempt *attempt);

/* Moves the open boundaries and the clock on, and makes the attempt's result the state. */
void stage_finish_step(struct solution *solution, const struct attempt *attempt);

/* Finds the state's speeds and div B, which otherwise comes from the previous step's faces. */
void stage_probe(struct solution *solution, const struct terms *terms, struct findings *findings);
