/* Built-in initial states. To add one, write a file here and list it in problem.c. */
#pragma once

#include <math.h>

#include "src/mesh/grid.h"

struct gas_state {
    double rho, v[3], pressure, b[3];
};

/* In the order in which a parameter lists them. */
enum { GAS_STATE_NUMBERS = 8 };

/* A parameter that is a list. */
struct numbers {
    int count;
    double value[GAS_STATE_NUMBERS];
};

/* The [problem] section. */
struct problem_settings {
    int name; /* index into PROBLEMS */
    struct numbers bulk_velocity;
    double angle;
    struct numbers left, right, state;
    double interface;
    int axis;
    double density, inner_pressure, outer_pressure, radius;
    struct numbers field;
};

struct problem {
    const char *name, *summary;
    int min_dimensions;

    /* "section.key=value" for each default that differs from the table of keys; NULL ends it. */
    const char *const *defaults;

    /* `offset` is the position x measured from the middle of the box. */
    struct gas_state (*state)(const struct problem_settings *settings, const double x[3],
                              const double offset[3]);

    /* Set if the exact solution is the initial state moving at a constant velocity. */
    void (*drift)(const struct problem_settings *settings, double velocity[3]);
};

extern const struct problem *const PROBLEMS[];
extern const int PROBLEM_COUNT;

/* The problem's own default for a key, or NULL. */
const char *problem_default(const struct problem *problem, const char *key);

/* The initial state, with the bulk velocity added. */
struct gas_state problem_initial_state(const struct problem_settings *settings,
                                       const struct grid *grid, const double x[3]);

bool problem_has_exact_solution(const struct problem_settings *settings, const struct grid *grid);

struct gas_state problem_exact_state(const struct problem_settings *settings,
                                     const struct grid *grid, const double x[3], double time);

/* Fills the rows RHO to ENERGY. */
void gas_to_conserved(struct gas_state gas, double gamma, double *row);
struct gas_state gas_from_conserved(const double *row, double gamma);

static inline struct gas_state gas_from_numbers(const struct numbers *numbers)
{
    const double *n = numbers->value;
    return (struct gas_state){n[0], {n[1], n[2], n[3]}, n[4], {n[5], n[6], n[7]}};
}

static inline struct numbers gas_to_numbers(struct gas_state gas)
{
    return (struct numbers){
        GAS_STATE_NUMBERS,
        {gas.rho, gas.v[0], gas.v[1], gas.v[2], gas.pressure, gas.b[0], gas.b[1], gas.b[2]}};
}

/* Converts a field from Gaussian units to those in which its pressure is B^2 / 2. */
static inline double from_gauss(double field)
{
    return field / sqrt(4.0 * M_PI);
}
