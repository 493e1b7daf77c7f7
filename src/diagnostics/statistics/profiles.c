#include "src/diagnostics/statistics/profiles.h"

#include <stdlib.h>
#include <string.h>

#include "src/diagnostics/physical.h"
#include "src/diagnostics/statistics/quantities.h"
#include "src/diagnostics/thread_sums.h"

struct layering {
    const struct grid *grid;
    const struct basis *basis;
    int axis, fields;
    int64_t layers;
    int plane_of_point[MAX_POINTS];
    bool has_sign[MAX_LISTED];
    struct hull hull;        /* of a polynomial along the axis */
    struct thread_sums sums; /* [layer][field][its first and second power] */
};

/* Of each Legendre polynomial from `low` to `high`, which are shares of the cell. */
static void integrate_modes(int order, double low, double high, double integrals[MAX_ORDER])
{
    integrals[0] = high - low;
    for (int q = 0; q < order; q++) {
        const struct gauss_point point = gauss_point(order, q);
        const double xi = low + high - 1.0 + (high - low) * point.node;
        const double phi[MAX_ORDER] = LEGENDRE_VALUES(xi);
        for (int i = 1; i < order; i++)
            integrals[i] += (high - low) * point.weight * phi[i];
    }
}

/* From the planes' weighted sums to the first `modes` of the polynomial through their means. That
 * may undershoot between the planes, so it is kept within what the field can be. */
static void fit_planes(const struct layering *layering, int modes, bool has_sign, double *planes)
{
    const struct hull *hull = &layering->hull;
    double coefficients[MAX_ORDER] = {0};
    for (int plane = 0; plane < hull->gauss.count; plane++)
        for (int i = 0; i < modes; i++)
            coefficients[i] += planes[plane] * hull->gauss.phi[plane][i];
    if (modes > 1 && !has_sign)
        hull_confine(hull, coefficients, PHYSICAL_LEAST_FRACTION * coefficients[0], INFINITY);
    memcpy(planes, coefficients, sizeof coefficients);
}

static void sum_planes(const struct layering *layering, const double *values,
                       double sums[PROFILE_MOMENTS][MAX_ORDER])
{
    for (int q = 0; q < layering->basis->points; q++) {
        const double weighted = layering->basis->point_weight[q] * values[q];
        sums[0][layering->plane_of_point[q]] += weighted;
        sums[1][layering->plane_of_point[q]] += weighted * values[q];
    }
}

static void add_cell(const struct cell_values *cell, void *context)
{
    const struct layering *layering = context;
    const int order = layering->basis->order, count = layering->fields * PROFILE_MOMENTS;
    double planes[MAX_LISTED * PROFILE_MOMENTS][MAX_ORDER];
    memset(planes, 0, (size_t)count * sizeof *planes);
    for (int64_t field = 0; field < layering->fields; field++)
        sum_planes(layering, cell->of[field], planes + field * PROFILE_MOMENTS);

    /* In these units every edge of a cell or of a layer is a whole number. */
    int64_t index[MAX_DIMENSIONS];
    leaf_index(layering->grid, cell->leaf, index);
    const int64_t width = layering->layers, start = index[layering->axis] * width;
    const int64_t thickness = layering->grid->cells[layering->axis] << cell->leaf.level;
    const int modes = start / thickness < (start + width - 1) / thickness ? order : 1;
    for (int n = 0; n < count; n++)
        fit_planes(layering, modes,
                   n % PROFILE_MOMENTS == 0 && layering->has_sign[n / PROFILE_MOMENTS], planes[n]);
    for (int64_t layer = start / thickness; layer * thickness < start + width; layer++) {
        const double low = (double)(layer * thickness - start) / (double)width;
        const double high = (double)((layer + 1) * thickness - start) / (double)width;
        double integrals[MAX_ORDER] = {0}, parts[MAX_LISTED * PROFILE_MOMENTS] = {0};
        integrate_modes(modes, fmax(low, 0.0), fmin(high, 1.0), integrals);
        for (int n = 0; n < count; n++)
            for (int i = 0; i < modes; i++)
                parts[n] += integrals[i] * planes[n][i];
        exact_sum_add_each(thread_sums_own(&layering->sums) + layer * count, count, parts, 1,
                           cell->volume);
    }
}

double *profile_measure(const struct solution *solution, const struct listing *fields, int axis,
                        int64_t layers)
{
    const struct basis *basis = &solution->scheme.basis;
    struct layering layering = {&solution->config->grid,
                                basis,
                                axis,
                                fields->count,
                                layers,
                                .sums =
                                    thread_sums_begin(layers * fields->count * PROFILE_MOMENTS)};
    int stride = 1;
    for (int a = 0; a < axis; a++)
        stride *= basis->order;
    for (int q = 0; q < basis->points; q++)
        layering.plane_of_point[q] = q / stride % basis->order;
    struct quantities quantities = {0};
    for (int n = 0; n < fields->count; n++) {
        quantities_include(&quantities, solution->config, fields->item[n].name[0]);
        layering.has_sign[n] = quantities_have_sign(fields->item[n].name[0]);
    }
    struct basis *line = allocate(1, sizeof *line);
    basis_init(line, 1, basis->order);
    layering.hull = hull_of(line, 1.0);
    quantities_visit(&quantities, solution, add_cell, &layering);
    free(line);

    double *profile = thread_sums_end(&layering.sums);
    const double volume = (double)grid_base_count(layering.grid) / (double)layers;
    for (int64_t n = 0; n < layers * fields->count; n++) {
        double *moments = profile + n * PROFILE_MOMENTS;
        const double mean = moments[0] / volume, variance = moments[1] / volume - mean * mean;
        moments[PROFILE_MEAN] = mean;
        moments[PROFILE_DEVIATION] = variance < 0.0 ? 0.0 : sqrt(variance);
    }
    return profile;
}
