/* The Fourier transform of real values on a lattice: serial FFTW on the planes, one transpose, and
 * serial FFTW across them. No rank holds more than its share, and every share gives the same bits.
 */
#pragma once

#include <complex.h>

#include "src/fft/lattice.h"

/* A rank's coefficients, [period across the planes][pencil]. A pencil is one coefficient of a
 * plane; along x there are only those of no negative period. */
struct fourier {
    double complex *values;
    int64_t first_pencil, pencils;
};

/* Collective. Frees `samples`; the caller frees the values. They are means, not sums. */
struct fourier fourier_transform(const struct lattice *lattice, double *samples);

/* The periods along each axis of the n-th value. Returns how many coefficients it stands for. */
int fourier_periods(const struct lattice *lattice, const struct fourier *fourier, int64_t n,
                    int64_t periods[MAX_DIMENSIONS]);
