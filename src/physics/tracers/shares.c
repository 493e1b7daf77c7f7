#include "src/physics/tracers/shares.h"

#include <math.h>

/* The lower half's share along an axis, among the parts that agree with `part` on earlier axes. */
static double lower_share(int axes, const double *masses, int part, int axis)
{
    double halves[2] = {0.0, 0.0};
    for (int other = 0; other < 1 << axes; other++)
        if (((other ^ part) & ((1 << axis) - 1)) == 0)
            halves[other >> axis & 1] += masses[other];
    return halves[0] + halves[1] > 0.0 ? halves[0] / (halves[0] + halves[1]) : 0.5;
}

int shares_split(int axes, const double *masses, double *place)
{
    int part = 0;
    for (int axis = 0; axis < axes; axis++) {
        const double share = lower_share(axes, masses, part, axis);
        if (place[axis] < share || share == 1.0) {
            place[axis] /= share;
        } else {
            place[axis] = (place[axis] - share) / (1.0 - share);
            part |= 1 << axis;
        }
    }
    return part;
}

void shares_join(int axes, const double *masses, int part, double *place)
{
    for (int axis = 0; axis < axes; axis++) {
        const double share = lower_share(axes, masses, part, axis);
        place[axis] =
            part >> axis & 1 ? fmin(share + place[axis] * (1.0 - share), 1.0) : place[axis] * share;
    }
}
