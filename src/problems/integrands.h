/* The list in output.integrals. */
#pragma once

#include "src/problems/formulas.h"

/* What decides the variables that a run's gas has. */
struct gas_extras {
    bool has_units;
    int64_t scalars;
};

/* Gives each integral its name, and its formula among the others. */
bool integrands_read(struct problem_settings *problem, struct gas_extras extras,
                     struct formula_fault *fault);
