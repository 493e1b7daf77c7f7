#include "src/problems/own/potential.h"

/* The step of a function's differences, as a share of one of the finest cells; and its least share
 * of a base cell, which keeps the round-off small. */
#define DIFFERENCE_STEP (1.0 / 256.0)
#define LEAST_STEP 1e-5

/* A difference, with the weight of the point `first` steps away and of those after it. */
struct stencil {
    double step;
    int first;
    double weight[5];
};

/* Of fourth order. */
static struct stencil stencil_of_function(const struct grid *grid)
{
    const double step =
        fmax(DIFFERENCE_STEP * grid_cell_size(grid, grid->levels), LEAST_STEP * grid->base_size);
    return (struct stencil){step, -2, {1.0 / 12.0, -8.0 / 12.0, 0.0, 8.0 / 12.0, -1.0 / 12.0}};
}

/* Of second order. It never leaves the box, since a potential need not be periodic. */
static struct stencil stencil_of_texels(const struct setup *setup, int axis, double x)
{
    const double low = setup->grid->lower[axis], high = setup->grid->upper[axis];
    const double step = (high - low) / (double)setup->texels[axis];
    const bool is_first = x < low + step;
    if (setup->texels[axis] < 3)
        return (struct stencil){step, is_first ? 0 : -1, {-1.0, 1.0}};
    return is_first           ? (struct stencil){step, 0, {-1.5, 2.0, -0.5}}
           : x >= high - step ? (struct stencil){step, -2, {0.5, -2.0, 1.5}}
                              : (struct stencil){step, -1, {-0.5, 0.0, 0.5}};
}

void potential_add_curl(const struct setup *setup, potential_function *potential, const double x[3],
                        double b[3])
{
    for (int axis = 0; axis < (setup->texels[0] ? setup->grid->dimensions : 3); axis++) {
        const struct stencil stencil = setup->texels[0] ? stencil_of_texels(setup, axis, x[axis])
                                                        : stencil_of_function(setup->grid);
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        double rise[3] = {0}, first[3] = {0};
        for (int n = 0; n < 5; n++) {
            if (stencil.weight[n] == 0.0)
                continue;
            double at[3] = {x[0], x[1], x[2]}, a[3] = {0};
            at[axis] += (stencil.first + n) * stencil.step;
            potential(setup, at, n == 0 ? first : a);
            for (int j = 0; n > 0 && j < 3; j++) /* so that a constant gives exactly 0 */
                rise[j] += stencil.weight[n] * (a[j] - first[j]);
        }
        b[last] += rise[next] / stencil.step;
        b[next] -= rise[last] / stencil.step;
    }
}
