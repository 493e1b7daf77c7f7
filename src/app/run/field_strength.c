#include "src/app/run/field_strength.h"

#include "src/dg/projection/fine_quadrature.h"
#include "src/diagnostics/diagnostics.h"

/* With less of its energy on the mesh, the field has lost its spectrum. */
#define LEAST_FRACTION 0.5

static void strengthen_cell(const struct solution *solution,
                            const struct fine_quadrature *quadrature, int64_t cell, double gain,
                            double pressure)
{
    double coefficients[MAX_ROWS * MAX_MODES], values[MAX_ROWS * MAX_SAMPLES];
    struct samples samples;
    storage_get_cell(&solution->domain, solution->registers[0], cell, coefficients);
    fine_quadrature_evaluate(quadrature, coefficients, values);
    samples_from_conserved(&solution->scheme, values, quadrature->points, &samples);
    for (int q = 0; q < quadrature->points; q++) {
        samples.number[GAS_PRESSURE][q] = pressure;
        for (int axis = 0; axis < 3; axis++)
            samples.number[GAS_FIELD + axis][q] *= gain;
    }
    samples_to_conserved(&solution->scheme, &samples, values);
    fine_quadrature_project(quadrature, values, coefficients);
    storage_put_cell(&solution->domain, solution->registers[0], cell, coefficients);
}

bool field_strength_restore(struct solution *solution, struct error *error)
{
    const struct config *config = solution->config;
    if (config->problem.field_shape != FIELD_RANDOM || isnan(config->problem.beta) ||
        !config->physics.magnetic)
        return true;
    const double pressure = setup_initial_state(&solution->setup, config->grid.lower).pressure;
    const double share = diagnostics_measure(solution).magnetic * config->problem.beta /
                         (pressure * grid_volume(&config->grid));
    if (share < LEAST_FRACTION)
        return fail(error, STATUS_BAD_INPUT,
                    "the mesh holds only %.0f%% of the random field's energy; lower "
                    "problem.field_k_max, or raise mesh.cells",
                    100.0 * share);
    struct fine_quadrature quadrature;
    fine_quadrature_init(&quadrature, &solution->scheme);
#pragma omp parallel for
    for (int64_t cell = 0; cell < solution->domain.mesh.count; cell++)
        strengthen_cell(solution, &quadrature, cell, 1.0 / sqrt(share), pressure);
    if (solution->domain.mesh.count > 0)
        storage_fill_last_batch(&solution->domain, solution->registers[0],
                                solution->domain.mesh.count);
    return true;
}
