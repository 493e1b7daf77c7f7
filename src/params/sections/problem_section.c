#include "src/params/sections/problem_section.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/params/value.h"
#include "src/problems/integrands.h"
#include "src/util/memory.h"
#include "src/util/text.h"

static bool check_states(struct config *config, const struct entries *entries, struct error *error)
{
    struct problem_settings *problem = &config->problem;
    const char *const names[] = {"problem.left", "problem.right", "problem.state"};
    const struct numbers *const states[] = {&problem->left, &problem->right, &problem->state};
    for (int i = 0; i < COUNT_OF(states); i++) {
        const struct lodestone_gas gas = gas_from_numbers(states[i]->value);
        if (gas.rho <= 0.0 || (gas.pressure <= 0.0 && config->physics.eos == GAS_IDEAL))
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
    const double left = gas_from_numbers(problem->left.value).b[problem->axis];
    const double right = gas_from_numbers(problem->right.value).b[problem->axis];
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

bool problem_section_take_constants(struct config *config, const struct entries *entries,
                                    struct error *error)
{
    struct problem_settings *problem = &config->problem;
    for (int c = 0; c < entries->constant_count; c++) {
        struct constant *constant = &problem->constants[problem->constant_count++];
        memcpy(constant->name, entries->constants[c].name, sizeof constant->name);
        constant->is_overridden = entries->constants[c].entry.overrides_file;
        constant->formula = value_formula(entries->constants[c].entry.text);
        if (!constant->formula)
            return fail(error, STATUS_BAD_INPUT,
                        "%s: constants.%s must be a formula of 1 to %d plain characters",
                        entries->constants[c].entry.origin, constant->name, MAX_FORMULA_LENGTH);
    }
    return true;
}

static bool overrides_formula(const struct entries *entries)
{
    bool does = entries->overrides_formula;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        does |= key->type == KEY_FORMULA && entry_of(entries, key)->overrides_file;
    for (int c = 0; c < entries->constant_count; c++)
        does |= entries->constants[c].entry.overrides_file;
    return does;
}

static bool is_name_of_key(const char *name)
{
    bool is_one = false;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        is_one |= strcmp(key->name + key_section_length(key) + 1, name) == 0;
    return is_one;
}

/* An override may replace the last formula that used one of the file's constants. A state of
 * formulas may also have some to spare, since a misspelt use would be refused; but one that is
 * named like a key may be in the wrong section. */
static bool may_be_spare(const struct problem_settings *problem, const struct constant *constant,
                         const struct entries *entries)
{
    if (entries->is_stored || constant->is_overridden)
        return false;
    return overrides_formula(entries) || (strcmp(PROBLEMS[problem->name]->name, "formula") == 0 &&
                                          !is_name_of_key(constant->name));
}

/* Keys are stored as numbers, so the constants that only they use have done their work. */
void problem_section_drop_idle_constants(struct config *config, const struct entries *entries)
{
    struct problem_settings *problem = &config->problem;
    if (*problem->library)
        return;
    struct formulas *formulas = NULL;
    for (int c = problem->constant_count - 1; c >= 0; c--) {
        formulas = formulas ? formulas : formulas_open(problem, &(struct formula_fault){0});
        struct constant *constant = &problem->constants[c];
        if (formulas_use_constant(formulas, c) ||
            !(problem->constants_in_keys >> c & 1 || may_be_spare(problem, constant, entries)))
            continue;
        formulas_close(formulas);
        formulas = NULL;
        free(constant->formula);
        memmove(constant, constant + 1, (size_t)(--problem->constant_count - c) * sizeof *constant);
    }
    problem->constants_in_keys = 0;
    formulas_close(formulas);
}

static bool check_formulas(struct config *config, const struct entries *entries,
                           struct error *error)
{
    struct problem_settings *problem = &config->problem;
    const struct gas_extras extras = {config_has_units(config), config->physics.scalars};
    struct formula_fault fault;
    struct formulas *formulas =
        integrands_read(problem, extras, &fault) ? formulas_open(problem, &fault) : NULL;
    if (!formulas)
        return entries_refuse(entries, fault.key, error, "%s", fault.message);
    formulas_close(formulas);

    static const char *const names[] = {"problem.b_x", "problem.b_y", "problem.b_z"};
    for (int axis = 0; axis < 3; axis++)
        for (int other = 0; problem->formula[GAS_PRESSURE + 1 + axis] && other < 3; other++)
            if (other != axis && problem->formula[FORMULA_POTENTIAL + other])
                return entries_refuse(entries, names[axis], error,
                                      "%s and problem.a_%c both give B_%c; keep one of them",
                                      names[axis], 'x' + other, 'x' + axis);
    return true;
}

/* Makes the path absolute, so that a resume finds it from anywhere. */
static bool resolve_input(struct config *config, const struct entries *entries,
                          const struct key *key, struct error *error)
{
    const char *path = (const char *)config + key->offset;
    const struct entry *entry = entry_of(entries, key);
    if (key->unset_word && !*path)
        return true;
    if (!entry->text)
        return entries_refuse(entries, "problem.name", error, "the problem %s needs %s",
                              key->problem, key->name);
    if (*path == '/')
        return true;
    const char *slash = entry->overrides_file ? NULL : strrchr(entries->file, '/');
    char here[MAX_PATH_LENGTH] = "";
    if (!(slash && *entries->file == '/') && !getcwd(here, sizeof here))
        return entries_refuse(entries, key->name, error,
                              "cannot find the working directory; give %s in full", key->name);
    char *whole = text_format("%s%s%.*s%s", here, *here ? "/" : "",
                              slash ? (int)(slash + 1 - entries->file) : 0, entries->file, path);
    value_parse(key, whole, entry->origin, config, error);
    free(whole);
    return !failed(error);
}

bool problem_section_resolve(struct config *config, const struct entries *entries,
                             struct error *error)
{
    const struct problem *problem = PROBLEMS[config->problem.name];
    if (problem->needs_ideal_gas && config->physics.eos != GAS_IDEAL)
        return entries_refuse(entries, "physics.eos", error,
                              "the problem %s needs an ideal gas, since its pressure varies alone",
                              problem->name);
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if (key->type == KEY_INPUT && key_applies(key, config) &&
            !resolve_input(config, entries, key, error))
            return false;
    config->problem.is_gamma_given = entries_have(entries, "physics.gamma");
    config->problem.is_library_named =
        entry_of(entries, key_find("problem.library"))->overrides_file;
    return check_states(config, entries, error) && check_formulas(config, entries, error);
}
