#include "src/app/run/added_scalars.h"

#include "src/dg/projection/fine_quadrature.h"
#include "src/problems/formulas.h"
#include "src/util/comm.h"

struct adding {
    const struct solution *solution;
    struct fine_quadrature quadrature;
    int first;
};

/* Makes a row of the scalar's `values` its mass, and gives their range. */
static struct bounds weigh(int points, const double *density, double *values)
{
    struct bounds range = {0};
    for (int q = 0; q < points; q++) {
        bounds_cover(&range, values[q]);
        values[q] *= density[q];
    }
    return range;
}

static bool refuse_faults(const struct adding *adding, double position[][MAX_DIMENSIONS], int s,
                          const double *values, struct error *error)
{
    for (int q = 0; q < adding->quadrature.points && !failed(error); q++) {
        if (isfinite(values[q]))
            continue;
        fail(error, STATUS_BAD_INPUT, "problem.scalar_%d is not finite at", s + 1);
        for (int axis = 0; axis < adding->solution->config->grid.dimensions; axis++)
            error_append(error, "%s %c = %.6g", axis ? "," : "", "xyz"[axis], position[q][axis]);
    }
    return !failed(error);
}

/* The density may be negative at some of these points, and so take a mean out of the formula's
 * range. The scalar is then uniform in that cell. */
static void project_cell(const struct adding *adding, int64_t cell, struct scalar_bounds *seen,
                         struct error *error)
{
    const struct solution *solution = adding->solution;
    const struct scheme *scheme = &solution->scheme;
    const struct mesh *mesh = &solution->domain.mesh;
    const int64_t points = adding->quadrature.points, modes = scheme->basis.modes;
    const int64_t scalars = scheme_gas_rows(scheme);
    double position[MAX_SAMPLES][MAX_DIMENSIONS], values[MAX_ROWS * MAX_SAMPLES];
    double coefficients[MAX_ROWS * MAX_MODES], projected[MAX_ROWS * MAX_MODES];
    struct scalar_bounds range = {0};
    storage_get_cell(&solution->domain, solution->registers[0], cell, coefficients);
    fine_quadrature_positions(&adding->quadrature, &mesh->grid, mesh->leaves[cell], position);
    fine_quadrature_evaluate(&adding->quadrature, coefficients, values);
    for (int s = adding->first; s < scheme->scalars; s++) {
        double *row = values + (scalars + s) * points;
        formulas_evaluate_each(solution->setup.formulas, (int)points, position,
                               GAS_STATE_NUMBERS + s, 1, row, points);
        if (!refuse_faults(adding, position, s, row, error))
            return;
        range.of[s] = weigh((int)points, values, row);
    }
    fine_quadrature_project(&adding->quadrature, values, projected);
    for (int s = adding->first; s < scheme->scalars; s++) {
        const int64_t row = (scalars + s) * modes;
        const double mean = projected[row] / coefficients[RHO];
        const double kept = fmin(fmax(mean, range.of[s].least), range.of[s].most);
        for (int64_t m = 0; m < modes; m++)
            coefficients[row + m] = kept == mean ? projected[row + m] : kept * coefficients[m];
    }
    scalar_bounds_merge(seen->of, &range);
    storage_put_cell(&solution->domain, solution->registers[0], cell, coefficients);
}

/* The error is that of the first cell with one, however many threads there are. */
static struct scalar_bounds project(const struct adding *adding, struct error *error)
{
    struct scalar_bounds all = {0};
    int64_t first_fault = INT64_MAX;
#pragma omp parallel
    {
        struct scalar_bounds seen = {0};
        struct error own = {0};
        int64_t last = 0;
#pragma omp for schedule(static) nowait
        for (int64_t cell = 0; cell < adding->solution->domain.mesh.count; cell++)
            if (!failed(&own))
                project_cell(adding, last = cell, &seen, &own);
#pragma omp critical(lodestone_merge)
        {
            scalar_bounds_merge(all.of, &seen);
            if (failed(&own) && last < first_fault) {
                first_fault = last; /* NOLINT(clang-analyzer-deadcode.DeadStores): it is shared. */
                *error = own;
            }
        }
    }
    return all;
}

bool added_scalars_set(struct solution *solution, int first, struct error *error)
{
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = &solution->scheme;
    if (first >= scheme->scalars)
        return true;
    struct adding adding = {.solution = solution, .first = first};
    fine_quadrature_init(&adding.quadrature, scheme);
    const struct scalar_bounds own = project(&adding, error);
    if (!comm_agree(error))
        return false;
    storage_fill_last_batch(domain, solution->registers[0], domain->mesh.count);
    const struct scalar_bounds added = scalar_bounds_share(scheme->scalars, &own);
    struct stage_parameters of_added = solution->now;
    for (int s = 0; s < scheme->scalars; s++) {
        of_added.scalar_bounds[s] = s < first ? (struct bounds){0} : added.of[s];
        if (s >= first)
            solution->now.scalar_bounds[s] = added.of[s];
    }
#pragma omp parallel for
    for (int64_t batch = 0; batch < (scheme_damps_modes(scheme) ? domain->batches : 0); batch++)
        domain->kernels->bound_scalars(scheme, &of_added, NULL,
                                       storage_batch(domain, solution->registers[0], batch));
    return true;
}
