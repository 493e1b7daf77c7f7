/* Between a face and the finer faces that cover it. Both directions are exact. */
#pragma once

#include "kernels/equations/point.h"

/* Makes a ghost that shows a trace's part on one subface. Subface 0 comes first: it clears the
 * modes that no subface writes. */
void subface_ghost(const struct scheme *scheme, const vec *trace, int axis, int subface, vec *ghost)
    PER_ISA(subface_ghost);

/* The same for the derivative along the normal, which it counts in the fine cell's size. */
void subface_sloped_ghost(const struct scheme *scheme, const vec *slope, int axis, int subface,
                          vec *ghost) PER_ISA(subface_sloped_ghost);

/* Adds one subface's share to the record of the whole face. */
void subface_accumulate(const struct scheme *scheme, const vec *record, int subface, bool has_lifts,
                        vec *whole) PER_ISA(subface_accumulate);

/* The same for any rows of so many of the first face modes. */
void subface_add(const struct basis *basis, const vec *part, int rows, int modes, int subface,
                 vec *whole) PER_ISA(subface_add);
