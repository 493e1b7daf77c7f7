/* Smooth random functions of space, with mean 0 and variance 1. A seed or a number of features that
 * is not whole gives NaN. */
#pragma once

/* Its values are drawn one unit apart. */
double noise(double x, double y, double z, double seed);

/* Has period 1 along each axis, in which that many values are drawn. */
double periodic_noise(double x, double y, double z, double seed, double features);
