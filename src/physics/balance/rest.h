/* Polynomials of gas at rest, as doubles. They are [mode][static row], in a cell or on a face. */
#pragma once

#include "kernels/correction.h"

struct at_rest {
    double row[MAX_STATIC_ROWS];
};

/* The second gives the first order of its change by a `mode`. */
double rest_pressure(const struct scheme *scheme, const struct at_rest *gas);
double rest_pressure_change(const struct scheme *scheme, const struct at_rest *gas,
                            const struct at_rest *mode);

/* The flux of momentum along an axis. */
void rest_stress(const struct scheme *scheme, const struct at_rest *gas, int axis,
                 double stress[3]);

/* The rms of some modes of the density, the pressure and the field, relative to a `mean`. */
double rest_size(const struct scheme *scheme, const struct at_rest *mean,
                 const struct at_rest *modes, int count);

static inline void rest_add(struct at_rest *sum, double factor, const struct at_rest *gas)
{
#pragma GCC unroll 5
    for (int row = 0; row < MAX_STATIC_ROWS; row++)
        sum->row[row] += factor * gas->row[row];
}

/* What a cell's mode is on a face: one of the face's modes, times a `factor`. */
int rest_face_mode(const struct basis *basis, int mode, int face, double *factor);
void rest_trace(const struct basis *basis, const struct at_rest *cell, int face,
                struct at_rest *trace);

/* The part of a cell that is one child. */
void rest_prolong(const struct basis *basis, const struct at_rest *parent, int child,
                  struct at_rest *part);
