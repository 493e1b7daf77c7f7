#include "src/params/sections/integrals.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "src/problems/formulas.h"
#include "src/util/text.h"

#define LIST_KEY "output.integrals"

/* Up to the first comma that is outside all brackets. */
static size_t item_length(const char *text)
{
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || text[length] != ','); length++)
        depth += (text[length] == '(') - (text[length] == ')');
    return length;
}

static bool add_item(struct problem_settings *problem, const char *item, size_t length,
                     const struct entries *entries, struct error *error)
{
    const size_t name_length = strspn(item, "abcdefghijklmnopqrstuvwxyz0123456789_");
    const size_t equals = name_length + strspn(item + name_length, " ");
    if (!islower((unsigned char)*item) || name_length > MAX_NAME_LENGTH || item[equals] != '=' ||
        item[equals + 1] == '=')
        return entries_refuse(entries, LIST_KEY, error,
                              LIST_KEY " lists NAME = FORMULA, with commas between, as in "
                                       "dense_mass = rho * (rho > 10); not \"%.*s\"",
                              length < 60 ? (int)length : 60, item);
    if (problem->integral_count == MAX_INTEGRALS)
        return entries_refuse(entries, LIST_KEY, error, LIST_KEY " may list at most %d",
                              MAX_INTEGRALS);
    const int n = problem->integral_count++;
    const size_t start = equals + 1 + strspn(item + equals + 1, " ");
    memcpy(problem->integral_name[n], item, name_length);
    problem->formula[FORMULA_INTEGRAL + n] =
        text_format("%.*s", (int)(length - start), item + start);
    return true;
}

/* What the run would need to have this variable, or NULL. */
static const char *lack_of(const struct config *config, int variable)
{
    if (variable == GAS_KELVIN || variable == GAS_NUMBER_DENSITY)
        return config_has_units(config) ? NULL : "[units]";
    return variable < GAS_NUMBERS && variable - GAS_STATE_NUMBERS >= config->physics.scalars
               ? "more physics.scalars"
               : NULL;
}

bool integrals_resolve(struct config *config, const struct entries *entries, struct error *error)
{
    struct problem_settings *problem = &config->problem;
    const char *rest = problem->formula[FORMULA_INTEGRAL_LIST];
    if (!rest)
        return true;
    for (bool has_more = true; has_more;) {
        rest += strspn(rest, " ");
        const size_t length = item_length(rest);
        if (!add_item(problem, rest, length, entries, error))
            return false;
        has_more = rest[length] == ',';
        rest += length + has_more;
    }
    struct formula_fault fault;
    struct formulas *formulas = formulas_open(problem, &fault);
    if (!formulas)
        return entries_refuse(entries, fault.key, error, "%s", fault.message);
    for (int n = 0; n < problem->integral_count; n++)
        for (int v = 0; v < GAS_VARIABLES && !failed(error); v++)
            if (formulas_use_gas(formulas, FORMULA_INTEGRAL + n, v) && lack_of(config, v))
                entries_refuse(entries, LIST_KEY, error,
                               "%s in " LIST_KEY " uses %s, which needs %s",
                               problem->integral_name[n], gas_variable_name(v), lack_of(config, v));
    formulas_close(formulas);
    return !failed(error);
}
