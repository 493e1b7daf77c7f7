/* Integrals of the current state. Collective; the sums are exact, so every rank and thread count
 * gives the same bits. */
#pragma once

#include "src/dg/solution.h"

struct diagnostics {
    /* Volume integrals. */
    double mass, momentum[3], energy;
    double kinetic, magnetic, thermal; /* an isothermal gas's energy is the first two */
    double scalars[MAX_SCALARS];       /* of rho s */

    /* Volume means of the measures of div B of Guillet et al. (2019). */
    double div_b;            /* |div B| inside cells plus the normal jumps on their faces */
    double div_b_normalized; /* the same times dx / |mean B|, where the mean is not zero */
    double div_b_signed;     /* the magnitude of each cell's net flux of the faces' B */
    double div_b_interior;   /* the first without the jumps */

    double min_density, min_pressure; /* over the cells' Gauss points */
};

struct diagnostics diagnostics_measure(struct solution *solution);

/* Collective. The first measure of div B, in each of this rank's cells. The caller frees it. */
double *diagnostics_div_b_by_cell(struct solution *solution);
