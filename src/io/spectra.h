/* The files of the spectra, and of the other statistics that share their numbers. */
#pragma once

#include "src/dg/solution.h"

/* Collective. */
bool spectra_write(struct solution *solution, int64_t number, struct error *error);
