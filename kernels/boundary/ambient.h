/* The undisturbed gas far beyond an open boundary, to which the side's exterior state returns. */
#pragma once

#include "kernels/equations/waves.h"

/* The size of a small change of the primitive variables, as a squared speed. */
static inline vec size2_of(const struct medium *medium, struct primitive d)
{
    const vec density = medium->sound * d.rho * medium->inverse_rho;
    const vec pressure = d.pressure * medium->inverse_rho * medium->inverse_speed;
    return density * density + pressure * pressure + dot(d.v, d.v) +
           dot(d.b, d.b) * medium->inverse_rho;
}

/* For each wave, 1 if it moves into the box and 0 if it does not. */
struct point ambient_find_incoming(const struct scheme *scheme, const struct medium *medium,
                                   enum side side) PER_SET(ambient_find_incoming);

/* `ambient` is that part of a face's exterior state, and every state comes as its modes on the
 * face. */

/* Takes the gas `outside` for the ambient one, in the lanes that have none or in `all`. */
void ambient_take(const struct scheme *scheme, const struct point *outside, bool all, vec *ambient)
    PER_SET(ambient_take);

/* It takes a `share` of the cell's change, and for the rest its own `heating`, which may be NULL.
 */
void ambient_follow(const struct scheme *scheme, const struct point *before,
                    const struct point *after, const struct point *heating, vec share, vec *ambient)
    PER_SET(ambient_follow);

/* Moves the incoming waves of the mean gas `outside` towards it, by up to a `share` of the way.
 * The box's shortest side has so many of these cells across it. */
void ambient_attract(const struct scheme *scheme, const struct stage_parameters *now,
                     enum side side, const vec *ambient, vec share, vec cells_across,
                     struct point *outside) PER_SET(ambient_attract);

/* Of its mean. */
struct conserved ambient_state(const struct scheme *scheme, const vec *ambient)
    PER_SET(ambient_state);
