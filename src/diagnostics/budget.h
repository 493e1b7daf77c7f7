/* The budgets of the kinetic and the magnetic energy, as totals since they were opened:
 *
 *   change of kinetic  = injected + expansion - transfer - viscous - numerical - outflow
 *   change of magnetic = transfer - ohmic - ambipolar - numerical - outflow
 *
 * The driving and diffusion count their own work. The other terms are integrals in time over
 * samples of their rates, and the numerical losses are what is left. Every function is collective.
 */
#pragma once

#include "src/diagnostics/exchange.h"
#include "src/diagnostics/flow.h"
#include "src/time/step.h"

enum budget_column {
    BUDGET_KINETIC,
    BUDGET_INJECTED,
    BUDGET_EXPANSION,
    BUDGET_TRANSFER,
    BUDGET_VISCOUS,
    BUDGET_KINETIC_NUMERICAL,
    BUDGET_KINETIC_OUTFLOW,
    BUDGET_REYNOLDS, /* the effective one; this and the field's are NaN where nothing is lost */
    BUDGET_MAGNETIC,
    BUDGET_OHMIC,
    BUDGET_MAGNETIC_NUMERICAL,
    BUDGET_MAGNETIC_OUTFLOW,
    BUDGET_MAGNETIC_REYNOLDS,
    BUDGET_AMBIPOLAR,
    BUDGET_COLUMNS
};

extern const char *const BUDGET_NAMES[BUDGET_COLUMNS];

/* Only a run with that term has the last column, so that the tables of older runs go on. */
static inline int budget_columns(const struct config *config)
{
    return config_has_ambipolar(config) ? BUDGET_COLUMNS : BUDGET_AMBIPOLAR;
}

/* What is sampled: each enum exchange_term, and these. */
enum { RATE_OF_WORK = EXCHANGE_TERMS, RATE_OF_SPEED2, BUDGET_RATES };

/* What counts itself: each enum heating, and this. */
enum { COUNTED_WORK = HEATINGS, BUDGET_COUNTS };

struct budget_sample {
    double time, rate[BUDGET_RATES];
};

/* Start from {0}. */
struct budget {
    bool is_open;
    struct budget_sample first, before, last;
    double integral[BUDGET_RATES]; /* up to the last sample */
    double uncounted[BUDGET_COUNTS];
    double first_density_log;
};

/* What the outputs are taken from. */
struct subject {
    struct solution *solution;
    struct stepper *stepper;
    const struct terms *terms;
    struct budget *budget;
};

/* Once a run has started or resumed, and after each step. Takes a sample if one is due. */
void budget_follow(struct subject subject);

void budget_archive(struct subject subject, struct archive *archive);

struct balance {
    double of[BUDGET_COLUMNS];
    double dissipated, numerical_share; /* of both energies together */
};

/* Up to the state that these two are of. It leaves no trace in the budget. */
struct balance budget_balance(struct subject subject, const struct exchange *exchange,
                              const struct flow *flow);
