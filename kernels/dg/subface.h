/* Between a face and the finer faces that cover it. Both directions are exact. */
#pragma once

#include "kernels/physics/state.h"

/* The values of a trace at the Gauss points of one subface, in the face's frame. */
void subface_evaluate(const struct scheme *scheme, const vec *trace, int axis, int subface,
                      struct point *values) PER_ISA(subface_evaluate);

/* Adds one subface's share to the record of the whole face. */
void subface_accumulate(const struct scheme *scheme, const vec *record, int subface, vec *whole)
    PER_ISA(subface_accumulate);
