/* The Fourier transform of real values that the ranks share as pencils: serial FFTW along one axis
 * at a time, with a transpose between the axes. Each line is transformed whole and by the same
 * plan, so any number of ranks and threads gives the same bits. */
#pragma once

#include <complex.h>

#include "src/util/pencils.h"

/* Collective. Takes this rank's PENCIL_OF_SAMPLES and gives its PENCIL_Z, both as [z][y][x]. The
 * coefficients are means, not sums. Frees `samples`; the caller frees the result. */
double complex *fourier_transform(const struct pencils *pencils, double *samples);

/* Collective. The inverse, which likewise frees `coefficients`. */
double *fourier_invert(const struct pencils *pencils, double complex *coefficients);

/* How many coefficients one stands for, since those of a negative period along x are left out. */
static inline int fourier_multiplicity(const struct pencils *pencils, int64_t periods_along_x)
{
    return periods_along_x == 0 || 2 * periods_along_x == pencils->points[0] ? 1 : 2;
}

/* The periods along each axis of the n-th coefficient in a PENCIL_Z. Returns its multiplicity. */
int fourier_periods(const struct pencils *pencils, const struct pencil *pencil, int64_t n,
                    int64_t periods[3]);
