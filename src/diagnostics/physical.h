/* The gas as the outputs see it. The scheme keeps it physical at its quadrature points only, so a
 * copy of a troubled cell is scaled towards its mean until that holds at every point.
 * python/lodestone/physical.py does the same. */
#pragma once

#include "src/dg/hull.h"
#include "src/dg/solution.h"

/* No density or pressure is below this fraction of that of its cell's mean. */
#define PHYSICAL_LEAST_FRACTION (1.0 / 32.0)

struct interval {
    double low, high;
};

/* What one component of a cell's velocity may span: the range of its `count` values at the Gauss
 * points, widened each way by half of itself and by the sound speed. */
struct interval physical_velocities(const double *values, int count, double sound_speed);

/* Of a cell's mean. */
double physical_sound_speed(const struct scheme *scheme, const double *means);

/* Scales one cell's coefficients, [row][mode], and keeps its means. A smooth cell keeps its bits.
 */
void physical_scale(const struct hull *hull, const struct scheme *scheme, double *coefficients);

/* The first `rows` of a batch of the state at its Gauss points, as [row][point][lane]. A cell is
 * scaled only if a density or a pressure among them is not positive. */
void physical_points(const struct solution *solution, int64_t batch, int rows, double *values);
