/* The characteristic waves along x about a mean state, normalised as by Roe and Balsara (1996).
 *
 * Every amplitude is a pure number: a relative density change for the fast, slow and entropy
 * waves, and dv / c or dB / (c sqrt(rho)) for the others, with c^2 = c_s^2 + c_A^2. */
#pragma once

#include "kernels/equations/equations.h"

/* There are as many waves as rows. These are those of MHD. ENTROPY stands in the place of ENERGY,
 * so a set with no energy has none. With cleaning, DIVERGENCE moves at -c_h, and a last wave in the
 * place of psi at +c_h.
 */
enum wave {
    FAST_LEFT,
    ALFVEN_LEFT,
    SLOW_LEFT,
    SLOW_RIGHT,
    ALFVEN_RIGHT,
    FAST_RIGHT,
    DIVERGENCE,
    ENTROPY,
};

/* What the waves along every axis have in common. */
struct medium {
    struct vec_eos eos;
    bool cleans;
    vec cleaning_speed, cleaning_slowness;
    struct primitive mean;
    vec inverse_rho;
    vec sound, inverse_sound; /* c_s */
    vec speed, inverse_speed; /* c */
    vec root_rho, inverse_root_rho;
};

struct waves {
    const struct medium *medium;
    struct primitive mean; /* in the frame whose x is their axis */
    vec alpha_fast, alpha_slow;
    vec fast_velocity, slow_velocity; /* alpha_f c_f / c_s and alpha_s c_s / c_s */
    vec beta_y, beta_z, sign;         /* the direction of the transverse field, the sign of B_x */
};

/* The mean must have positive density; its pressure is raised to the floor. */
void medium_init(struct medium *medium, const struct scheme *scheme,
                 const struct stage_parameters *now, struct conserved mean) PER_SET(medium_init);

void waves_init(struct waves *waves, const struct medium *medium, int axis) PER_SET(waves_init);

/* Of each wave along x, relative to the flow and in units of c. Those of cleaning count as 0. */
void waves_speeds(const struct medium *medium, struct point *speeds) PER_SET(waves_speeds);

/* From `count` conserved changes in the waves' frame to their amplitudes, and from one back. */
void waves_decompose(const struct waves *waves, int count, const struct point *changes,
                     struct point *amplitudes) PER_SET(waves_decompose);
void waves_compose(const struct waves *waves, const struct point *amplitude, struct point *change)
    PER_SET(waves_compose);
