#include "src/diagnostics/own_integrals.h"

#include "src/dg/batch_points.h"
#include "src/dg/integrals.h"
#include "src/params/sections/units.h"
#include "src/problems/formulas.h"

struct summing {
    const struct solution *solution;
    struct physical_units units;
    double (*means)[MAX_LANES];
};

static void add_point(struct point_visit *visit, void *context)
{
    const struct summing *summing = context;
    const struct solution *solution = summing->solution;
    const struct lodestone_gas *gas = &visit->gas;
    double variables[GAS_VARIABLES] = {
        [GAS_SPEED] = sqrt(squared_length(gas->v)),
        [GAS_FIELD_STRENGTH] = sqrt(squared_length(gas->b)),
        [GAS_TEMPERATURE] = gas->pressure / gas->rho,
        [GAS_KELVIN] = summing->units.kelvin * gas->pressure / gas->rho,
        [GAS_NUMBER_DENSITY] = summing->units.per_cm3 * gas->rho,
    };
    for (int n = 0; n < GAS_STATE_NUMBERS + solution->scheme.scalars; n++)
        variables[n] = *gas_number(&visit->gas, n);
    double values[MAX_INTEGRALS];
    formulas_integrands(solution->setup.formulas, visit->x, variables, values);
    for (int n = 0; n < solution->config->problem.integral_count; n++)
        summing->means[n][visit->lane] += solution->scheme.basis.point_weight[visit->q] * values[n];
}

static void average_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    struct summing summing = *(const struct summing *)context;
    const struct domain *domain = &summing.solution->domain;
    summing.means = means;
    points_visit(domain, batch, storage_batch(domain, summing.solution->registers[0], batch),
                 add_point, &summing, NULL);
}

void own_integrals_measure(struct solution *solution, double integrals[MAX_INTEGRALS])
{
    const struct config *config = solution->config;
    const int count = config->problem.integral_count;
    if (count == 0)
        return;
    integrals_box_means(&solution->domain, count, average_batch,
                        &(struct summing){solution, units_physical(config), NULL}, integrals);
    for (int n = 0; n < count; n++)
        integrals[n] *= grid_volume(&config->grid);
}
