/* spectrum_N.csv and pdf_N.csv. */
#pragma once

#include "src/discrete/solution.h"

/* Collective. */
bool spectra_write(struct solution *solution, int64_t number, struct error *error);
