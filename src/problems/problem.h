/* Initial states. To add one, write a file here and list it in problem.c. */
#pragma once

#include "src/mesh/grid.h"
#include "src/problems/formulas.h"
#include "src/problems/samples.h"

/* What a coarse lattice of the initial state shows. */
struct survey {
    double density, speed; /* typical ones */
    bool has_field;
    double unevenness; /* the largest departure from the mean gas, as a fraction of its own scale */
    double least_heat; /* the least share of the energy that is thermal */
    double density_contrast;
    double scalar_size[MAX_SCALARS]; /* the largest magnitude of each */
};

/* What the initial state shows on one boundary of the box. A resume takes it from the archive. */
struct boundary_survey {
    bool is_threaded, has_tangential_field;
    bool is_stratified; /* its pressure bears most of gravity's pull along the normal */
    double settled_at;  /* by when a signal has crossed it twice; 0 if the gas on it is uniform */
};

/* A problem that is ready to be asked. Its owner fills in the first members. */
struct setup {
    const struct problem_settings *settings;
    const struct grid *grid;
    const struct scheme *scheme;
    const double *gravity;

    struct formulas *formulas;
    struct lodestone_plugin hooks; /* for the boundary, a source and the history */
    struct lodestone_step_hooks step_hooks;
    void (*potential)(const double x[3], double a[3]); /* a plug-in's, or NULL */
    int64_t fingerprint;                               /* of the state on the fixed boundaries */
    int columns;                                       /* that the history hook fills */
    int64_t texels[3];    /* if not 0, the state is constant in each cell of a grid this fine */
    struct error *fault;  /* where `state` records a failed read */
    struct survey survey; /* made only in single precision or without a field */
    struct boundary_survey sides[MAX_FACES];
    double inward_pull[MAX_FACES]; /* the mean of external gravity on each open side, at t = 0 */
    void *data;                    /* the problem's own */
};

struct problem {
    const char *name, *summary;
    int min_dimensions;
    bool needs_ideal_gas; /* it is set in motion by its pressure */
    bool is_users_own;

    /* "section.key=value" for each default that differs from the table of keys; NULL ends it. */
    const char *const *defaults;

    /* `offset` is the position x measured from the middle of the box. */
    struct lodestone_gas (*state)(const struct setup *setup, const double x[3],
                                  const double offset[3]);

    /* Optional. The same for all `samples->count` points at once, if that is faster. */
    void (*states)(const struct setup *setup, double x[][3], struct samples *samples);

    /* Set if it may have texels: how often the one at x is halved, beyond the setup's grid. */
    int (*texel_level)(const struct setup *setup, const double x[3]);

    /* Set if the exact solution is the initial state moving at a constant velocity. */
    void (*drift)(const struct problem_settings *settings, double velocity[3]);

    /* Optional. `needs_state` is false if `state` will not be called. */
    bool (*open)(struct setup *setup, bool needs_state, struct error *error);
    void (*close)(struct setup *setup);

    /* Optional. Frees what it keeps to answer `state` quickly. */
    void (*forget)(const struct setup *setup);
};

extern const struct problem *const PROBLEMS[];
extern const int PROBLEM_COUNT;

/* For a problem with no box or duration of its own. */
extern const char *const UNIT_BOX_DEFAULTS[];

/* The problem's own default for a key, or NULL. */
const char *problem_default(const struct problem *problem, const char *key);

/* The longest side of one of the box's problem_copies. */
double problem_longest_period(const struct problem_settings *settings, const struct grid *grid);

/* The problem's own, with its field even if the equations have none. */
struct lodestone_gas setup_own_state(const struct setup *setup, const double x[3]);

/* With the bulk velocity and the scalars' formulas applied. Any thread may call it. */
struct lodestone_gas setup_initial_state(const struct setup *setup, const double x[3]);
void setup_initial_states(const struct setup *setup, int count, double x[][3],
                          struct samples *samples);

/* The second overwrites `x`. */
bool setup_has_exact_solution(const struct setup *setup);
void setup_exact_states(const struct setup *setup, int count, double x[][3], double time,
                        struct samples *samples);
