#include "src/problems/external_gravity.h"

#include <string.h>

/* Of the length, in powers of two. It weighs round-off against an error of fourth order. */
enum { HALVINGS = 8 };

unsigned external_axes(const struct setup *setup)
{
    return setup->formulas ? formulas_variables(setup->formulas, FORMULA_GRAVITY) &
                                 ((1U << setup->grid->dimensions) - 1)
                           : 0;
}

bool external_changes(const struct setup *setup)
{
    return external_axes(setup) &&
           formulas_variables(setup->formulas, FORMULA_GRAVITY) & DEPENDS_ON_TIME;
}

/* f' = (8 (f(h) - f(-h)) - (f(2 h) - f(-2 h))) / (12 h) */
void external_acceleration(const struct setup *setup, int axis, int count, double x[][3],
                           double time, double length, double *acceleration)
{
    const double step = ldexp(1.0, ilogb(length) - HALVINGS), multiples[] = {1.0, -1.0, 2.0, -2.0};
    double moved[MAX_SAMPLES][3], values[4][MAX_SAMPLES];
    memcpy(moved, x, (size_t)count * sizeof *x);
    for (int n = 0; n < 4; n++) {
        for (int q = 0; q < count; q++)
            moved[q][axis] = x[q][axis] + multiples[n] * step;
        formulas_gravity(setup->formulas, count, moved, time, values[n]);
    }
    for (int q = 0; q < count; q++)
        acceleration[q] =
            (values[2][q] - values[3][q] - 8.0 * (values[0][q] - values[1][q])) / (12.0 * step);
}
