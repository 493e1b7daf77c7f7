/* Where the kinetic and magnetic energy has gone, in a run with viscosity or resistivity. What was
 * there at the start or was put in since, and is neither left nor spent on compression, has been
 * dissipated. Both functions are collective. */
#pragma once

#include "src/analysis/diagnostics.h"
#include "src/analysis/flow.h"
#include "src/terms/terms.h"
#include "src/time/heat.h"

/* Running totals. The last two are NaN where energy may come and go uncounted. */
struct budget {
    double viscous, ohmic;
    double dissipated, numerical_share;
};

/* Counts the numerical dissipation from the state as it is. */
void budget_open(struct heat *heat, struct solution *solution, const struct terms *terms);

struct budget budget_measure(const struct heat *heat, const struct solution *solution,
                             const struct terms *terms, const struct diagnostics *now,
                             const struct flow *flow);
