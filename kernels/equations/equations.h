/* What the kernels may ask of a set of equations.
 *
 * A kernel that includes this is compiled once for each set, with the path of that set's header in
 * EQUATIONS. The header defines the inline functions below, and:
 *
 *   SET_NAME       the name of its folder
 *   SET_ROWS       the number of rows that it has itself, which is also the row of psi
 *   HAS_FIELD      whether the magnetic field is among them
 *   HAS_ENERGY     whether the energy is among them, so that the pressure is free of the density
 *   ROWS_ALONG[a]  the rows in the order of a frame whose x is axis a */
#pragma once

#include "kernels/equations/point.h"

/* The scheme's gas, with what the set fixes as constants. */
ALWAYS_INLINE struct vec_eos eos_of(const struct scheme *scheme);

/* Rows lie `stride` apart: 1 in a point, the number of modes in a cell. What a set has no row for
 * reads as zero, and is not written. */
ALWAYS_INLINE struct conserved conserved_load(const vec *row, ptrdiff_t stride);
ALWAYS_INLINE void conserved_store(struct point *point, struct conserved u);
ALWAYS_INLINE vec energy_load(const vec *row, ptrdiff_t stride);
ALWAYS_INLINE void energy_store(vec *row, ptrdiff_t stride, vec energy);

ALWAYS_INLINE struct primitive primitive_given_volume(struct conserved u, vec inverse_rho,
                                                      struct vec_eos eos);

/* The change in primitive variables that a small change `du` makes at the state `w`. */
ALWAYS_INLINE struct primitive primitive_change(struct primitive w, vec inverse_rho,
                                                struct conserved du, struct vec_eos eos);

ALWAYS_INLINE struct primitive primitive_along(struct primitive w, int axis);

/* From the state and its rho v^2 + B^2. */
ALWAYS_INLINE vec gas_pressure(struct conserved u, vec twice_moving, struct vec_eos eos);

ALWAYS_INLINE vec sound_squared(vec pressure, vec inverse_rho, struct vec_eos eos);
ALWAYS_INLINE vec thermal_energy(vec pressure, struct vec_eos eos);

#include EQUATIONS

/* Follows a declaration, and gives each set's copy its own linker name. */
#define PER_SET(name) __asm__(#name "_" SET_NAME "_" VECTOR_NAME)

/* Inside a cell: the fluxes to be projected, and each row's flux from their modes. Those are
 * [flux][mode], and leave room for this many more fluxes. A set with a field has psi's row too. */
enum { SPARE_FLUXES = 3 };
struct nonlinear_fluxes volume_fluxes(const struct scheme *scheme) PER_SET(volume_fluxes);
void volume_fluxes_by_row(const struct scheme *scheme, const vec *coefficients, vec *modes,
                          struct row_fluxes *of_row) PER_SET(volume_fluxes_by_row);

/* The Riemann flux with the terms of the divergence scheme, in a frame whose x is the face's
 * normal. Fills every row of result[LOW], for the left cell. If the scheme's fluxes are two-sided
 * it also fills result[HIGH], for the right cell. It may prefetch the batch at `upcoming`. */
void face_flux(const struct scheme *scheme, const struct stage_parameters *now, int count,
               const struct point *left, const struct point *right, struct point *const result[2],
               const void *upcoming) PER_SET(face_flux);

/* Only with a field. From points that hold these two rows, it gives |B_F - B_L|, |B_F - B_R|
 * and B_F. */
static const int FIELD_JUMP_ROWS[MAX_DIMENSIONS][2] = {{RHO, B_X}, {RHO, B_Y}, {RHO, B_Z}};
enum { JUMP_LEFT, JUMP_RIGHT, JUMP_FIELD, FIELD_JUMPS };
void face_field_jump(const struct scheme *scheme, const struct point *left,
                     const struct point *right, struct point *jumps) PER_SET(face_field_jump);

/* The control of div B. The first function completes the rates of the set's rows, and moves what
 * the second needs out of the scalars' way. That also gives the mean of dx div B. */
void divergence_finish_rate(const struct scheme *scheme, const struct stage_parameters *now,
                            const vec *coefficients, const double *cell_size, vec *rate)
    PER_SET(divergence_finish_rate);
void divergence_source(const struct scheme *scheme, const vec *coefficients, const vec *rate,
                       struct product_source *source, vec *mean) PER_SET(divergence_source);

/* Both make the field divergence-free inside the cell: by projection, or, where a limiter has left
 * only slopes, by making some of them smaller. */
void divergence_remove(const struct scheme *scheme, void *coefficients) PER_SET(divergence_remove);
void divergence_balance_slopes(const struct scheme *scheme, vec *coefficients, unsigned lanes)
    PER_SET(divergence_balance_slopes);

/* The same for every set. */

/* One mode of a batch of cells; mode 0 is the mean. */
ALWAYS_INLINE struct conserved cell_mode(const struct scheme *scheme, const vec *coefficients,
                                         ptrdiff_t mode)
{
    return conserved_load(coefficients + mode, scheme->basis.modes);
}

ALWAYS_INLINE struct conserved point_state(const struct point *point)
{
    return conserved_load(point->row, 1);
}

ALWAYS_INLINE void energy_add(vec *row, ptrdiff_t stride, vec amount)
{
    energy_store(row, stride, energy_load(row, stride) + amount);
}

ALWAYS_INLINE struct primitive primitive_from(struct conserved u, struct vec_eos eos)
{
    return primitive_given_volume(u, 1.0 / u.rho, eos);
}

ALWAYS_INLINE vec non_thermal_energy(struct conserved u)
{
    const vec twice_kinetic = dot(u.momentum, u.momentum) / u.rho;
    return 0.5 * (HAS_FIELD ? twice_kinetic + dot(u.b, u.b) : twice_kinetic);
}

/* What must stay positive: the density, then the pressure if that is free. Each is concave in the
 * state where those before it are positive. */
enum { POSITIVE_QUANTITIES = 1 + HAS_ENERGY };

ALWAYS_INLINE vec positive_quantity(int which, struct conserved u, struct vec_eos eos)
{
    return which == 0 ? u.rho : primitive_from(u, eos).pressure;
}
