/* Structure functions of the velocity and the field, along the lines of the spectrum's samples. */
#pragma once

#include "src/dg/solution.h"
#include "src/params/statistics.h"

/* The means of |difference|^p, from p = 1, and then that of difference^3. */
enum { SIGNED_THIRD = STRUCTURE_ORDERS, STRUCTURE_MOMENTS };

struct structure_row {
    int axis;
    double separation;
    struct {
        double longitudinal[STRUCTURE_MOMENTS], transverse[STRUCTURE_MOMENTS];
    } of[2]; /* the velocity, and the field */
};

struct structure {
    int64_t rows;
    struct structure_row *row; /* the caller frees it */
};

/* Collective. */
struct structure structure_measure(const struct solution *solution);
