#include "src/problems/own/potential.h"

/* The step of a function's differences, as a fraction of one of the finest cells; and its least
 * share of a base cell, which keeps the round-off small. */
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

/* Beside a jump or a kink of a function, the smaller of the two nearest differences is the one that
 * does not straddle a jump. */
static double difference(const struct stencil *stencil, const double a[5], bool is_function)
{
    double d[4], largest = 0.0, sum = 0.0;
    for (int n = 1; n < 5; n++) { /* so that a constant gives exactly 0 */
        d[n - 1] = a[n] - a[n - 1];
        largest = fmax(largest, fabs(d[n - 1]));
        sum += stencil->weight[n] * (a[n] - a[0]);
    }
    const double third = fmax(fabs(d[0] - 2.0 * d[1] + d[2]), fabs(d[1] - 2.0 * d[2] + d[3]));
    if (is_function && third > 0.25 * largest)
        sum = fabs(d[1]) < fabs(d[2]) ? d[1] : d[2];
    return sum / stencil->step;
}

void potential_add_curl(const struct setup *setup, potential_function *potential, const double x[3],
                        double b[3])
{
    const bool is_function = !setup->texels[0];
    for (int axis = 0; axis < (is_function ? 3 : setup->grid->dimensions); axis++) {
        const struct stencil stencil = is_function ? stencil_of_function(setup->grid)
                                                   : stencil_of_texels(setup, axis, x[axis]);
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        double of_next[5] = {0}, of_last[5] = {0};
        for (int n = 0; n < (is_function ? 5 : 3); n++) {
            double at[3] = {x[0], x[1], x[2]}, a[3] = {0};
            at[axis] += (stencil.first + n) * stencil.step;
            potential(setup, at, a);
            of_next[n] = a[next];
            of_last[n] = a[last];
        }
        b[last] += difference(&stencil, of_next, is_function);
        b[next] -= difference(&stencil, of_last, is_function);
    }
}
