/* Passive scalars. A cell holds rho s, and every operation keeps a uniform s uniform. The
 * rows of the dual energy are carried in the same way, and the thermal one also gains -p div v. */
#pragma once

#include "kernels/equations/point.h"
#include "kernels/kernels.h"

/* Fills the scalars' rows of a record: the mass flux times the upwind s. `left` and `right` are the
 * gas at the face's points, and then its mean. */
void scalars_cross_faces(const struct scheme *scheme, int axis, const struct gathered cells[2],
                         const struct point *left, const struct point *right,
                         const struct point *flux, vec *record) PER_ISA(scalars_cross_faces);

/* The same, with the mass flux that the record has. */
void scalars_follow_record(const struct scheme *scheme, int axis, const struct gathered cells[2],
                           vec *record) PER_ISA(scalars_follow_record);

/* dx d(rho s)/dt, with the first scalar first. */
void scalars_rate(const struct scheme *scheme, const vec *coefficients,
                  const struct gathered records[MAX_FACES], vec *rate) PER_ISA(scalars_rate);
