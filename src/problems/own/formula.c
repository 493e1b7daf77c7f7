/* The user's own state, as formulas. */
#include <string.h>

#include "src/problems/own/potential.h"

static bool has_potential(const struct setup *setup)
{
    char *const *potential = &setup->settings->formula[FORMULA_POTENTIAL];
    return potential[0] || potential[1] || potential[2];
}

static void potential(const struct setup *setup, const double x[3], double a[3])
{
    formulas_evaluate(setup->formulas, x, FORMULA_POTENTIAL, 3, a);
}

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    double numbers[GAS_STATE_NUMBERS] = {0};
    formulas_evaluate(setup->formulas, x, 0, GAS_STATE_NUMBERS, numbers);
    struct lodestone_gas gas = gas_from_numbers(numbers);
    if (has_potential(setup))
        potential_add_curl(setup, potential, x, gas.b);
    return gas;
}

static void states(const struct setup *setup, double x[][3], struct samples *samples)
{
    for (int n = 0; n < GAS_STATE_NUMBERS + setup->scheme->scalars; n++)
        memset(samples->number[n], 0, (size_t)samples->count * sizeof(double));
    formulas_evaluate_each(setup->formulas, samples->count, x, 0, GAS_STATE_NUMBERS,
                           (double *)samples->number, MAX_SAMPLES);
    for (int q = 0; has_potential(setup) && q < samples->count; q++) {
        double b[3] = {0};
        potential_add_curl(setup, potential, x[q], b);
        for (int axis = 0; axis < 3; axis++)
            samples->number[GAS_FIELD + axis][q] += b[axis];
    }
}

const struct problem problem_formula = {
    .name = "formula",
    .summary = "your own state, as formulas in x, y and z",
    .min_dimensions = 1,
    .is_users_own = true,
    .defaults = UNIT_BOX_DEFAULTS,
    .state = state,
    .states = states,
};
