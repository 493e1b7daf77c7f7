/* Colliding flows along (1, 2) (Toth 2000). The field along that direction should not change.
 * The periodic boundaries make shocks of their own, so only the middle of the box is the tube. */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)x;
    const double along_x = 1.0 / ROOT_5;
    const double along_y = 2.0 / ROOT_5;
    const bool left = offset[0] * along_x + offset[1] * along_y < 0.0;
    const double speed = left ? 10.0 : -10.0;
    const double field = from_gauss(5.0);
    return (struct lodestone_gas){
        .rho = 1.0,
        .v = {speed * along_x, speed * along_y, 0.0},
        .pressure = left ? 20.0 : 1.0,
        .b = {field * (along_x - along_y), field * (along_y + along_x), 0.0},
    };
}

static const char *const defaults[] = {
    "mesh.cells=256 256",
    "mesh.lower=-1 -1",
    "mesh.upper=1 1",
    "time.end=0.035777087639996635",
    NULL,
};

const struct problem problem_rotated_tube = {
    .name = "rotated_tube",
    .summary = "strong, nearly standing shocks at an angle to the grid",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
};
