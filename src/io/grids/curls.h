/* The vorticity and the current of a cell, with its fraction of the jumps on its faces.
 *
 * A face has the mean of its two sides, so each cell takes half of a jump. Over any set of whole
 * cells a curl then integrates to the circulation round them. */
#pragma once

#include "src/dg/solution.h"

enum { MAX_CURL_ROWS = 6 };

/* Three for the vorticity if the `extras` have it, then three for the current. */
static inline int curls_rows(unsigned extras)
{
    return 3 * (extras_have(extras, EXTRA_VORTICITY) + extras_have(extras, EXTRA_CURRENT));
}

struct curls {
    const struct solution *solution;
    bool has_velocity;
    int rows;
    double *mode_at_point; /* [Gauss point][mode] */
    double *remote_traces; /* [link][row][face mode] */
};

/* Collective. What it gives holds until the solution changes. */
struct curls curls_begin(struct solution *solution, unsigned extras);
void curls_free(struct curls *curls);

/* Writes the coefficients as [row][mode]. Any thread may call it. */
void curls_of_cell(const struct curls *curls, int64_t cell, double *coefficients);
