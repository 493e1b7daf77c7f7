/* The modal limiter measures every change of state as a speed. */
#pragma once

#include "kernels/equations/equations.h"

/* The state that changes are measured against. It may not have been floored yet. */
struct reference {
    struct primitive w;
    vec volume;        /* 1 / rho */
    vec sound2, fast2; /* c_s^2 and c^2 */
};

ALWAYS_INLINE struct reference reference_of(const struct scheme *scheme,
                                            const struct stage_parameters *now, struct conserved u,
                                            struct vec_eos eos)
{
    struct reference reference = {
        .volume = 1.0 / vec_max(u.rho, stage_vectors(scheme, now).density_floor)};
    reference.w = primitive_given_volume(u, reference.volume, eos);
    reference.w.pressure = vec_max(reference.w.pressure, stage_vectors(scheme, now).pressure_floor);
    reference.sound2 = sound_squared(reference.w.pressure, reference.volume, eos);
    reference.fast2 = reference.sound2 + dot(u.b, u.b) * reference.volume;
    return reference;
}

/* Writes each enum face_jump of the gas, from the mean jump across a face. */
ALWAYS_INLINE void measure_jump(struct reference reference, const struct point *jump,
                                struct vec_eos eos, vec jumps[GAS_JUMPS])
{
    const struct primitive d =
        primitive_change(reference.w, reference.volume, point_state(jump), eos);
    const vec density = d.rho * reference.volume, pressure = d.pressure * reference.volume;
    const vec pressure2 = HAS_ENERGY ? pressure * pressure / reference.fast2 : vec_zero();
    jumps[JUMP_OF_STATE] = reference.sound2 * density * density + dot(d.v, d.v) + pressure2;
    jumps[JUMP_OF_PRESSURE] = pressure2;
}

/* The same from the mean states on the face's two sides. */
ALWAYS_INLINE void measure_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                                 const struct point *left, const struct point *right,
                                 vec jumps[GAS_JUMPS])
{
    const struct vec_eos eos = eos_of(scheme);
    struct point middle, jump;
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++) {
        middle.row[row] = 0.5 * (left->row[row] + right->row[row]);
        jump.row[row] = right->row[row] - left->row[row];
    }
    measure_jump(reference_of(scheme, now, point_state(&middle), eos), &jump, eos, jumps);
}
