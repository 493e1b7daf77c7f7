/* Reads the draft as a run would, so that no file is written that a run would refuse. */
#include <stdlib.h>
#include <string.h>

#include "src/params/import/steps.h"
#include "src/params/sections/read.h"
#include "src/params/sections/scheme.h"
#include "src/problems/setup.h"
#include "src/util/comm.h"
#include "src/util/random.h"
#include "src/util/text.h"

enum { PROBES = 256 };

/* NULL after a refusal. */
static struct config *parse(const struct translation *t)
{
    if (failed(t->input.error))
        return NULL;
    struct text text;
    draft_print_sections(&t->draft, text_open(&text));
    char *lines = text_close(&text);
    struct config *config = allocate(1, sizeof *config);
    struct error fault = {0};
    const bool is_valid =
        config_parse(config, "", lines, strlen(lines), (struct overrides){0}, &fault);
    free(lines);
    if (is_valid)
        return config;
    const char *after_place = strstr(fault.message, ": ");
    athinput_refuse(&t->input, NULL, "in its translation, %s",
                    after_place ? after_place + 2 : fault.message);
    config_free(config);
    free(config);
    return NULL;
}

static struct first_look look_at(const struct setup *setup)
{
    const struct grid *grid = setup->grid;
    struct first_look look = {.least_density = INFINITY, .least_pressure = INFINITY};
    for (int n = 0; n < PROBES; n++) {
        double x[3] = {0};
        for (int axis = 0; axis < grid->dimensions; axis++)
            x[axis] = grid->lower[axis] + (grid->upper[axis] - grid->lower[axis]) *
                                              random_fraction(random_mix(random_mix(0, n), axis));
        const struct lodestone_gas gas = setup_initial_state(setup, x);
        look.density += gas.rho / PROBES;
        look.least_density = fmin(look.least_density, gas.rho);
        look.least_pressure = fmin(look.least_pressure, gas.pressure);
    }
    for (int face = 0; face < 2 * grid->dimensions; face++)
        look.is_threaded[face] = setup->sides[face].is_threaded;
    return look;
}

bool trial_look(struct translation *t)
{
    struct config *config = parse(t);
    if (comm_agree(t->input.error) && config && !t->plugin) {
        struct scheme *scheme = allocate(1, sizeof *scheme);
        settings_scheme(config, scheme);
        struct setup setup = {.settings = &config->problem,
                              .grid = &config->grid,
                              .scheme = scheme,
                              .gravity = config->physics.gravity.value};
        if (setup_open(&setup, SETUP_TO_START, t->input.error))
            t->look = look_at(&setup);
        setup_close(&setup);
        free(scheme);
    }
    if (config)
        config_free(config);
    free(config);
    return !failed(t->input.error);
}

bool trial_verify(const struct translation *t)
{
    struct config *config = parse(t);
    if (config)
        config_free(config);
    free(config);
    return !failed(t->input.error);
}
