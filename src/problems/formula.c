/* The user's own state, as formulas. */
#include <string.h>

#include "src/problems/problem.h"

/* The step of the differences, as a share of a base cell. */
#define DIFFERENCE_STEP (1.0 / 256.0)

static bool has_potential(const struct setup *setup)
{
    char *const *potential = &setup->settings->formula[FORMULA_POTENTIAL];
    return potential[0] || potential[1] || potential[2];
}

/* Adds curl A, by central differences of fourth order. */
static void add_curl(const struct setup *setup, const double x[3], double b[3])
{
    static const double weight[] = {0.0, 8.0 / 12.0, -1.0 / 12.0};
    char *const *potential = &setup->settings->formula[FORMULA_POTENTIAL];
    const double step = DIFFERENCE_STEP * setup->grid->base_size;
    for (int axis = 0; axis < 3 && has_potential(setup); axis++) {
        const int next = (axis + 1) % 3;
        const int last = (axis + 2) % 3;
        for (int n = 1; (potential[next] || potential[last]) && n <= 2; n++) {
            double ahead[3] = {x[0], x[1], x[2]}, behind[3] = {x[0], x[1], x[2]};
            double high[3] = {0}, low[3] = {0};
            ahead[axis] += n * step;
            behind[axis] -= n * step;
            formulas_evaluate(setup->formulas, ahead, FORMULA_POTENTIAL, 3, high);
            formulas_evaluate(setup->formulas, behind, FORMULA_POTENTIAL, 3, low);
            b[last] += weight[n] * (high[next] - low[next]) / step;
            b[next] -= weight[n] * (high[last] - low[last]) / step;
        }
    }
}

static struct lodestone_gas state(const struct setup *setup, const double x[3],
                                  const double offset[3])
{
    (void)offset;
    double numbers[GAS_STATE_NUMBERS] = {0};
    formulas_evaluate(setup->formulas, x, 0, GAS_STATE_NUMBERS, numbers);
    struct lodestone_gas gas = gas_from_numbers(numbers);
    add_curl(setup, x, gas.b);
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
        add_curl(setup, x[q], b);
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
