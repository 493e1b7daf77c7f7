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
};

/* Gas at rest has all rows of its set of equations but the momentum's. */
enum { MAX_STATIC_ROWS = MHD_ENERGY + 1 - 3 };

static inline int scheme_static_rows(const struct scheme *scheme)
{
    return scheme->equations.rows - 3;
}

static inline int row_of_static(int static_row)
{
    return static_row == RHO ? RHO : static_row + 3;
}

/* dx times an acceleration on a batch, as a sum of patterns. Each is [component][mode][lane], and
 * has only the components along some `axes`. */
enum { MAX_PATTERNS = 3 };

struct acceleration {
    unsigned axes;
    int patterns; /* a single one has the weight 1 */
    const void *pattern[MAX_PATTERNS];
    double weight[MAX_PATTERNS];
};
