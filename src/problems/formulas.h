/* The user's formulas and constants, compiled by muParser. */
#pragma once

#include <stdint.h>

#include "src/problems/settings.h"
#include "src/util/error.h"

struct formulas;

struct formula_fault {
    char key[64];
    char message[512];
};

/* Compiles a copy for each thread. NULL if a formula is wrong. */
struct formulas *formulas_open(const struct problem_settings *settings,
                               struct formula_fault *fault);
void formulas_close(struct formulas *formulas);

/* The value of a formula of constants. It sets the bit of each of the user's `constants` that it
 * needs. The fault has a key only if it lies in one of those. */
bool formulas_number(const struct problem_settings *settings, const char *text, double *value,
                     uint64_t *constants, struct formula_fault *fault);

/* Evaluates `count` formulas from `first` on. One that is not set leaves its value alone. */
void formulas_evaluate(const struct formulas *formulas, const double x[3], int first, int count,
                       double *values);

/* The same at many points; each formula's `values` lie `stride` apart from the last one's. */
void formulas_evaluate_each(const struct formulas *formulas, int points, double x[][3], int first,
                            int count, double *values, int64_t stride);

/* gravity.potential, which must be set. */
void formulas_gravity(const struct formulas *formulas, int points, double x[][3], double time,
                      double *potential);

/* A bit for each axis that a formula depends on, and this one for t. */
enum { DEPENDS_ON_TIME = 8 };
unsigned formulas_variables(const struct formulas *formulas, int formula);

/* cooling.lambda, or 0 if that is not set. */
double formulas_lambda(const struct formulas *formulas, double temperature);

/* The formulas of output.integrals, for the `gas` at x. */
void formulas_integrands(const struct formulas *formulas, const double x[3],
                         const double gas[GAS_VARIABLES], double *values);

/* Whether one of them uses that variable. */
bool formulas_use_gas(const struct formulas *formulas, int formula, int variable);

/* A constant's value at the origin, or `fallback`. It then counts as used. */
double formulas_constant(struct formulas *formulas, const char *name, double fallback);

bool formulas_use_constant(const struct formulas *formulas, int constant);
