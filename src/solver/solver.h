/* The state of a run. Its functions are collective, and fail on all ranks together. */
#pragma once

#include "src/base/exact_sum.h"
#include "src/solver/integrator.h"
#include "src/solver/survey.h"

enum phase {
    PHASE_SETUP,
    PHASE_UPDATE,
    PHASE_LIMIT,
    PHASE_HALO,
    PHASE_REDUCE,
    PHASE_ADAPT,
    PHASE_OUTPUT,
    PHASES
};

extern const char *const PHASE_NAMES[PHASES];

/* What this rank's floors have done to cell means. */
enum floor_total { FLOOR_COUNT, FLOOR_MASS, FLOOR_ENERGY, FLOOR_TOTALS };

/* The limiters that a batch is waiting for. */
enum { PENDING_SLOPES = 1, PENDING_POSITIVITY = 2 };

struct solver {
    const struct config *config;
    const struct integrator *integrator;
    struct scheme scheme;
    struct domain domain;

    double *registers[MAX_REGISTERS]; /* arrays of batches; the first is the state at `time` */
    int64_t capacity;                 /* batches that each has room for */
    unsigned char *pending;           /* [batch] */

    double time;
    int64_t step;
    double last_step, longest_step;
    struct survey survey; /* of the state at `time` */
    struct exact_sum floors[FLOOR_TOTALS];

    /* What the stages of the step under way have found on this rank. */
    struct survey step_survey;
    struct exact_sum step_floors[FLOOR_TOTALS];

    struct {
        int64_t meshes, repartitions; /* made by adapting */
        int64_t most_cells;
        double largest_imbalance; /* of the fullest rank's cells over the mean, less 1 */
    } adaptation;
    int64_t cell_stages;
    double seconds[PHASES], lap_start;
};

/* Sets up the problem's initial state. `config` must outlive the solver, which must not move.
 * Call solver_free even after a failure. */
bool solver_init(struct solver *solver, const struct config *config, struct error *error);
void solver_free(struct solver *solver);

/* The scheme that `config` asks for, without floors or cleaning speed. Not collective. */
void solver_scheme(const struct config *config, struct scheme *scheme);

/* An estimate of the bytes that the solver holds for each cell. Not collective. */
int64_t solver_bytes_per_cell(const struct config *config);

/* Whether the base grid fits in the memory of these ranks. */
bool solver_fits_in_memory(const struct config *config, struct error *error);

/* Makes room for `cells` cells and keeps the state. False if memory is short. Not collective. */
bool solver_reserve(struct solver *solver, int64_t cells);

/* Takes over a mesh, for which there must be room, and rebuilds the domain. */
void solver_set_mesh(struct solver *solver, struct mesh mesh);

/* Makes another register the state. Not collective. */
void solver_swap_state(struct solver *solver, int other);

/* Charges the time since the last call to a phase. Not collective. */
void solver_lap(struct solver *solver, enum phase phase);
