/* A circularly polarised Alfven wave of unit length (Toth 2000), running against (2, 1). */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)offset;
    const double along_x = 2.0 / ROOT_5;
    const double along_y = 1.0 / ROOT_5;
    const double phase = 2.0 * M_PI * (x[0] * along_x + x[1] * along_y);
    const double across = 0.1 * sin(phase);
    const double out_of_plane = 0.1 * cos(phase);
    return (struct lodestone_gas){
        .rho = 1.0,
        .v = {-across * along_y, across * along_x, out_of_plane},
        .pressure = 0.1,
        .b = {along_x - across * along_y, along_y + across * along_x, out_of_plane},
    };
}

static void drift(const struct problem_settings *settings, double velocity[3])
{
    (void)settings;
    velocity[0] = -2.0 / ROOT_5;
    velocity[1] = -1.0 / ROOT_5;
}

static const char *const defaults[] = {
    "mesh.cells=32 32",
    "mesh.lower=0 0",
    "mesh.upper=2.23606797749979 2.23606797749979",
    "time.end=1",
    NULL,
};

const struct problem problem_alfven_2d = {
    .name = "alfven_2d",
    .summary = "circularly polarised Alfven wave, oblique in the plane",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
    .drift = drift,
};
