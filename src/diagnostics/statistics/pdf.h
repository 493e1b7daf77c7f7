/* The distribution of s = ln(rho / mean rho) over the Gauss points. Collective. */
#pragma once

#include "src/dg/solution.h"

enum { PDF_BINS = 100 };

/* The bins span all that there is. Each column times the width sums to 1. */
struct pdf {
    double start, width;
    double by_volume[PDF_BINS], by_mass[PDF_BINS];
};

struct pdf pdf_measure(struct solution *solution);
