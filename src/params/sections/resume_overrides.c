#include "src/params/sections/resume_overrides.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/params/sections/courant.h"
#include "src/params/sections/doubts.h"
#include "src/params/sections/resolve.h"
#include "src/params/value.h"
#include "src/util/memory.h"

/* Keys that start thus cannot change, but for the paths of input files, which may have moved. */
static const struct {
    const char *start, *reason;
} FIXED[] = {
    {"problem.turnovers", "set time.end instead"},
    {"problem.", "it only sets the initial state"},
    {"mesh.lower", "the state belongs to its box"},
    {"mesh.upper", "the state belongs to its box"},
    {"mesh.boundary", "the state belongs to its boundaries"},
    {"physics.magnetic", "the state belongs to its equations"},
    {"physics.eos", "the state belongs to its gas"},
    {"physics.gamma", "the state belongs to its gas"},
    {"physics.sound_speed", "the state belongs to its gas"},
};

/* If one of these has the value that auto would give, it follows the keys that it came from. */
static const char *const FOLLOWERS[] = {"amr.interval", "amr.box_level"};

static bool is_automatic(const char *name, const char *stored_text)
{
    struct entries entries = {.file = ""};
    struct config config = {0};
    struct error error = {0};
    bool is_same = entries_read_file(&entries, stored_text, &error) && entries_have(&entries, name);
    if (is_same) {
        char *value = copy_text(entry_of(&entries, key_find(name))->text);
        entries_forget(&entries, name);
        is_same =
            resolve_entries(&config, &entries, &error) && value_is(key_find(name), value, &config);
        free(value);
    }
    config_free(&config);
    entries_free(&entries);
    return is_same;
}

static bool refuse_fixed_keys(const struct entries *entries, const struct config *stored,
                              struct error *error)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        const struct entry *entry = entry_of(entries, key);
        if ((key_namesake(key) || key->scalar) && !key_applies(key, stored))
            continue;
        for (int f = 0; entry->overrides_file && key->type != KEY_INPUT && f < COUNT_OF(FIXED); f++)
            if (strncmp(key->name, FIXED[f].start, strlen(FIXED[f].start)) == 0 &&
                !value_is(key, entry->text, stored))
                return entries_refuse(entries, key->name, error, "%s cannot change on a resume: %s",
                                      key->name, FIXED[f].reason);
    }
    return true;
}

/* Only a plug-in's hooks can still use a constant, and an added scalar a new one. */
static bool refuse_changed_constants(const struct config *config, const struct config *stored,
                                     struct error *error)
{
    const struct constant *constants = config->problem.constants;
    for (int c = 0; !*config->problem.library && c < config->problem.constant_count; c++)
        if (c >= stored->problem.constant_count
                ? config->physics.scalars <= stored->physics.scalars
                : strcmp(constants[c].formula, stored->problem.constants[c].formula) != 0)
            return fail(error, STATUS_BAD_INPUT,
                        "command line: constants.%s cannot change on a resume: it only sets the "
                        "initial state%s",
                        constants[c].name,
                        config->problem.formula[FORMULA_COOLING]
                            ? ", or else override cooling.lambda itself"
                        : config->problem.formula[FORMULA_ENVELOPE] ||
                                config->problem.integral_count
                            ? ", or else override driving.envelope or output.integrals itself"
                            : "");
    return true;
}

int resume_doublings(const struct config *config, const struct config *stored)
{
    int doublings = 0;
    while (ldexp(stored->mesh.cells.value[0], doublings) < config->mesh.cells.value[0])
        doublings++;
    return doublings;
}

static bool check_cells(const struct entries *entries, const struct config *stored,
                        struct error *error)
{
    const struct key *key = key_find("mesh.cells");
    const struct entry *entry = entry_of(entries, key);
    struct config wanted = {.problem = stored->problem};
    if (!value_parse(key, entry->text, entry->origin, &wanted, error))
        return false;
    const struct numbers *old = &stored->mesh.cells;
    bool doubles = wanted.mesh.cells.count == old->count;
    for (int axis = 0; axis < old->count; axis++)
        doubles = doubles && wanted.mesh.cells.value[axis] ==
                                 ldexp(old->value[axis], resume_doublings(&wanted, stored));
    if (doubles)
        return true;
    entries_refuse(entries, key->name, error,
                   "on a resume mesh.cells can only double, once or more, as in mesh.cells=");
    for (int axis = 0; axis < old->count; axis++)
        error_append(error, "%s%.0f", axis ? "," : "", 2.0 * old->value[axis]);
    return false;
}

static bool parse_entry(const struct entries *entries, const char *name, struct config *config,
                        struct error *error)
{
    const struct entry *entry = entry_of(entries, key_find(name));
    return value_parse(key_find(name), entry->text, entry->origin, config, error);
}

/* Scalars and tracers may be added. */
static bool check_passengers(const struct entries *entries, const struct config *stored,
                             struct error *error)
{
    struct config wanted = {0};
    if (!parse_entry(entries, "physics.scalars", &wanted, error) ||
        !parse_entry(entries, "tracers.count", &wanted, error))
        return false;
    if (wanted.physics.scalars < stored->physics.scalars)
        return entries_refuse(entries, "physics.scalars", error,
                              "on a resume physics.scalars can only rise, from %" PRId64,
                              stored->physics.scalars);
    return wanted.tracers.count == 0 || stored->tracers.count == 0 ||
           wanted.tracers.count == stored->tracers.count ||
           entries_refuse(entries, "tracers.count", error,
                          "tracers.count cannot change from %" PRId64
                          " on a resume: the tracers are placed; 0 drops them",
                          stored->tracers.count);
}

static bool is_changed(const struct entries *entries, const char *name, const struct config *stored)
{
    const struct entry *entry = entry_of(entries, key_find(name));
    return entry->overrides_file && !value_is(key_find(name), entry->text, stored);
}

/* An integrator that auto gives follows the resolution, and so does one that is unstable at any
 * higher order. */
static bool integrator_follows(const struct entries *entries, const struct config *stored,
                               const char *stored_text)
{
    const enum integrator_name own = stored->scheme.integrator;
    if (entry_of(entries, key_find("scheme.integrator"))->overrides_file)
        return false;
    if (is_changed(entries, "scheme.order", stored))
        return own == courant_best_integrator(stored) || own == INTEGRATOR_DG83 ||
               own <= INTEGRATOR_RK2;
    return (is_changed(entries, "mesh.cells", stored) ||
            is_changed(entries, "amr.levels", stored)) &&
           is_automatic("scheme.integrator", stored_text);
}

static bool read_entries(struct entries *entries, const struct config *stored,
                         struct overrides overrides, struct error *error)
{
    char *text = config_text(stored);
    entries_read_file(entries, text, error);
    entries_forget(entries, "output.directory");
    for (int f = 0; f < COUNT_OF(FOLLOWERS); f++)
        if (is_automatic(FOLLOWERS[f], text))
            entries_forget(entries, FOLLOWERS[f]);
    if (stored->amr.levels == 0 &&
        value_is(key_find("amr.threshold"), key_find("amr.threshold")->fallback, stored) &&
        value_is(key_find("amr.fields"), key_find("amr.fields")->fallback,
                 stored)) { /* they have been idle */
        entries_forget(entries, "amr.threshold");
        entries_forget(entries, "amr.fields");
    }
    if (!failed(error) && entries_read_overrides(entries, overrides, error) &&
        integrator_follows(entries, stored, text))
        entries_forget(entries, "scheme.integrator");
    free(text);
    return !failed(error);
}

bool resume_overrides_apply(struct config *config, const struct config *stored, const char *name,
                            const char *directory, struct overrides overrides, struct error *error)
{
    *config = (struct config){0};
    struct entries entries = {.file = name, .is_stored = true};
    if (read_entries(&entries, stored, overrides, error) &&
        refuse_fixed_keys(&entries, stored, error) && check_cells(&entries, stored, error) &&
        check_passengers(&entries, stored, error) && resolve_entries(config, &entries, error) &&
        resolve_machine(config, &entries, error) &&
        doubts_refuse_unstable(config, &entries, error) &&
        refuse_changed_constants(config, stored, error)) {
        if (config->scheme.order < stored->scheme.order)
            entries_refuse(&entries, "scheme.order", error,
                           "on a resume scheme.order can only rise, from %" PRId64,
                           stored->scheme.order);
        else if (!entries_have(&entries, "output.directory"))
            value_parse(key_find("output.directory"), directory, name, config, error);
        config->earlier = stored->earlier ? copy_text(stored->earlier) : NULL;
    }
    entries_free(&entries);
    return !failed(error);
}

static bool refuse_keys_without_bearing(const struct entries *entries, struct error *error)
{
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        const bool bears = key->type == KEY_INPUT || key_is_in_section(key, "machine") ||
                           key == key_find("output.overwrite") ||
                           key->needs == key_find("output.grid_cells")->needs;
        if (entry_of(entries, key)->overrides_file && !bears)
            return entries_refuse(entries, key->name, error,
                                  "%s has no bearing on a sample; see output.grid_cells, "
                                  "grid_lower, grid_upper, grid_precision and grid_fields",
                                  key->name);
    }
    for (int n = 0; n < entries->grid_count; n++)
        for (enum grid_key key = 0; key < GRID_KEYS; key++)
            if (entries->grids[n].of_key[key].overrides_file)
                return fail(error, STATUS_BAD_INPUT,
                            "command line: %s has no bearing on a sample, which takes the keys "
                            "output.grid_*",
                            grid_key_name(entries->grids[n].name, key).text);
    return true;
}

bool resume_for_sampling(struct config *config, const struct config *stored, const char *name,
                         struct overrides overrides, struct error *error)
{
    struct config portable = *stored;
    portable.machine.isa = ISA_AUTO;
    portable.tracers.count = 0;
    portable.output.grid_interval = 1.0; /* so that the grid's size is checked */
    char *text = config_text(&portable);
    *config = (struct config){0};
    struct entries entries = {.file = name, .is_stored = true};
    if (entries_read_file(&entries, text, error) &&
        entries_read_overrides(&entries, overrides, error) &&
        refuse_keys_without_bearing(&entries, error) && resolve_entries(config, &entries, error) &&
        resolve_machine(config, &entries, error))
        refuse_changed_constants(config, stored, error);
    entries_free(&entries);
    free(text);
    return !failed(error);
}
