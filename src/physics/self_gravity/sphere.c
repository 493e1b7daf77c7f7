#include "src/physics/self_gravity/sphere.h"

#include <math.h>

void sphere_visit(const struct grid *grid, int level, const double centre[3], double radius,
                  sphere_visitor *visit, void *context)
{
    const double size = grid_cell_size(grid, level), reach = radius / size;
    double at[3];
    int64_t low[3], count[3], cells[3];
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = (centre[axis] - grid->lower[axis]) / size;
        cells[axis] = grid->cells[axis] << level;
        const double spare = grid_is_periodic(grid, axis) ? 2.0 * reach + 1.0 : 0.0;
        const double first = fmax(floor(at[axis] - reach), -floor(spare));
        const double last = fmin(floor(at[axis] + reach), (double)cells[axis] - 1.0 + spare);
        if (!(first <= last) || !isfinite(at[axis]))
            return;
        low[axis] = (int64_t)first;
        count[axis] = (int64_t)(last - first) + 1;
    }
    for (int64_t k = 0; k < count[2]; k++)
        for (int64_t n = 0; n < count[0] * count[1]; n++) {
            const int64_t index[3] = {low[0] + n % count[0], low[1] + n / count[0], low[2] + k};
            struct near_cell cell = {.level = level};
            double gap = 0.0;
            for (int axis = 0; axis < 3; axis++) {
                const double offset = (double)index[axis] + 0.5 - at[axis],
                             clear = fabs(offset) - 0.5;
                gap += clear > 0.0 ? clear * clear : 0.0;
                cell.offset[axis] = offset * size;
                cell.place.at[axis] =
                    (int32_t)((index[axis] % cells[axis] + cells[axis]) % cells[axis]);
            }
            if (gap < reach * reach)
                visit(&cell, context);
        }
}

void sphere_offset(const struct grid *grid, const double from[3], const double to[3],
                   double offset[3])
{
    for (int axis = 0; axis < 3; axis++) {
        const double side = grid->upper[axis] - grid->lower[axis];
        offset[axis] = to[axis] - from[axis];
        if (fabs(offset[axis]) > 0.5 * side && grid_is_periodic(grid, axis))
            offset[axis] -= side * round(offset[axis] / side);
    }
}
