#include "src/diagnostics/flow.h"

#include "src/dg/integrals.h"
#include "src/dg/storage.h"
#include "src/diagnostics/physical.h"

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

/* The dual energy's thermal row, or what the others leave of the total energy. */
static double mean_pressure(const struct solution *solution, int64_t cell, double moving)
{
    const struct scheme *scheme = &solution->scheme;
    double u[MAX_ROWS];
    storage_get_means(&solution->domain, solution->registers[0], cell, u);
    if (!scheme->equations.has_energy || scheme->has_dual_energy)
        return gas_from_conserved(scheme, u).pressure;
    return (scheme->eos.gamma - 1.0) * (u[scheme_energy_row(scheme)] - moving);
}

static void flow_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct solution *solution = context;
    const struct scheme *scheme = &solution->scheme;
    const double *frame = solution->config->problem.bulk_velocity.value;
    const int64_t lanes = solution->domain.layout.lanes, count = scheme->basis.points * lanes;
    const int rows = scheme->has_dual_energy ? scheme->variables : scheme_psi_row(scheme);
    const int components = scheme->equations.has_field ? 3 : 0;
    double values[MAX_ROWS * MAX_POINTS * MAX_LANES];
    physical_points(solution, batch, rows, values);
    for (int lane = 0; lane < lanes; lane++) {
        double sum[MEANS] = {0}, twice_kinetic = 0.0;
        for (int q = 0; q < scheme->basis.points; q++) {
            const double *u = values + q * lanes + lane, weight = scheme->basis.point_weight[q];
            const double rho = u[RHO], volume = 1.0 / rho;
            const double logarithm = log(rho / solution->density_scale);
            double speed2 = 0.0;
            for (int axis = 0; axis < 3; axis++) {
                const double momentum = u[(MOM_X + axis) * count], v = momentum * volume;
                speed2 += (v - frame[axis]) * (v - frame[axis]);
                twice_kinetic += weight * momentum * v;
            }
            sum[DENSITY] += weight * rho;
            sum[SPEED2] += weight * speed2;
            sum[KINETIC] += weight * rho * speed2;
            sum[LOG] += weight * logarithm;
            sum[LOG2] += weight * logarithm * logarithm;
            sum[DENSITY_LOG] += weight * rho * logarithm;
            for (int axis = 0; axis < components; axis++) {
                const double b = u[(B_X + axis) * count];
                sum[MAGNETIC] += weight * b * b;
                sum[FIELD + axis] += weight * b;
            }
        }
        sum[PRESSURE] =
            mean_pressure(solution, batch * lanes + lane, 0.5 * (twice_kinetic + sum[MAGNETIC]));
        for (int n = 0; n < MEANS; n++)
            means[n][lane] = sum[n];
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
