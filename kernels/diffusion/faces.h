/* Diffusion across a batch of faces, by the symmetric interior penalty method. */
#pragma once

#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* Adds the diffusive fluxes to the record, and writes its lifts. The `gas` has met; an open
 * boundary changes it, but only the first time. */
void diffuse_across(const struct scheme *scheme, const struct face_batch *faces,
                    const struct gathered cells[2], const struct meeting *gas, vec *record)
    PER_SET(diffuse_across);
