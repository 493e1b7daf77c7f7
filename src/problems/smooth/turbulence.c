/* Gas at rest in a uniform or random field, for the driving to stir. An ideal gas has sound
 * speed 1. */
#include <stdlib.h>

#include "src/problems/smooth/random_field.h"

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    const struct eos eos = setup->scheme->eos;
    const double pressure =
        setup->scheme->equations.has_energy ? 1.0 / eos.gamma : eos.sound_squared;
    const double beta = setup->settings->beta;
    struct lodestone_gas gas = {.rho = 1.0, .pressure = pressure, .b[0] = 1.0};
    if (setup->data)
        random_field_at(setup->data, x, gas.b);
    for (int axis = 0; axis < 3; axis++)
        gas.b[axis] *= isnan(beta) ? 0.0 : sqrt(2.0 * pressure / beta);
    return gas;
}

static bool draw_field(struct setup *setup, bool needs_state, struct error *error)
{
    const struct problem_settings *settings = setup->settings;
    if (!needs_state || settings->field_shape != FIELD_RANDOM || isnan(settings->beta))
        return true;
    setup->data = random_field_draw(settings, setup->grid);
    if (!setup->data)
        return fail(error, STATUS_BAD_INPUT,
                    "no wave of this box lies from problem.field_k_min = %g to "
                    "problem.field_k_max = %g; widen the band",
                    settings->field_k_min, settings->field_k_max);
    return true;
}

static void free_field(struct setup *setup)
{
    free(setup->data);
}

static const char *const defaults[] = {
    "mesh.cells=32 32 32",    "mesh.lower=0 0 0", "mesh.upper=1 1 1",
    "physics.eos=isothermal", "driving.mach=2",   NULL,
};

const struct problem problem_turbulence = {
    .name = "turbulence",
    .summary = "driven turbulence in a periodic box",
    .min_dimensions = 2,
    .defaults = defaults,
    .state = state,
    .open = draw_field,
    .close = free_field,
};
