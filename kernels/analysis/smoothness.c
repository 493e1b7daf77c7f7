/* The smoothness indicator that steers refinement. */
#include "kernels/batch_kernels.h"

/* The largest S of one variable over the axes. S is a quadratic form in the coefficients. */
static vec largest_over_axes(const struct basis *basis, const vec *modes)
{
    vec largest = vec_zero();
    for (int axis = 0; axis < basis->dimensions; axis++) {
        vec sum = vec_zero();
        for (int t = 0; t < basis->smoothness_terms; t++) {
            const struct smoothness_term term = basis->smoothness[axis][t];
            sum += (real)term.value * modes[term.first] * modes[term.second];
        }
        largest = vec_max(largest, sum);
    }
    return largest;
}

void batch_smoothness(const struct scheme *scheme, const void *batch, const double *units,
                      double *smoothness)
{
    const vec *coefficients = (const vec *)batch;
    vec largest = vec_zero();
    for (ptrdiff_t row = 0; row < scheme->variables; row++) {
        if (units[row] == 0.0)
            continue;
        const vec *modes = coefficients + row * scheme->basis.modes;
        const vec unit = units[row] == UNIT_IS_CELL_MEAN
                             ? modes[0]
                             : vec_of(units[row], unit_of_row(scheme, row));
        largest = vec_max(largest, largest_over_axes(&scheme->basis, modes) / (unit * unit));
    }
    vec_store(smoothness, largest, 1.0);
}
