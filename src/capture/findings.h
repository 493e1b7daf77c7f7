/* What every pass over the cells does with a new batch: floors it, and gathers what it finds. */
#pragma once

#include "src/run/solver.h"

struct sweep {
    struct solver *solver;
    double invalid_rank; /* for struct survey's `invalid` */
    double carry_over;   /* of what floors inject */
    bool lends;          /* that is a debt, to be repaid at the end of the step */
    bool surveys;

    /* Of a stage only. */
    const struct stage *stage;
    double time_step;
    batch_visitor *visit;
};

/* One block's part in a sweep. */
struct pass {
    const struct sweep *sweep;
    struct survey survey;
};

/* Floors the means, and marks the batch for the limiters. Only the findings of `lanes` count. */
void pass_inspect_lanes(struct pass *pass, int64_t batch, unsigned lanes, double *weights);

/* The same for all lanes, with their speeds if the sweep surveys. */
void pass_inspect_batch(struct pass *pass, int64_t batch, double *state,
                        const double *mean_divergence);

/* Adds a finished block's findings to the step's. */
void pass_merge(const struct pass *pass);
