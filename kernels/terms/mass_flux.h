/* The mass that crosses each face of a cell. See struct kernels. */
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd/vec.h"

void batch_tally_mass_flux(const struct scheme *scheme, const struct cell_batch *cells,
                           double duration, double *tallies) PER_ISA(batch_tally_mass_flux);
