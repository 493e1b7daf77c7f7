/* The fields of the gas at the points of a lattice. */
#pragma once

#include "src/dg/solution.h"
#include "src/diagnostics/spectra/lattice.h"

/* The kinetic one is sqrt(rho) v. */
enum lattice_field { LATTICE_VELOCITY, LATTICE_MAGNETIC, LATTICE_KINETIC, LATTICE_DENSITY };

/* Collective. One component in this rank's PENCIL_OF_SAMPLES. The caller frees it. */
double *lattice_field_sample(const struct lattice *lattice, const struct solution *solution,
                             enum lattice_field field, int component);
