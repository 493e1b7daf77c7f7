/* What the floors have added to a run. Collective. */
#pragma once

#include "src/time/step.h"

/* The cell means that they have raised, and the fractions of today's totals that they added. */
struct floor_fractions {
    double count, mass, energy;
};

struct floor_fractions floor_report_fractions(const struct stepper *stepper,
                                              struct solution *solution);

/* Start from {0}. */
struct floor_alarm {
    bool has_looked, has_warned;
    int64_t floorings; /* the stepper's, at the last look */
};

/* Warns once when they have added much, and fails past scheme.floor_limit. Call it before the first
 * step, and after each. */
bool floor_report_check(struct floor_alarm *alarm, const struct stepper *stepper,
                        struct solution *solution, struct error *error);
