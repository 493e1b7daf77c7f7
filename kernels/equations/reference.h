/* The modal limiter measures every change of state as a speed. */
#pragma once

#include "kernels/equations/floors.h"

/* What marks a shock: jumps of the density past about the first of these shares, or of
 * the pressure past the second. The last is the weight of what is beyond that. */
#define SHOCK_DENSITY_JUMP ((real)0.3)
#define SHOCK_PRESSURE_JUMP ((real)0.3)
#define PRESSURE_JUMP_WEIGHT ((real)0.1)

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
    reference.w.pressure =
        vec_max(reference.w.pressure, least_point_pressure(scheme, now, u.energy));
    reference.sound2 = sound_squared(reference.w.pressure, reference.volume, eos);
    reference.fast2 = reference.sound2 + dot(u.b, u.b) * reference.volume;
    return reference;
}

/* About the energy per mass that a jump `d` would turn into heat. Its `density` and `pressure` are
 * per unit density. Velocity counts only as far as the density jumps too, as in a shock; elsewhere
 * its jump is truncation error, or a shear that makes no heat. */
ALWAYS_INLINE vec dissipated_by(const struct reference *reference, struct primitive d, vec density,
                                vec pressure)
{
    const vec flow2 = dot(d.v, d.v);
    const vec shocked =
        density * density *
        (reference->fast2 + flow2 * (1 / (SHOCK_DENSITY_JUMP * SHOCK_DENSITY_JUMP)));
    const vec pushing =
        vec_max(vec_abs(pressure) - SHOCK_PRESSURE_JUMP * reference->sound2, vec_zero());
    return vec_min(flow2, shocked) + PRESSURE_JUMP_WEIGHT * pushing +
           (HAS_FIELD ? dot(d.b, d.b) * reference->volume : vec_zero());
}

/* Writes each enum face_jump of the gas but the cells' means, from the mean jump across a face. */
ALWAYS_INLINE void measure_jump(struct reference reference, const struct point *jump,
                                struct vec_eos eos, vec *jumps)
{
    const struct primitive d =
        primitive_change(reference.w, reference.volume, point_state(jump), eos);
    const vec density = d.rho * reference.volume, pressure = d.pressure * reference.volume;
    const vec pressure2 = HAS_ENERGY ? pressure * pressure / reference.fast2 : vec_zero();
    jumps[JUMP_OF_STATE] = reference.sound2 * density * density + dot(d.v, d.v) + pressure2;
    const vec shocked = density * density * (1 / (SHOCK_DENSITY_JUMP * SHOCK_DENSITY_JUMP));
    jumps[JUMP_OF_SHOCK] = -vec_max(d.v.x, d.v.x * vec_min(shocked, vec_broadcast(1.0)));
    if (!HAS_ENERGY)
        return;
    jumps[JUMP_OF_PRESSURE] = pressure2;
    jumps[JUMP_OF_ENERGY] = dissipated_by(&reference, d, density, pressure);
    jumps[JUMP_OF_DENSITY] = d.rho;
}

/* From the mean states on a face's two sides. */
ALWAYS_INLINE struct reference reference_between(const struct scheme *scheme,
                                                 const struct stage_parameters *now,
                                                 const struct point *left,
                                                 const struct point *right)
{
    struct point middle;
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++)
        middle.row[row] = 0.5 * (left->row[row] + right->row[row]);
    return reference_of(scheme, now, point_state(&middle), eos_of(scheme));
}

/* As measure_jump, from those states. */
ALWAYS_INLINE void measure_jumps(const struct scheme *scheme, const struct stage_parameters *now,
                                 struct reference reference, const struct point *left,
                                 const struct point *right, vec *jumps)
{
    struct point jump;
#pragma GCC unroll 8
    for (int row = RHO; row < SET_ROWS; row++)
        jump.row[row] = right->row[row] - left->row[row];
    measure_jump(reference, &jump, eos_of(scheme), jumps);
    /* These solvers diffuse a contact, and the mass that they move must not take its heat along. */
    if (HAS_ENERGY && (now->riemann == RIEMANN_HLL || now->riemann == RIEMANN_LLF))
        jumps[JUMP_OF_ENERGY] += jumps[JUMP_OF_STATE];
}
