/* spectrum_N.csv and pdf_N.csv. */
#pragma once

#include "src/run/solver.h"

/* Collective. */
bool spectra_write(struct solver *solver, int64_t number, struct error *error);
