#include "src/config/resolve.h"

#include <string.h>

#include "src/base/memory.h"
#include "src/config/box.h"
#include "src/config/refinement.h"
#include "src/config/value.h"

static bool apply_entry(struct config *config, const struct entries *entries, const struct key *key,
                        struct error *error)
{
    const struct entry *entry = entry_of(entries, key);
    return !entry->text || value_parse(key, entry->text, entry->origin, config, error);
}

static bool apply_defaults(struct config *config, const struct entries *entries,
                           struct error *error)
{
    if (!entries_have(entries, "problem.name"))
        return entries_refuse(entries, "problem.name", error,
                              "problem.name is missing; add \"name = ...\" under [problem], with a "
                              "name from `lodestone problems`");
    if (!apply_entry(config, entries, key_find("problem.name"), error))
        return false;
    const struct problem *problem = PROBLEMS[config->problem.name];
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        const char *text = problem_default(problem, key->name);
        text = text ? text : key->fallback;
        if (text && !value_parse(key, text, problem->name, config, error))
            return false;
    }
    return true;
}

static bool apply_entries(struct config *config, const struct entries *entries, struct error *error)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if (!apply_entry(config, entries, key, error))
            return false;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!entry_of(entries, key)->text || key_applies(key, config))
            continue;
        if (key->problem)
            return entries_refuse(entries, key->name, error,
                                  "%s belongs to the problem %s, not %s; remove it", key->name,
                                  key->problem, PROBLEMS[config->problem.name]->name);
        return entries_refuse(entries, key->name, error,
                              "%s is not a side of a %dD mesh; remove it", key->name,
                              config->mesh.cells.count);
    }
    return true;
}

static bool resolve_problem(struct config *config, const struct entries *entries,
                            struct error *error)
{
    struct problem_settings *problem = &config->problem;
    const char *const names[] = {"problem.left", "problem.right", "problem.state"};
    const struct numbers *const states[] = {&problem->left, &problem->right, &problem->state};
    for (int i = 0; i < COUNT_OF(states); i++) {
        const struct gas_state gas = gas_from_numbers(states[i]);
        if (gas.rho <= 0.0 || gas.pressure <= 0.0)
            return entries_refuse(entries, names[i], error,
                                  "%s needs a positive density and pressure; the order is rho v_x "
                                  "v_y v_z p B_x B_y B_z",
                                  names[i]);
    }
    const double low = config->grid.lower[problem->axis];
    const double high = config->grid.upper[problem->axis];
    if (isnan(problem->interface))
        problem->interface = 0.5 * (low + high);
    if (problem->interface < low || problem->interface > high)
        return entries_refuse(entries, "problem.interface", error,
                              "problem.interface must lie in the box, from %g to %g", low, high);
    const double left = gas_from_numbers(&problem->left).b[problem->axis];
    const double right = gas_from_numbers(&problem->right).b[problem->axis];
    if (fabs(left - right) > 1e-12 * fabs(left + right))
        return entries_refuse(
            entries,
            entries_have(entries, names[1])   ? names[1]
            : entries_have(entries, names[0]) ? names[0]
                                              : "problem.axis",
            error, "div B = 0 needs the same B_%c in problem.left and problem.right, not %g and %g",
            "xyz"[problem->axis], left, right);
    return true;
}

/* output/NAME for the file DIRECTORY/NAME.ENDING */
static void default_directory(const char *file, char directory[MAX_PATH_LENGTH])
{
    const char *slash = strrchr(file, '/');
    const char *name = slash ? slash + 1 : file;
    const char *ending = strrchr(name, '.');
    const size_t length = ending && ending > name ? (size_t)(ending - name) : strlen(name);
    snprintf(directory, MAX_PATH_LENGTH, "output/%.*s", (int)length, name);
}

static void resolve_automatic(struct config *config, const struct entries *entries)
{
    if (config->scheme.integrator == INTEGRATOR_AUTO)
        config->scheme.integrator = config->scheme.order < 4
                                        ? INTEGRATOR_RK1 + (int)config->scheme.order - 1
                                        : INTEGRATOR_RK4;
    if (isnan(config->output.history_interval))
        config->output.history_interval = config->time.end / 100.0;
    if (config->output.snapshot_interval == 0.0)
        config->output.snapshot_interval = NAN;
    if (!entries_have(entries, "output.directory"))
        default_directory(entries->file, config->output.directory);
}

bool resolve_entries(struct config *config, const struct entries *entries, struct error *error)
{
    memset(config, 0, sizeof *config);
    if (!apply_defaults(config, entries, error))
        return false;
    const int own_axes = config->mesh.cells.count;
    if (!apply_entries(config, entries, error) || !box_resolve(config, entries, own_axes, error) ||
        !resolve_problem(config, entries, error) || !refinement_resolve(config, entries, error))
        return false;
    if (!kernels_select(config->machine.isa))
        return entries_refuse(entries, "machine.isa", error,
                              "this CPU cannot run machine.isa = %s; use auto, which gives %s",
                              key_find("machine.isa")->choice((int)config->machine.isa),
                              kernels_select(ISA_AUTO)->isa);
    resolve_automatic(config, entries);
    return true;
}
