/* The Mach 800 jet of Wu and Shu (2018): half of it, beside a mirror plane at x = 0. */
#include <stddef.h>

#include "src/problems/problem.h"

static const struct lodestone_gas AMBIENT = {.rho = 0.14, .pressure = 1.0, .b[1] = 10.0 * M_SQRT2};

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)setup;
    (void)x;
    (void)offset;
    return AMBIENT;
}

/* Every scalar is 1 in the jet's own gas. */
static void nozzle(int side, const double x[3], double time, struct lodestone_gas *gas)
{
    (void)time;
    if (side != face_number(1, LOW) || hypot(x[0], x[2]) > 0.05)
        return;
    *gas = AMBIENT;
    gas->rho = 1.4;
    gas->v[1] = 800.0;
    for (int s = 0; s < MAX_SCALARS; s++)
        gas->scalars[s] = 1.0;
}

static bool open_nozzle(struct setup *setup, bool needs_state, struct error *error)
{
    (void)needs_state;
    (void)error;
    setup->hooks.boundary = nozzle;
    return true;
}

static const char *const defaults[] = {
    "mesh.cells=100 300",
    "mesh.lower=0 0",
    "mesh.upper=0.5 1.5",
    "mesh.boundary=outflow",
    "mesh.boundary_x_low=reflect",
    "mesh.boundary_y_low=problem",
    "mesh.boundary_z_low=reflect",
    "mesh.boundary_z_high=outflow",
    "physics.gamma=1.4",
    "time.end=0.002",
    NULL,
};

const struct problem problem_jet = {
    .name = "jet",
    .summary = "Mach 800 jet along a strong field",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
    .open = open_nozzle,
};
