/* Takes time steps, and readies a state for the next one. Collective. */
#pragma once

#include "src/time/stage.h"

/* Start from {0}. */
struct stepper {
    struct step_reduction found; /* in the solution's state */
    double last_step, longest_step;
    struct exact_sum floors[FLOOR_TOTALS]; /* this rank's */
    int64_t floorings;                     /* how often any rank's have grown */
    int64_t retries;
    int64_t mended_cells; /* means of the gas that went bad in a stage, and were cured in place */
    int64_t warm_steps;   /* in a row, that have had dual energy and not needed it */
    int64_t cell_stages, split_steps, dual_energy_steps; /* since the start or the resume */
    struct heat heat;
    int64_t is_flooring;      /* the next step is not retried to spare the pressure floor */
    int64_t is_rough;         /* too many cells were damped for linear faces to pay */
    struct findings findings; /* of the step under way */
};

void stepper_free(struct stepper *stepper);
void stepper_archive(struct stepper *stepper, const struct config *config, struct archive *archive);

/* The totals of all ranks. */
void stepper_sum_floors(const struct stepper *stepper, double totals[FLOOR_TOTALS]);

/* Floors and limits a freshly projected state. */
bool step_prepare_first(struct stepper *stepper, struct solution *solution,
                        const struct terms *terms, struct error *error);

/* Keeps a state on a new mesh positive, in the new cells and at the new points of hanging faces. */
bool step_prepare_adapted(struct stepper *stepper, struct solution *solution, struct error *error);

/* For a state that was saved after a step, which it leaves alone. */
void step_prepare_resumed(struct stepper *stepper, struct solution *solution);

/* Takes one step, but not past `until`. Afterwards `found` has the `requests` of all ranks. On
 * failure the solution keeps the last good state. */
bool step_take(struct stepper *stepper, struct solution *solution, const struct terms *terms,
               double until, unsigned requests, struct error *error);
