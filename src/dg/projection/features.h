/* Tells whether a box's Gauss points have resolved the initial state in it. */
#pragma once

#include "src/dg/projection/fine_quadrature.h"
#include "src/problems/problem.h"

/* Of each of the gas's numbers. */
struct gas_range {
    double least[GAS_NUMBERS], most[GAS_NUMBERS];
    unsigned troubled; /* a bit for each that the points do not resolve */
    unsigned noisy;    /* and for each that rises and falls all over, at any magnification */
};

/* What a change of each number is measured by. One that is not to be looked at has infinity. */
struct gas_scales {
    double of[GAS_NUMBERS];
};

/* A point between the Gauss points, at which one number is unlike theirs. */
struct witness {
    double x[MAX_DIMENSIONS];
    int number;
    double value;
};

enum { MOST_WITNESSES = 32 };

struct witnesses {
    int count;
    struct witness item[MOST_WITNESSES];
};

struct gas_range features_range(const struct scheme *scheme, const struct samples *samples);
struct gas_scales features_scales(const struct gas_range *range, int scalars);

/* The size of what the points do not resolve, in those scales; 0 if they resolve all. It marks
 * those numbers in the range. */
double features_roughness(const struct fine_quadrature *quadrature, const struct samples *samples,
                          struct gas_range *range, const struct gas_scales *scales);

bool features_is_unlike(const struct gas_range *range, const struct gas_scales *scales, int number,
                        double value);

/* Looks between the Gauss points of a cell, whose `range` they have given. */
void features_search(const struct setup *setup, struct leaf leaf, const struct gas_range *range,
                     const struct gas_scales *scales, struct witnesses *found);
