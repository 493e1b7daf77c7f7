#include "src/params/sections/resolve.h"

#include <string.h>

#include "kernels/built.h"
#include "src/params/key_table.h"
#include "src/params/sections/box.h"
#include "src/params/sections/courant.h"
#include "src/params/sections/grids.h"
#include "src/params/sections/problem_section.h"
#include "src/params/sections/refinement.h"
#include "src/params/sections/units.h"
#include "src/params/statistics.h"
#include "src/params/value.h"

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
        if (text && (key->type != KEY_FORMULA || key_applies(key, config)) &&
            !value_parse(key, text, problem->name, config, error))
            return false;
    }
    return true;
}

static bool apply_entries(struct config *config, const struct entries *entries, struct error *error)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if ((!key->problem || key_applies(key, config)) &&
            !apply_entry(config, entries, key, error))
            return false;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (!entry_of(entries, key)->text || key_applies(key, config))
            continue;
        const struct key *namesake = key_namesake(key);
        if (namesake && key_applies(namesake, config))
            continue;
        if (namesake)
            return entries_refuse(
                entries, key->name, error, "%s belongs to the problem %s or %s, not %s; remove it",
                key->name, key->problem, namesake->problem, PROBLEMS[config->problem.name]->name);
        if (key->problem)
            return entries_refuse(entries, key->name, error,
                                  "%s belongs to the problem %s, not %s; remove it", key->name,
                                  key->problem, PROBLEMS[config->problem.name]->name);
        if (key->scalar)
            return entries_refuse(entries, key->name, error,
                                  "%s needs physics.scalars = %d or more", key->name, key->scalar);
        return entries_refuse(entries, key->name, error,
                              "%s is not a side of a %dD mesh; remove it", key->name,
                              config->mesh.cells.count);
    }
    return true;
}

/* Without a field, a problem's own default for it and the choice of a divergence scheme lapse. */
static bool resolve_field(struct config *config, const struct entries *entries, struct error *error)
{
    if (config->physics.magnetic)
        return config->scheme.riemann != RIEMANN_HLLC ||
               entries_refuse(
                   entries, "scheme.riemann", error,
                   "scheme.riemann = hllc needs physics.magnetic = false; with a field, use hlld");
    config->scheme.divergence = DIVERGENCE_POWELL;
    if (!entries_have(entries, "problem.beta"))
        config->problem.beta = NAN;
    if (!entries_have(entries, "problem.field"))
        memset(config->problem.field.value, 0, sizeof config->problem.field.value);
    if (!entries_have(entries, "scheme.riemann"))
        config->scheme.riemann = RIEMANN_HLLC;
    if (config->scheme.riemann == RIEMANN_HLLD)
        return entries_refuse(
            entries, "scheme.riemann", error,
            "scheme.riemann = hlld needs a field; with physics.magnetic = false, use hllc");
    if (config->amr.fields == 1U << FIELD_B)
        return entries_refuse(
            entries, "amr.fields", error,
            "amr.fields names only b, which physics.magnetic = false does not have");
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
    if (isnan(config->output.history_interval))
        config->output.history_interval = config->time.end / 100.0;
    if (config->output.snapshot_interval == 0.0)
        config->output.snapshot_interval = NAN;
    if (config->output.grid_interval == 0.0)
        config->output.grid_interval = NAN;
    if (config->output.checkpoint_wall == 0.0)
        config->output.checkpoint_wall = NAN;
    if (config->output.checkpoint_steps == 0)
        config->output.checkpoint_steps = -1;
    if (entries->is_stored && !entries_have(entries, "output.side_flows"))
        config->output.side_flows = false; /* its history goes on with the columns that it has */
    if (!entries_have(entries, "output.directory"))
        default_directory(entries->file, config->output.directory);
}

bool resolve_entries(struct config *config, const struct entries *entries, struct error *error)
{
    memset(config, 0, sizeof *config);
    if (!apply_defaults(config, entries, error))
        return false;
    const int own_axes = config->mesh.cells.count;
    if (!problem_section_take_constants(config, entries, error) ||
        !apply_entries(config, entries, error))
        return false;
    if (!resolve_field(config, entries, error) || !box_resolve(config, entries, own_axes, error) ||
        !problem_section_resolve(config, entries, error) || !units_check(config, entries, error))
        return false;
    for (const struct physics_keys *const *physics = PHYSICS_KEYS; *physics; physics++)
        if ((*physics)->resolve && !(*physics)->resolve(config, entries, error))
            return false;
    if (config->scheme.integrator == INTEGRATOR_AUTO)
        config->scheme.integrator = courant_best_integrator(config);
    if (!refinement_resolve(config, entries, error) || !sampling_resolve(config, entries, error) ||
        !statistics_resolve(config, config->driving.expected_mach, entries, error))
        return false;
    resolve_automatic(config, entries);
    problem_section_drop_idle_constants(config, entries);
    return true;
}

bool resolve_machine(const struct config *config, const struct entries *entries,
                     struct error *error)
{
    const enum isa isa = config->machine.isa;
    const bool is_single = config->machine.precision == PRECISION_SINGLE;
    if (!isa_name(ISA_AUTO))
        return fail(error, STATUS_BAD_INPUT,
                    "this CPU can run none of this build's kernels; add generic to Meson's -Disas");
    if (!precision_is_built(is_single))
        return entries_refuse(entries, "machine.precision", error,
                              "this build lacks machine.precision = %s; set it to %s, or add it to "
                              "Meson's -Dprecisions",
                              is_single ? "single" : "double", is_single ? "double" : "single");
    return isa_name(isa) ||
           entries_refuse(entries, "machine.isa", error,
                          "%s machine.isa = %s; use auto, which gives %s",
                          isa_is_left_out(isa) ? "this build lacks" : "this CPU cannot run",
                          key_find("machine.isa")->choice((int)isa), isa_name(ISA_AUTO));
}
