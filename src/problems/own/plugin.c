/* The user's own problem, from a shared library. */
#include "src/problems/own/plugin.h"

#include <dlfcn.h>
#include <string.h>

#include "src/problems/own/potential.h"
#include "src/util/random.h"

enum { PROBES = 1024 };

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
    *(void **)&setup->potential = dlsym(setup->data, "lodestone_potential"); /* as POSIX has it */
    if (step_hooks)
        setup->step_hooks = *step_hooks;
    return count_columns(setup, error) && start(setup, error);
}

static void unload(struct setup *setup)
{
    dlclose(setup->data);
}

static void potential(const struct setup *setup, const double x[3], double a[3])
{
    setup->potential(x, a);
}

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    struct lodestone_gas gas = {0};
    setup->hooks.initial(x, &gas);
    if (setup->potential)
        potential_add_curl(setup, potential, x, gas.b);
    return gas;
}

static void add_mark(double *mark, double weight, double value)
{
    *mark += isfinite(value) ? weight * value : 0.0;
}

static void probe(const struct setup *setup, int n, double time, struct plugin_marks *marks)
{
    const struct grid *grid = setup->grid;
    const uint64_t key = random_mix(0, n);
    const double weight = 1.0 + random_fraction(key);
    double x[3] = {0};
    for (int axis = 0; axis < grid->dimensions; axis++)
        x[axis] = grid->lower[axis] +
                  (grid->upper[axis] - grid->lower[axis]) * random_fraction(random_mix(key, axis));
    struct lodestone_gas gas = setup_initial_state(setup, x);
    struct lodestone_source s = {0};
    if (setup->hooks.source)
        setup->hooks.source(x, time, &gas, &s);
    struct lodestone_gas rates = {
        s.rho, {s.momentum[0], s.momentum[1], s.momentum[2]}, s.energy, {0}, {0}};
    memcpy(rates.scalars, s.scalars, sizeof s.scalars);
    for (int v = 0; v < GAS_NUMBERS; v++)
        add_mark(&marks->source[v], weight, *gas_number(&rates, v));

    const int face = n / 2 % (2 * grid->dimensions), axis = face_axis(face);
    if (grid->boundary[face] != BOUNDARY_PROBLEM)
        return;
    x[axis] = face_side(face) == LOW ? grid->lower[axis] : grid->upper[axis];
    setup->hooks.boundary(face, x, time, &gas);
    for (int v = 0; v < GAS_NUMBERS; v++)
        add_mark(&marks->boundary[v], weight, *gas_number(&gas, v));
}

struct plugin_marks plugin_marks(const struct setup *setup, double time)
{
    struct plugin_marks marks = {0};
    for (int n = 0; n < PROBES; n++)
        probe(setup, n, n % 2 ? time : 0.0, &marks);
    return marks;
}

static bool differ(const double *one, const double *other)
{
    bool is_any = false;
    for (int v = 0; v < GAS_NUMBERS; v++)
        is_any |= fabs(one[v] - other[v]) > 1e-9 * (fabs(one[v]) + fabs(other[v]));
    return is_any;
}

const char *plugin_changed_hook(const struct plugin_marks *one, const struct plugin_marks *other)
{
    return differ(one->boundary, other->boundary) ? "boundary"
           : differ(one->source, other->source)   ? "source"
                                                  : NULL;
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
