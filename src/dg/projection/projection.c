#include "src/dg/projection/projection.h"

#include <string.h>

static void refuse_first_fault(const struct setup *setup, const struct samples *samples,
                               double position[][MAX_DIMENSIONS], struct error *error)
{
    for (int q = 0; q < samples->count && !failed(error); q++) {
        struct lodestone_gas gas = samples_get(setup->scheme, samples, q);
        const int fault = gas_find_fault(gas);
        if (fault < 0)
            continue;
        fail(error, STATUS_BAD_INPUT, "the initial state has %s = %g at", GAS_NAMES[fault],
             *gas_number(&gas, fault));
        for (int axis = 0; axis < setup->grid->dimensions; axis++)
            error_append(error, "%s %c = %.6g", axis ? "," : "", "xyz"[axis], position[q][axis]);
        error_append(error, "; it must be finite, with positive density and pressure");
    }
}

void projection_sample(const struct setup *setup, int count, double position[][MAX_DIMENSIONS],
                       struct samples *samples, struct error *error)
{
    setup_initial_states(setup, count, position, samples);
    if (!samples_are_admissible(setup->scheme, samples))
        refuse_first_fault(setup, samples, position, error);
}

void projection_conserve(const struct scheme *scheme, const struct samples *samples, double *rows,
                         struct scalar_bounds *seen)
{
    samples_to_conserved(scheme, samples, rows);
    for (int s = 0; s < scheme->scalars; s++)
        for (int q = 0; q < samples->count; q++)
            bounds_cover(&seen->of[s], samples->number[GAS_STATE_NUMBERS + s][q]);
}

static void sample(const struct setup *setup, int count, double position[][MAX_DIMENSIONS],
                   double *rows, struct scalar_bounds *seen, struct error *error)
{
    struct samples samples;
    projection_sample(setup, count, position, &samples, error);
    projection_conserve(setup->scheme, &samples, rows, seen);
}

bool projection_of_samples(const struct setup *setup, const struct fine_quadrature *quadrature,
                           double position[][MAX_DIMENSIONS], double *coefficients,
                           struct scalar_bounds *seen, struct error *error)
{
    double values[MAX_SAMPLES * MAX_ROWS];
    sample(setup, quadrature->points, position, values, seen, error);
    fine_quadrature_project(quadrature, values, coefficients);
    return !failed(error);
}

/* Along one axis: the mean over cell `index` of each phi_n, taken as 0 outside one texel. */
static void texel_shares(int64_t index, int64_t cells, int64_t texel, int64_t texels,
                         double shares[MAX_ORDER])
{
    const double low = fmax(0.0, (double)(texel * cells - index * texels) / (double)texels);
    const double high = fmin(1.0, (double)((texel + 1) * cells - index * texels) / (double)texels);
    memset(shares, 0, MAX_ORDER * sizeof *shares);
    shares[0] = high - low;
    for (int q = 0; high - low < 1.0 && q < MAX_ORDER / 2; q++) {
        const struct gauss_point point = gauss_point(MAX_ORDER / 2, q);
        const double phi[MAX_ORDER] = LEGENDRE_VALUES(low + high - 1.0 + (high - low) * point.node);
        for (int n = 1; n < MAX_ORDER; n++)
            shares[n] += (high - low) * point.weight * phi[n];
    }
}

struct texel_sum {
    const struct setup *setup;
    int64_t index[MAX_DIMENSIONS], cells[MAX_DIMENSIONS]; /* of the leaf, and on its level */
    double *coefficients;
    struct scalar_bounds *seen;
    struct error *error;
};

/* Adds the texels of one level that meet the leaf, and on a finer level lie in `parent`. */
/* NOLINTNEXTLINE(misc-no-recursion): once for each level */
static void add_texels(const struct texel_sum *sum, int level, const int64_t *parent)
{
    const struct setup *setup = sum->setup;
    const struct grid *grid = setup->grid;
    const struct basis *basis = &setup->scheme->basis;
    int64_t first[MAX_DIMENSIONS] = {0}, count[MAX_DIMENSIONS] = {1, 1, 1};
    for (int axis = 0; axis < MAX_DIMENSIONS && axis < grid->dimensions; axis++) {
        const int64_t cells = sum->cells[axis], texels = setup->texels[axis] << level;
        int64_t end = ((sum->index[axis] + 1) * texels + cells - 1) / cells;
        first[axis] = sum->index[axis] * texels / cells;
        if (parent && first[axis] < 2 * parent[axis])
            first[axis] = 2 * parent[axis];
        if (parent && end > 2 * parent[axis] + 2)
            end = 2 * parent[axis] + 2;
        count[axis] = end - first[axis];
    }
    for (int64_t n = 0; n < count[0] * count[1] * count[2]; n++) {
        double x[3] = {0}, shares[MAX_DIMENSIONS][MAX_ORDER] = {{1.0}, {1.0}, {1.0}};
        int64_t rest = n, texel[MAX_DIMENSIONS] = {0};
        for (int axis = 0; axis < MAX_DIMENSIONS && axis < grid->dimensions;
             rest /= count[axis++]) {
            const int64_t texels = setup->texels[axis] << level;
            texel[axis] = first[axis] + rest % count[axis];
            x[axis] = grid->lower[axis] + (grid->upper[axis] - grid->lower[axis]) *
                                              ((double)texel[axis] + 0.5) / (double)texels;
            texel_shares(sum->index[axis], sum->cells[axis], texel[axis], texels, shares[axis]);
        }
        if (PROBLEMS[setup->settings->name]->texel_level(setup, x) > level) {
            add_texels(sum, level + 1, texel);
            continue;
        }
        double u[MAX_ROWS];
        sample(setup, 1, &x, u, sum->seen, sum->error);
        for (int m = 0; m < basis->modes; m++) {
            const int *degree = basis->degree[m];
            const double share = shares[0][degree[0]] * shares[1][degree[1]] * shares[2][degree[2]];
            for (int row = 0; row < setup->scheme->variables; row++)
                sum->coefficients[row * basis->modes + m] += share * u[row];
        }
    }
}

/* Quadrature would miss the jumps between texels, and so the totals. */
bool projection_of_texels(const struct setup *setup, struct leaf leaf, double *coefficients,
                          struct scalar_bounds *seen, struct error *error)
{
    struct texel_sum sum = {
        .setup = setup, .coefficients = coefficients, .seen = seen, .error = error};
    leaf_index(setup->grid, leaf, sum.index);
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        sum.cells[axis] = setup->grid->cells[axis] << leaf.level;
    memset(coefficients, 0, (size_t)scheme_cell_size(setup->scheme) * sizeof *coefficients);
    add_texels(&sum, 0, NULL);
    return !failed(error);
}
