/* Fast cooling follows the stages. Gas that starts hotter than it can stay would so push with that
 * pressure for a whole step. The steps therefore grow from its cooling time to their usual length.
 */
#pragma once

#include "kernels/cooling.h"
#include "src/dg/solution.h"

struct cooling_onset {
    double time, first_step; /* the second is 0 if the steps need not grow */
};

/* Collective. */
struct cooling_onset cooling_onset_find(const struct solution *solution, struct cooling cooling);

double cooling_onset_longest_step(struct cooling_onset onset, double time);
