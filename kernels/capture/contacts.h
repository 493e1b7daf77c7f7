/* Keeps a contact from making new extremes of the density. No wave steepens a contact again, so the
 * ripples that it sheds would stay, and beside a dense cloud they would dwarf the thin gas. */
#pragma once

#include "kernels/equations/reference.h"
#include "kernels/kernels.h"

/* Scales the density's modes in the `coefficients` that a stage has made of `cells`, at a fixed
 * velocity and pressure. `jump2` is the sum of JUMP_OF_STATE over the faces. */
void contacts_bound(const struct scheme *scheme, const struct cell_batch *cells,
                    const struct reference *reference, const vec *jump2, vec *coefficients)
    PER_SET(contacts_bound);
