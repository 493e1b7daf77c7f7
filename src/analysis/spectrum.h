/* Energy spectra, summed over shells of unit width in k, in periods per longest side. Collective.
 */
#pragma once

#include "src/discrete/solution.h"

/* Over all shells, they sum to the means of v^2 / 2, its curl-free part, rho v^2 / 2 and B^2 / 2
 * at the sample points. The last counts the wave vectors in the shell. */
enum spectrum_column {
    SPECTRUM_VELOCITY,
    SPECTRUM_COMPRESSIVE,
    SPECTRUM_KINETIC,
    SPECTRUM_MAGNETIC,
    SPECTRUM_WAVES,
    SPECTRUM_COLUMNS
};

struct spectrum {
    int64_t shells;
    double (*shell)[SPECTRUM_COLUMNS]; /* the caller frees it */
};

struct spectrum spectrum_measure(const struct solution *solution);
