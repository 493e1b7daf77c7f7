/* What keeps an equilibrium at rest; see src/physics/balance. */
#pragma once

#include <stdint.h>

#include "kernels/scheme.h"

/* A correction belongs to gas with these means. It counts fully while the relative departures of
 * the density and the pressure sum to less than a tolerance, and not at all from twice that on. */
enum guard { INVERSE_DENSITY, INVERSE_PRESSURE, INVERSE_TOLERANCE, GUARDS };

/* For a batch of cells, or for one side of a batch of faces. */
struct correction {
    uint64_t modes;      /* a bit for each that it has */
    const void *numbers; /* [guard][lane], and then [each of those modes][row][lane] */
    int32_t rows, bytes; /* the second is the size of the numbers */
};

/* The static rows are those of gas at rest: the density, and then any energy and any field. A shift
 * may leave the field out. */
enum { STATIC_ENERGY = 1, MAX_STATIC_ROWS = 5 };

static inline int scheme_static_rows(const struct scheme *scheme)
{
    return scheme->equations.rows - 3;
}

static inline int scheme_static_field(const struct scheme *scheme)
{
    return 1 + scheme->equations.has_energy;
}

static inline int row_of_static(const struct scheme *scheme, int row)
{
    return row >= scheme_static_field(scheme) ? B_X + row - scheme_static_field(scheme)
           : row == RHO                       ? RHO
                                              : scheme_energy_row(scheme);
}

/* dx times an acceleration on a batch, as a sum of patterns. Each is [component][mode][lane], and
 * has only the components along some `axes`. */
enum { MAX_PATTERNS = 3 };

struct acceleration {
    unsigned axes;
    int patterns;
    const void *pattern[MAX_PATTERNS];
    double weight[MAX_PATTERNS];
};
