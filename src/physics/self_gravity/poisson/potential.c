#include "src/physics/self_gravity/poisson/potential.h"

#include <math.h>
#include <stdlib.h>

#include "src/physics/self_gravity/poisson/modes.h"
#include "src/util/exact_sum.h"

enum { MASS, MOMENT, MOMENTS = MOMENT + MAX_DIMENSIONS };

void potential_free(struct potential *potential)
{
    free(potential->value);
    free(potential->rate);
}

void potential_place(struct potential *potential, const struct multigrid *multigrid)
{
    potential_free(potential);
    potential->value = multigrid_make_array(multigrid);
    potential->rate = multigrid_make_array(multigrid);
}

void potential_sum(struct multigrid *multigrid, const struct potential *potentials, int count,
                   int first, const double *elapsed)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes;
    double *sum = multigrid->potential;
    for (int tier = first > 0 ? first - 1 : 0; tier <= tree->finest; tier++)
        for (int p = 0; p < count; p++) {
            const int64_t start = tree->first[tier] * modes, end = tree->first[tier + 1] * modes;
            const double *rate = potentials[p].rate, *value = elapsed ? potentials[p].value : rate;
            const double time = elapsed ? elapsed[tier] : 0.0;
#pragma omp parallel for if (end - start > modes * CELLS_WORTH_THREADS)
            for (int64_t n = start; n < end; n++)
                sum[n] = (p > 0 ? sum[n] : 0.0) + (value[n] + time * rate[n]);
        }
}

/* Each tier has two lists: the gas, and the empty cells, where a sink may be. */
static const struct item_list *leaves_of(const struct multigrid *multigrid, int list)
{
    return list % 2 ? &multigrid->wiring.of[list / 2].empty : &multigrid->wiring.of[list / 2].gas;
}

/* The integral of an array over the leaves, and with `count` MOMENTS also its first moments about
 * the low corner. */
static void integrate(const struct multigrid *multigrid, const double *array, int count,
                      double *totals)
{
    const struct tiers *tiers = &multigrid->tiers;
    const int64_t modes = multigrid->basis->modes;
    struct exact_sum sums[MOMENTS] = {0};
#pragma omp parallel if (multigrid->tree.nodes.count > CELLS_WORTH_THREADS)
    {
        struct exact_sum own[MOMENTS] = {0};
        for (int list = 2 * tiers->outermost; list < 2 * (multigrid->tree.finest + 1); list++) {
            const int tier = list / 2;
            const struct item_list *gas = leaves_of(multigrid, list);
            const double volume = pow(tiers->of[tier].size, tiers->grid.dimensions);
#pragma omp for nowait
            for (int64_t n = 0; n < gas->count; n++) {
                const int32_t node = gas->items[n * gas->width];
                const double *cell = array + node * modes;
                if (cell[0] == 0.0)
                    continue;
                exact_sum_add(&own[MASS], volume * cell[0]);
                for (int axis = 0; count > 1 && axis < tiers->grid.dimensions; axis++)
                    exact_sum_add(
                        &own[MOMENT + axis],
                        volume * tiers->of[tier].size *
                            (cell[0] * (multigrid->tree.nodes.items[node].place.at[axis] + 0.5) +
                             cell[1 + axis] * 0.5 / ROOT_3));
            }
        }
#pragma omp critical(lodestone_merge)
        for (int n = 0; n < count; n++)
            exact_sum_merge(&sums[n], &own[n]);
    }
    exact_sum_totals(sums, count, totals);
}

/* Of a point, a line or a sheet, by the number of isolated axes. */
static double monopole(const struct tiers *tiers, double g_times_mass, double squared_distance)
{
    for (int axis = 0; axis < tiers->grid.dimensions; axis++)
        g_times_mass /= tiers_are_periodic(tiers, axis)
                            ? tiers->grid.upper[axis] - tiers->grid.lower[axis]
                            : 1.0;
    const double distance = sqrt(squared_distance);
    switch (__builtin_popcount((unsigned)tiers->isolated)) {
    case 1:
        return 2.0 * M_PI * g_times_mass * distance;
    case 2:
        return 2.0 * g_times_mass * log(distance / grid_longest_side(&tiers->grid));
    default:
        return -g_times_mass / distance;
    }
}

void potential_far_pull(const struct tiers *tiers, double g_times_mass, const double position[3],
                        double pull[3])
{
    double offset[3], squared = 0.0;
    for (int axis = 0; axis < 3; axis++) {
        const double middle = 0.5 * (tiers->grid.lower[axis] + tiers->grid.upper[axis]);
        offset[axis] = tiers_are_periodic(tiers, axis) ? 0.0 : position[axis] - middle;
        squared += offset[axis] * offset[axis];
    }
    const double step = 1e-4, per_square = (monopole(tiers, g_times_mass, (1.0 + step) * squared) -
                                            monopole(tiers, g_times_mass, (1.0 - step) * squared)) /
                                           (2.0 * step * squared);
    for (int axis = 0; axis < 3; axis++)
        pull[axis] = squared > 0.0 ? -2.0 * per_square * offset[axis] : 0.0;
}

static void set_far_cell(struct multigrid *multigrid, int32_t node, double constant,
                         const double *moments)
{
    const struct basis *basis = multigrid->basis;
    const struct tiers *tiers = &multigrid->tiers;
    const double size = tiers->of[tiers->outermost].size;
    double values[MAX_POINTS];
    for (int q = 0; q < basis->points; q++) {
        double squared = 0.0;
        for (int axis = 0, rest = q; axis < basis->dimensions; axis++, rest /= basis->order) {
            const double at = multigrid->tree.nodes.items[node].place.at[axis] + 0.5 +
                              0.5 * gauss_point(basis->order, rest % basis->order).node;
            const double offset = at * size - moments[MOMENT + axis] / moments[MASS];
            squared += tiers_are_periodic(tiers, axis) ? 0.0 : offset * offset;
        }
        values[q] = moments[MASS] > 0.0 ? monopole(tiers, constant * moments[MASS], squared) : 0.0;
    }
    modes_from_points(basis, values, multigrid->potential + (int64_t)node * basis->modes);
}

/* A periodic box has its mean density taken off. */
static void scale_source(struct multigrid *multigrid, int first, double constant, double mass)
{
    const struct tiers *tiers = &multigrid->tiers;
    const int64_t modes = multigrid->basis->modes;
    const double mean = tiers->isolated ? 0.0 : mass / grid_volume(&tiers->grid);
    for (int list = 2 * first; list < 2 * (multigrid->tree.finest + 1); list++) {
        const int tier = list / 2;
        const struct item_list *gas = leaves_of(multigrid, list);
        const double factor = -4.0 * M_PI * constant * tiers->of[tier].size * tiers->of[tier].size;
#pragma omp parallel for if (gas->count > CELLS_WORTH_THREADS)
        for (int64_t n = 0; n < gas->count; n++) {
            double *cell = multigrid->source + gas->items[n * gas->width] * modes;
            cell[0] -= mean;
            for (int64_t m = 0; m < modes; m++)
                cell[m] *= factor;
        }
    }
}

static void remove_mean(struct multigrid *multigrid)
{
    double integral = 0.0;
    integrate(multigrid, multigrid->potential, 1, &integral);
    const double mean = integral / grid_volume(&multigrid->tiers.grid);
    for (int tier = multigrid->tiers.base; tier <= multigrid->tree.finest; tier++) {
        const struct item_list *gas = &multigrid->wiring.of[tier].gas;
        for (int64_t n = 0; n < gas->count; n++)
            multigrid->potential[(int64_t)gas->items[n * gas->width] * multigrid->basis->modes] -=
                mean;
    }
}

static void take_solution(struct potential *potential, const struct multigrid *multigrid,
                          const struct advance *advance)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes;
    const double *solved = multigrid->potential;
    double *value = potential->value, *rate = potential->rate;
    for (int tier = advance->first; tier <= tree->finest; tier++) {
        const int64_t start = tree->first[tier] * modes, end = tree->first[tier + 1] * modes;
        const double elapsed = advance->elapsed[tier], per_span = 1.0 / advance->span[tier];
#pragma omp parallel for simd if (end - start > modes * CELLS_WORTH_THREADS)
        for (int64_t n = start; n < end; n++) {
            rate[n] += per_span * (solved[n] - (value[n] + elapsed * rate[n]));
            value[n] = solved[n];
        }
    }
}

int64_t potential_solve(struct potential *potential, struct multigrid *multigrid,
                        const struct advance *advance, double constant, struct solving solving)
{
    const bool is_whole = advance->first == 0, is_isolated = multigrid->tiers.isolated != 0;
    if (is_whole) {
        double moments[MOMENTS] = {0};
        integrate(multigrid, multigrid->source, is_isolated ? MOMENTS : 1, moments);
        potential->mass = moments[MASS];
        for (int32_t node = multigrid->wiring.first_far; node < multigrid->wiring.end_far; node++)
            if (multigrid->tree.nodes.items[node].kind == NODE_FAR)
                set_far_cell(multigrid, node, constant, moments);
    }
    scale_source(multigrid, advance->first, constant, potential->mass);
    potential_sum(multigrid, potential, 1, advance->first, advance->elapsed);
    const int64_t cycles = multigrid_solve(multigrid, solving);
    if (is_whole && !is_isolated)
        remove_mean(multigrid);
    take_solution(potential, multigrid, advance);
    return cycles;
}
