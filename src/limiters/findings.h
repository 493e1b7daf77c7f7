/* What every pass over the cells does with a new batch: floors it, and gathers what it finds. */
#pragma once

#include "src/dg/step_reduction.h"
#include "src/dg/sweep/side_flows.h"
#include "src/limiters/deficits.h"
#include "src/util/exact_sum.h"

/* What floors have done to cell means. */
enum floor_total { FLOOR_COUNT, FLOOR_MASS, FLOOR_ENERGY, FLOOR_TOTALS };

/* What the passes of one step have found on this rank. */
struct findings {
    struct step_reduction reduction;
    struct exact_sum floors[FLOOR_TOTALS];
    struct side_flows side_flows;
    deficit_list deficits;
};

/* Start from {0}. */
void findings_clear(struct findings *findings, unsigned requests);
void findings_free(struct findings *findings);

/* One pass over all cells. */
struct pass {
    const struct domain *domain;
    const struct stage_parameters *now;
    struct findings *findings;
    double invalid_rank; /* for the reduction's `invalid` */
    double carry_over;   /* of what floors inject */
    bool notes_deficits; /* that is a deficit, to be repaid at the end of the step */
    bool notes_speeds;   /* it may be the last of its step */
    bool has_heated;     /* the total energy gives the heat, wherever its round-off allows */
};

/* Floors the means, and marks the batch for the limiters. Only the findings of `lanes` count.
 * `found` is the block's own. `cells` is what a stage made the batch of, or NULL.
 *
 * With dual energy it limits for positivity itself, and returns the lanes that this changed. */
unsigned pass_inspect_lanes(const struct pass *pass, int64_t batch, unsigned lanes,
                            const struct cell_batch *cells, struct stored *coefficients,
                            struct step_reduction *found);

/* The same for all lanes, with their speeds if the pass notes them. */
unsigned pass_inspect_batch(const struct pass *pass, int64_t batch, const struct cell_batch *cells,
                            struct stored *state, const double *mean_divergence,
                            struct step_reduction *found);

/* Floors and limits the `lanes` of a batch that have changed outside a stage, and no others. */
void pass_settle_lanes(const struct pass *pass, int64_t batch, unsigned lanes,
                       struct stored *coefficients, struct step_reduction *found);

/* Adds a finished block's findings to the step's. */
void pass_merge(const struct pass *pass, const struct step_reduction *found);
