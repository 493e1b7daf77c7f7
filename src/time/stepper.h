/* What one step hands to the next, and how a new state is readied for a step. Collective. */
#pragma once

#include "src/time/local_steps.h"

/* Start from {0}. */
struct stepper {
    struct step_reduction found; /* in the solution's state */
    double last_step, longest_step;
    struct exact_sum floors[FLOOR_TOTALS]; /* this rank's */
    int64_t floorings;                     /* how often any rank's have grown */
    struct side_flows side_flows;
    int64_t retries;
    int64_t mended_cells; /* means of the gas that went bad in a stage, and were fixed in place */
    int64_t warm_steps;   /* in a row, that have had dual energy and not needed it */
    int64_t cell_stages, split_steps, dual_energy_steps; /* since the start or the resume */
    int64_t is_flooring;      /* the next step is not retried to spare the pressure floor */
    int64_t is_troubled;      /* too many cells were damped for linear faces to pay */
    struct findings findings; /* of the step under way */

    /* These count steps of the finest level. */
    int64_t finest_steps, last_finest_steps; /* in the whole run, and in the last step */
    int64_t next_finest_steps;               /* the most that the next step may have */
    int64_t pause;                           /* until the levels try their own steps again */
    double stepping_fraction;                /* of the cells in a recent one, for the forecast */
    struct local_steps local;
};

/* Whether the last step has ended a span of so many finest steps. */
static inline bool stepper_has_passed(const struct stepper *stepper, int64_t span)
{
    return stepper->finest_steps % span < stepper->last_finest_steps;
}

void stepper_free(struct stepper *stepper);
void stepper_archive(struct stepper *stepper, const struct solution *solution,
                     struct archive *archive);

/* What a loaded archive tells of the local steps up to its `step`. */
struct stepping_record {
    double finest_steps; /* in one step */
    double stepping_fraction;
};

struct stepping_record stepper_record_of(struct archive archive, int64_t step);

/* The totals of all ranks. */
void stepper_sum_floors(const struct stepper *stepper, double totals[FLOOR_TOTALS]);

/* Floors and limits a freshly projected state. */
bool step_prepare_first(struct stepper *stepper, struct solution *solution,
                        const struct terms *terms, struct error *error);

/* Keeps a state on a new mesh positive, in the new cells and at the new points of hanging faces. */
bool step_prepare_adapted(struct stepper *stepper, struct solution *solution, struct error *error);

/* For a state that was saved after a step, which it leaves alone. */
void step_prepare_resumed(struct stepper *stepper, struct solution *solution);

/* What an attempt did to the cell means, from the best to the worst; or why it does not count. */
enum outcome { CLEAN, PRESSURE_FLOORED, DENSITY_FLOORED, INVALID, TOO_COLD, TOO_LONG };

/* The step's global reduction. */
enum outcome stepper_share_findings(struct findings *findings, struct solution *solution);

/* Makes the findings of the step under way those of the solution's state. */
void stepper_accept_findings(struct stepper *stepper, struct solution *solution);

/* Fails, and names the invalid cell of the `subject`. */
bool stepper_refuse_invalid_cell(const struct findings *findings, const struct solution *solution,
                                 enum status status, const char *subject, struct error *error);
