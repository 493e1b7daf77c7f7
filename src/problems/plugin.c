/* The user's own problem, from a shared library. */
#include <dlfcn.h>
#include <string.h>

#include "src/problems/problem.h"

/* What the plug-in sees is the first member, so its pointer leads back here. */
struct handover {
    struct lodestone_run run;
    struct formulas *formulas;
};

static double constant(const struct lodestone_run *run, const char *name, double fallback)
{
    return formulas_constant(((const struct handover *)run)->formulas, name, fallback);
}

static bool start(struct setup *setup, struct error *error)
{
    const struct eos eos = setup->scheme->eos;
    struct handover handover = {.formulas = setup->formulas};
    handover.run = (struct lodestone_run){.dimensions = setup->grid->dimensions,
                                          .scalars = setup->scheme->scalars,
                                          .gamma = eos.gamma,
                                          .sound_speed = sqrt(eos.sound_squared),
                                          .constant = constant};
    memcpy(handover.run.lower, setup->grid->lower, sizeof handover.run.lower);
    memcpy(handover.run.upper, setup->grid->upper, sizeof handover.run.upper);
    const char *refusal = setup->hooks.start ? setup->hooks.start(&handover.run) : NULL;
    return !refusal || fail(error, STATUS_BAD_INPUT, "%s: %s", setup->settings->library, refusal);
}

static bool count_columns(struct setup *setup, struct error *error)
{
    const char *path = setup->settings->library;
    const char *const *names = setup->hooks.columns;
    for (; setup->columns < LODESTONE_MAX_COLUMNS && names[setup->columns]; setup->columns++)
        if (!*names[setup->columns] || strpbrk(names[setup->columns], ",\"\r\n"))
            return fail(error, STATUS_BAD_INPUT,
                        "%s: the name of column %d is empty, or has a comma, quote or line break",
                        path, setup->columns + 1);
    if ((setup->columns > 0) != (setup->hooks.history != NULL))
        return fail(error, STATUS_BAD_INPUT, "%s must set both columns and history, or neither",
                    path);
    return true;
}

static bool check_version(const char *path, int version, struct error *error)
{
    return version == LODESTONE_PLUGIN_VERSION ||
           fail(error, STATUS_BAD_INPUT,
                "%s has plug-in version %d, not %d; set .version = LODESTONE_PLUGIN_VERSION, and "
                "build it with this Lodestone's header",
                path, version, LODESTONE_PLUGIN_VERSION);
}

static bool load(struct setup *setup, bool needs_state, struct error *error)
{
    (void)needs_state;
    const char *path = setup->settings->library;
    setup->data = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!setup->data)
        return fail(error, STATUS_FILE_ERROR, "cannot load problem.library: %s", dlerror());
    const struct lodestone_plugin *plugin = dlsym(setup->data, "lodestone_plugin");
    if (!plugin)
        return fail(error, STATUS_BAD_INPUT, "%s does not define lodestone_plugin", path);
    const struct lodestone_step_hooks *step_hooks = dlsym(setup->data, "lodestone_step_hooks");
    if (!check_version(path, plugin->version, error) ||
        (step_hooks && !check_version(path, step_hooks->version, error)))
        return false;
    if (!plugin->initial)
        return fail(error, STATUS_BAD_INPUT, "%s has no hook for the initial state", path);
    setup->hooks = *plugin;
    if (step_hooks)
        setup->step_hooks = *step_hooks;
    return count_columns(setup, error) && start(setup, error);
}

static void unload(struct setup *setup)
{
    dlclose(setup->data);
}

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    struct lodestone_gas gas = {0};
    setup->hooks.initial(x, &gas);
    return gas;
}

const struct problem problem_plugin = {
    .name = "plugin",
    .summary = "your own state, boundaries, source and history, from a shared library",
    .min_dimensions = 1,
    .is_users_own = true,
    .defaults = UNIT_BOX_DEFAULTS,
    .state = state,
    .open = load,
    .close = unload,
};
