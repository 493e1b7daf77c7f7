/* The method as the papers write it: scalar, point by point, with no factorisation. It shares
 * only the numbering of rows and modes with the kernels. */
#pragma once

#include "kernels/scheme.h"

/* What the case under test gives both the kernels and the plain formulas. */
extern struct stage_parameters parameters;
extern double gravity[3];

static inline bool is_isothermal(struct eos eos)
{
    return eos.gamma == 1.0;
}

struct plain_state {
    double u[MAX_ROWS];
};

struct plain_cell {
    double w[MAX_ROWS * MAX_MODES];
};

/* A Gauss-Legendre point in [-1, 1]^3, with weights that sum to 1. */
struct plain_point {
    double xi[3], weight;
};

/* Points of a cell, or of its face if `face` >= 0. Returns how many. */
int plain_points(const struct basis *basis, int face, struct plain_point *points);

/* Moves a point of a face to the same place on one of its subfaces. */
void plain_shrink_to_subface(int axis, int subface, double xi[3]);

/* A mode's value, or its derivative along `axis` if that is >= 0. */
double plain_mode(const struct basis *basis, int mode, const double xi[3], int axis);

struct plain_state plain_evaluate(const struct scheme *scheme, const struct plain_cell *cell,
                                  const double xi[3]);
struct plain_state plain_mean(const struct scheme *scheme, const struct plain_cell *cell);
double plain_divergence(const struct scheme *scheme, const struct plain_cell *cell,
                        const double xi[3]);

struct plain_state plain_conserved(double rho, const double v[3], double pressure,
                                   const double b[3], struct eos eos);
double plain_pressure(struct plain_state s, struct eos eos);
double plain_fast_speed(struct plain_state s, int axis, struct eos eos);

/* The flux of the equations, with the cleaning terms if the scheme has them. */
struct plain_state plain_flux(const struct scheme *scheme, struct plain_state s, int axis);

struct plain_face {
    struct plain_state flux;
    struct plain_state state; /* of the fan at the face */
    double normal_field;
};

struct plain_face plain_solve_face(const struct scheme *scheme, struct plain_state left,
                                   struct plain_state right, int axis);

/* How nearly gas of this squared speed keeps up with the waves of cleaning. */
double plain_haste(double speed2);
