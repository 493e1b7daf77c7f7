/* The state of a run. Its functions are collective, and fail on all ranks together. */
#pragma once

#include "src/base/exact_sum.h"
#include "src/capture/debts.h"
#include "src/discrete/step_reduction.h"
#include "src/problems/setup.h"
#include "src/terms/forcing_modes.h"
#include "src/time/integrator.h"

enum phase {
    PHASE_SETUP,
    PHASE_UPDATE,
    PHASE_LIMIT,
    PHASE_HALO,
    PHASE_REDUCE,
    PHASE_ADAPT,
    PHASE_DRIVE,
    PHASE_OUTPUT,
    PHASE_MEND,
    PHASES
};

extern const char *const PHASE_NAMES[PHASES];

/* What this rank's floors have done to cell means. */
enum floor_total { FLOOR_COUNT, FLOOR_MASS, FLOOR_ENERGY, FLOOR_TOTALS };

/* The limiters that a batch is waiting for; that of the slopes has a bit for each axis. */
enum { PENDING_SLOPES = 7, PENDING_POSITIVITY = 8 };

/* What the driving has done so far. */
struct stirring {
    double log_gain, injected_energy;
};

struct solver {
    const struct config *config;
    const struct integrator *integrator;
    struct scheme scheme;
    struct setup setup;
    struct domain domain;

    double *registers[MAX_REGISTERS]; /* arrays of batches; the first is the state at `time` */
    int64_t capacity;                 /* batches that each has room for */
    unsigned char *pending;           /* [batch] */

    double time;
    int64_t step;
    double last_step, longest_step;
    struct survey survey;                 /* of the state at `time` */
    double density_scale, pressure_scale; /* of the floors */
    struct exact_sum floors[FLOOR_TOTALS];
    int64_t retries;
    int64_t mended_cells; /* means of the gas that went bad in a stage, and were cured in place */
    bool is_flooring;     /* the next step is not retried to spare the pressure floor */
    bool has_new_floors;  /* on any rank, since the caller last cleared this */
    unsigned requests;    /* the caller's own bits; the next step's survey has those of all ranks */

    struct ornstein_uhlenbeck process;
    struct forcing_modes patterns;
    struct stirring stirring;

    /* What the stages of the step under way have found on this rank. */
    struct survey step_survey;
    struct exact_sum step_floors[FLOOR_TOTALS];
    struct stirring step_stirring;
    debt_list step_debts;
    bool step_is_flooring;

    struct {
        int64_t meshes, repartitions; /* made by adapting */
        int64_t most_cells;
        double largest_imbalance; /* of the fullest rank's cells over the mean, less 1 */
    } adaptation;
    int64_t cell_stages;
    enum phase phase;
    double seconds[PHASES], phase_start;
};

/* Sets up the problem's initial state. `config` must outlive the solver, which must not move.
 * Call solver_free even after a failure. */
bool solver_init(struct solver *solver, const struct config *config, struct error *error);
void solver_free(struct solver *solver);

/* The parts of solver_init that a resume shares: a solver with no mesh, then its first mesh, which
 * it takes over. The caller fills in the state, and then ends the set-up. */
bool solver_open(struct solver *solver, const struct config *config, enum setup_use use,
                 struct error *error);
bool solver_take_first_mesh(struct solver *solver, struct mesh mesh, struct error *error);
void solver_end_setup(struct solver *solver);

/* Not collective. */
void solver_set_scales(struct solver *solver, double density, double pressure);

static inline double solver_sound_scale(const struct solver *solver)
{
    return sqrt(solver->scheme.eos.gamma * solver->pressure_scale / solver->density_scale);
}

static inline bool solver_mends(const struct solver *solver)
{
    return scheme_damps_modes(&solver->scheme) && solver->config->scheme.mending_rounds > 0;
}

static inline bool solver_mends_gas(const struct solver *solver)
{
    return solver_mends(solver) && solver->scheme.positivity;
}

/* Adds the time, and a cell's position and rank, to a message. Not collective. */
void solver_append_place(const struct solver *solver, struct leaf cell, struct error *error);

/* The scheme that `config` asks for, without floors or cleaning speed. Not collective. */
void solver_scheme(const struct config *config, struct scheme *scheme);

/* Makes room for `cells` cells and keeps the state. False if memory is short. Not collective. */
bool solver_reserve(struct solver *solver, int64_t cells);

/* Takes over a mesh, for which there must be room, and rebuilds the domain. */
void solver_set_mesh(struct solver *solver, struct mesh mesh);

/* Makes another register the state. Not collective. */
void solver_swap_state(struct solver *solver, int other);

/* Charges the time to `phase` from now on. Not collective. */
void solver_enter(struct solver *solver, enum phase phase);
