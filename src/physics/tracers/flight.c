/* With the exposure e as its clock, each coordinate follows dx/de = low + (high - low) x. */
#include "src/physics/tracers/flight.h"

#include <math.h>

/* Within this, the two series below are good to 2e-13, and much quicker than libm. */
#define SMALL 0.125

#define LARGEST_EXPONENT 600.0

/* (exp(x) - 1) / x */
static inline double exp_ratio(double x)
{
    if (fabs(x) > SMALL)
        return expm1(fmin(x, LARGEST_EXPONENT)) / x;
    const double x2 = x * x;
    return (1.0 + x * (1.0 / 2) + x2 * (1.0 / 6 + x * (1.0 / 24))) +
           x2 * x2 * (1.0 / 120 + x * (1.0 / 720) + x2 * (1.0 / 5040 + x * (1.0 / 40320)));
}

/* The mean of 1 / y, while y goes linearly between two numbers of one sign. */
static inline double mean_inverse(double from, double to)
{
    const double inverse = 1.0 / (from + to), z = (to - from) * inverse, z2 = z * z;
    if (fabs(z) > 0.5 * SMALL)
        return log(to / from) / (to - from);
    return 2.0 * inverse * (1.0 + z2 * (1.0 / 3) + z2 * z2 * (1.0 / 5 + z2 * (1.0 / 7 + z2 / 9)));
}

static inline double moved(const struct cell_flow *flow, int axis, double x, double exposure)
{
    const double low = flow->through[face_number(axis, LOW)];
    const double gain = flow->through[face_number(axis, HIGH)] - low;
    return x + (low + gain * x) * exposure * exp_ratio(gain * exposure);
}

/* Shortens the flight to a face that the coordinate `x` would pass, unless only round-off takes it
 * past a point of rest. */
static void stop_at(const struct cell_flow *flow, int face, double x, struct flight *flight)
{
    const double *through = &flow->through[face_number(face_axis(face), LOW)];
    const double outwards = face_side(face) == HIGH ? 1.0 : -1.0;
    const double here = outwards * (through[LOW] + (through[HIGH] - through[LOW]) * x);
    const double there = outwards * flow->through[face];
    if (!(here > 0.0 && there > 0.0))
        return;
    const double exposure = (face_side(face) == HIGH ? 1.0 - x : x) * mean_inverse(here, there);
    if (exposure < flight->exposure)
        *flight = (struct flight){face, exposure};
}

struct flight flight_through(const struct cell_flow *flow, int dimensions, double *place,
                             double *elapsed)
{
    const double density = flow->before * (1.0 - *elapsed) + flow->after * *elapsed;
    struct flight flight = {NO_FACE, (1.0 - *elapsed) * mean_inverse(density, flow->after)};
    double end[MAX_DIMENSIONS] = {0};
    for (int axis = 0; axis < dimensions; axis++)
        end[axis] = moved(flow, axis, place[axis], flight.exposure);
    for (int axis = 0; axis < dimensions; axis++)
        if (end[axis] < 0.0 || end[axis] > 1.0)
            stop_at(flow, face_number(axis, end[axis] < 0.0 ? LOW : HIGH), place[axis], &flight);
    for (int axis = 0; axis < dimensions; axis++) {
        const double x =
            flight.face == NO_FACE ? end[axis] : moved(flow, axis, place[axis], flight.exposure);
        place[axis] = x > 0.0 ? (x < 1.0 ? x : 1.0) : 0.0;
    }
    if (flight.face == NO_FACE) {
        *elapsed = 1.0;
        return flight;
    }
    const double growth = (flow->after - flow->before) * flight.exposure;
    *elapsed = fmin(*elapsed + density * flight.exposure * exp_ratio(growth), 1.0);
    return flight;
}
