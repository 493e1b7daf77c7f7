/* Spectra, summed over shells of unit width in k, in periods per longest side. Collective. */
#pragma once

#include "src/dg/solution.h"

/* Over all shells, each sums to a mean over the sample points. */
enum spectrum_column {
    SPECTRUM_VELOCITY,          /* v^2 / 2 */
    SPECTRUM_COMPRESSIVE,       /* its curl-free part */
    SPECTRUM_KINETIC,           /* rho v^2 / 2 */
    SPECTRUM_MAGNETIC,          /* B^2 / 2 */
    SPECTRUM_WAVES,             /* but this counts the wave vectors in the shell */
    SPECTRUM_DENSITY,           /* rho^2 */
    SPECTRUM_KINETIC_HELICITY,  /* v . curl v */
    SPECTRUM_MAGNETIC_HELICITY, /* A . B, where curl A is B less its mean */
    SPECTRUM_COLUMNS
};

struct spectrum {
    int64_t shells;
    double (*shell)[SPECTRUM_COLUMNS]; /* the caller frees it */
};

struct spectrum spectrum_measure(const struct solution *solution);
