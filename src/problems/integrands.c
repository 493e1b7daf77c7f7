#include "src/problems/integrands.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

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
                     struct formula_fault *fault)
{
    const size_t name_length = strspn(item, "abcdefghijklmnopqrstuvwxyz0123456789_");
    const size_t equals = name_length + strspn(item + name_length, " ");
    if (!islower((unsigned char)*item) || name_length > MAX_NAME_LENGTH || item[equals] != '=' ||
        item[equals + 1] == '=' || problem->integral_count == MAX_INTEGRALS) {
        snprintf(fault->message, sizeof fault->message,
                 LIST_KEY " lists NAME = FORMULA, at most %d with commas between, as in "
                          "dense_mass = rho * (rho > 10); not \"%.*s\"",
                 MAX_INTEGRALS, length < 60 ? (int)length : 60, item);
        return false;
    }
    const int n = problem->integral_count++;
    const size_t start = equals + 1 + strspn(item + equals + 1, " ");
    memcpy(problem->integral_name[n], item, name_length);
    problem->formula[FORMULA_INTEGRAL + n] =
        text_format("%.*s", (int)(length - start), item + start);
    return true;
}

/* What the run would need to have this variable, or NULL. */
static const char *lack_of(struct gas_extras extras, int variable)
{
    if (variable == GAS_KELVIN || variable == GAS_NUMBER_DENSITY)
        return extras.has_units ? NULL : "[units]";
    return variable < GAS_NUMBERS && variable - GAS_STATE_NUMBERS >= extras.scalars
               ? "more physics.scalars"
               : NULL;
}

bool integrands_read(struct problem_settings *problem, struct gas_extras extras,
                     struct formula_fault *fault)
{
    const char *rest = problem->formula[FORMULA_INTEGRAL_LIST];
    if (!rest)
        return true;
    *fault = (struct formula_fault){.key = LIST_KEY};
    for (bool has_more = true; has_more;) {
        rest += strspn(rest, " ");
        const size_t length = item_length(rest);
        if (!add_item(problem, rest, length, fault))
            return false;
        has_more = rest[length] == ',';
        rest += length + has_more;
    }
    struct formulas *formulas = formulas_open(problem, fault);
    for (int n = 0; formulas && n < problem->integral_count; n++)
        for (int v = 0; v < GAS_VARIABLES; v++)
            if (formulas_use_gas(formulas, FORMULA_INTEGRAL + n, v) && lack_of(extras, v))
                snprintf(fault->message, sizeof fault->message,
                         "%s in " LIST_KEY " uses %s, which needs %s", problem->integral_name[n],
                         gas_variable_name(v), lack_of(extras, v));
    formulas_close(formulas);
    return !*fault->message;
}
