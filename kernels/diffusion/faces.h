/* Diffusion across a batch of faces, by the symmetric interior penalty method. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* Adds the diffusive fluxes to the records, and writes their lifts. The `gas` has met, and may be
 * overwritten. */
void diffuse_across(const struct scheme *scheme, const struct face_batch *faces,
                    const struct gathered cells[2], const struct meeting *gas,
                    vec *const records[2]) PER_SET(diffuse_across);
