/* A circularly polarised Alfven wave along the cube's diagonal (Balsara et al. 2009). */
#include <stddef.h>

#include "src/problems/problem.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)offset;
    static const double first[3] = {-M_SQRT1_2, M_SQRT1_2, 0.0};
    static const double second[3] = {-M_SQRT1_2 / ROOT_3, -M_SQRT1_2 / ROOT_3, M_SQRT2 / ROOT_3};
    const double phase = 2.0 * M_PI * (x[0] + x[1] + x[2]);
    const double cosine = 0.02 * cos(phase);
    const double sine = 0.02 * sin(phase);
    struct lodestone_gas gas = {.rho = 1.0, .pressure = 100.0};
    for (int axis = 0; axis < 3; axis++) {
        const double wave = cosine * first[axis] + sine * second[axis];
        gas.v[axis] = 1.0 / ROOT_3 + wave;
        gas.b[axis] = 1.0 / ROOT_3 - wave;
    }
    return gas;
}

static void drift(const struct problem_settings *settings, double velocity[3])
{
    (void)settings;
    velocity[0] = velocity[1] = velocity[2] = 2.0 / ROOT_3;
}

static const char *const defaults[] = {
    "mesh.cells=16 16 16",
    "mesh.lower=0 0 0",
    "mesh.upper=1 1 1",
    "time.end=0.8660254037844386",
    NULL,
};

const struct problem problem_alfven_3d = {
    .name = "alfven_3d",
    .summary = "circularly polarised Alfven wave along the cube's diagonal",
    .min_dimensions = 3,
    .defaults = defaults,
    .state = state,
    .drift = drift,
};
