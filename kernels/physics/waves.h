/* The characteristic waves along x about a mean state, normalised as by Roe and Balsara (1996).
 *
 * Every amplitude is a pure number: a relative density change for the fast, slow and entropy
 * waves, and dv / c or dB / (c sqrt(rho)) for the others, with c^2 = c_s^2 + c_A^2. */
#pragma once

#include "kernels/physics/state.h"

/* Powell's scheme has the first eight. With cleaning the last two move at -c_h and +c_h. */
enum wave {
    FAST_LEFT,
    ALFVEN_LEFT,
    SLOW_LEFT,
    ENTROPY,
    SLOW_RIGHT,
    ALFVEN_RIGHT,
    FAST_RIGHT,
    DIVERGENCE,
    DIVERGENCE_RIGHT,
};

struct waves {
    struct primitive mean;
    double gamma;
    double cleaning_speed; /* 0 with Powell's scheme */
    vec inverse_rho;
    vec sound, inverse_sound; /* c_s */
    vec speed, inverse_speed; /* c */
    vec root_rho, inverse_root_rho;
    vec alpha_fast, alpha_slow;
    vec fast_velocity, slow_velocity; /* alpha_f c_f / c_s and alpha_s c_s / c_s */
    vec beta_y, beta_z, sign;         /* the direction of the transverse field, the sign of B_x */
};

/* The change in primitive variables that a small change `du` makes at the state `w`. */
ALWAYS_INLINE struct primitive primitive_change(struct primitive w, vec inverse_rho,
                                                struct conserved du, double gamma)
{
    const vec internal =
        du.energy - dot(w.v, du.momentum) + 0.5 * dot(w.v, w.v) * du.rho - dot(w.b, du.b);
    return (struct primitive){du.rho, scaled(inverse_rho, add_scaled(du.momentum, -du.rho, w.v)),
                              du.b, (gamma - 1.0) * internal};
}

/* The mean must have positive density; its pressure is raised to the floor. */
void waves_init(struct waves *waves, const struct scheme *scheme, const struct point *mean)
    PER_ISA(waves_init);

/* Conserved change to amplitudes, and back. Both have one row for each of the scheme's variables.
 */
void waves_decompose(const struct waves *waves, const struct point *change, struct point *amplitude)
    PER_ISA(waves_decompose);
void waves_compose(const struct waves *waves, const struct point *amplitude, struct point *change)
    PER_ISA(waves_compose);
