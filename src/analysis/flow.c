#include "src/analysis/flow.h"

#include "src/analysis/physical.h"
#include "src/discrete/integrals.h"

enum {
    DENSITY,
    PRESSURE,
    SPEED2,
    KINETIC,
    MAGNETIC,
    LOG,
    LOG2,
    DENSITY_LOG,
    FIELD,
    MEANS = FIELD + 3
};

static void flow_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct solution *solution = context;
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = &solution->scheme;
    const double *frame = solution->config->problem.bulk_velocity.value;
    const int points = scheme->basis.points;
    const int rows = scheme->has_dual_energy ? scheme->variables : scheme_psi_row(scheme);
    double values[MAX_ROWS * MAX_POINTS * MAX_LANES];
    physical_points(solution, batch, rows, values);
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        for (int q = 0; q < points; q++) {
            double u[MAX_ROWS] = {0};
            for (int row = 0; row < rows; row++)
                u[row] = values[(row * points + q) * domain->layout.lanes + lane];
            const struct lodestone_gas gas = gas_from_conserved(scheme, u);
            const double weight = scheme->basis.point_weight[q];
            const double logarithm = log(gas.rho / solution->density_scale);
            means[DENSITY][lane] += weight * gas.rho;
            means[PRESSURE][lane] += weight * gas.pressure;
            means[LOG][lane] += weight * logarithm;
            means[DENSITY_LOG][lane] += weight * gas.rho * logarithm;
            means[LOG2][lane] += weight * logarithm * logarithm;
            for (int axis = 0; axis < 3; axis++) {
                const double v = gas.v[axis] - frame[axis];
                means[SPEED2][lane] += weight * v * v;
                means[KINETIC][lane] += weight * gas.rho * v * v;
                means[MAGNETIC][lane] += weight * gas.b[axis] * gas.b[axis];
                means[FIELD + axis][lane] += weight * gas.b[axis];
            }
        }
}

struct flow flow_measure(struct solution *solution)
{
    double mean[MEANS];
    integrals_box_means(&solution->domain, MEANS, flow_of_batch, solution, mean);
    return (struct flow){
        .mach = sqrt(mean[SPEED2] * mean[DENSITY] / (solution->scheme.eos.gamma * mean[PRESSURE])),
        .alfven_mach = mean[KINETIC] > 0.0 ? sqrt(mean[KINETIC] / mean[MAGNETIC]) : 0.0,
        .density = mean[DENSITY],
        .field = {mean[FIELD], mean[FIELD + 1], mean[FIELD + 2]},
        .log_density = mean[LOG] - log(mean[DENSITY] / solution->density_scale),
        .density_log = mean[DENSITY_LOG],
        .log_variance = fmax(0.0, mean[LOG2] - mean[LOG] * mean[LOG]),
    };
}
