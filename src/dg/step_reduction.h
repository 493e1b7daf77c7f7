/* What a step must know about the whole mesh. It travels in the step's one global reduction. */
#pragma once

#include "src/dg/domain.h"
#include "src/dg/rate_tail.h"
#include "src/params/config.h"

/* The largest value of something, and the first cell along the curve that has it. */
struct extreme {
    double value;
    struct leaf cell;
};

/* Start from {0}. */
struct step_reduction {
    struct extreme crossing_rate, signal_speed, powell_rate; /* as in struct signal_speeds */
    struct extreme invalid; /* positive if a cell is invalid; larger for an earlier stage */
    struct extreme floored; /* what a floor has added to a cell, over that floor */
    struct extreme of_physics[MAX_PHYSICS]; /* whatever each notes, by its physics_number */
    struct rate_tail tail;                  /* of the cells' crossing rates, over rate_scale */
    int64_t finest_level, level_cells[MAX_LEVELS + 1];
    double level_rate[MAX_LEVELS + 1]; /* the fastest crossing rate of each */
    double courant; /* the most that a level's own step has left, over what that step allows for */
    int64_t slowed_cells;              /* in the last stage */
    int64_t damped_cells;              /* by the modal limiter, in the last stage */
    int64_t limited_cells;             /* in the last stage */
    int64_t floored_cells, thin_cells; /* in any stage; a thin one had its density floored */
    int64_t deficits;                  /* means that a stage has raised, to be repaid */
    int64_t stray_cells;               /* whose scalars' means end the step out of bounds */
    int64_t cold_cells;                /* positive if the step has needed dual energy */
    struct scalar_bounds scalars;      /* that have flowed in */
    int64_t has_shocks;                /* it is set after the reduction */
    uint64_t requests;                 /* the bits that any rank has set */
};

void reduction_note(struct extreme *extreme, double value, struct leaf cell);

/* The mean div B of a batch, where no sweep over its faces has found it. */
extern const double NO_DIVERGENCE[MAX_LANES];

/* These note the signal speeds of one lane, and of one batch. */
void reduction_cell(struct step_reduction *found, const struct signal_speeds *speeds, int lane,
                    struct leaf cell);
void reduction_batch(struct step_reduction *found, const struct domain *domain,
                     const struct stage_parameters *now, int64_t batch,
                     const struct stored *coefficients, const double *mean_divergence);

/* Before a pass that changes every cell, and notes its speeds again. */
void reduction_forget_speeds(struct step_reduction *found);

void reduction_merge(struct step_reduction *found, const struct step_reduction *other);

/* Collective. */
void reduction_share(struct step_reduction *found);

/* Lets a shared one take more findings and be reduced again, without counting twice. */
void reduction_unshare(struct step_reduction *found);
