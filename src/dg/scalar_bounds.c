#include "src/dg/scalar_bounds.h"

#include <math.h>

#include "src/util/comm.h"

void bounds_cover(struct bounds *bounds, double value)
{
    value += 0.0; /* or the order of -0 and +0 would show */
    *bounds = bounds->is_set
                  ? (struct bounds){true, fmin(bounds->least, value), fmax(bounds->most, value)}
                  : (struct bounds){true, value, value};
}

void scalar_bounds_merge(struct bounds bounds[MAX_SCALARS], const struct scalar_bounds *seen)
{
    for (int s = 0; s < MAX_SCALARS; s++)
        if (seen->of[s].is_set) {
            bounds_cover(&bounds[s], seen->of[s].least);
            bounds_cover(&bounds[s], seen->of[s].most);
        }
}

struct scalar_bounds scalar_bounds_share(int scalars, const struct scalar_bounds *seen)
{
    struct scalar_bounds all = {0};
    for (int s = 0; s < scalars; s++) {
        const struct bounds own = seen->of[s];
        const double least = comm_min_real(own.is_set ? own.least : INFINITY);
        const double most = comm_max_real(own.is_set ? own.most : -INFINITY);
        all.of[s] = (struct bounds){least <= most, least, most};
    }
    return all;
}
