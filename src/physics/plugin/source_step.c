#include "src/physics/plugin/source_step.h"

#include "src/params/sections/courant.h"
#include "src/physics/plugin/hooks.h"

/* The step, as a fraction of the source's shortest time. The integrators are stable for over ten
 * times that, which covers a source that is stronger away from the centre. */
#define FRACTION_OF_TIME 0.25

/* Of each variable's scale, for the differences. */
#define NUDGE 1e-4

/* Gives d/dt of the primitive variables, in the order of GAS_NAMES. */
static void find_rates(const struct solution *solution, const double x[3], struct lodestone_gas gas,
                       double rates[GAS_NUMBERS])
{
    struct lodestone_source s = {0};
    solution->setup.hooks.source(x, solution->now.time, &gas, &s);
    rates[0] = s.rho;
    for (int axis = 0; axis < 3; axis++)
        rates[GAS_VELOCITY + axis] = (s.momentum[axis] - gas.v[axis] * s.rho) / gas.rho;
    rates[GAS_PRESSURE] = (solution->scheme.eos.gamma - 1.0) *
                          (s.energy - hooks_kinetic_gain(gas, s.rho, s.momentum));
    for (int n = 0; n < solution->scheme.scalars; n++)
        rates[GAS_STATE_NUMBERS + n] = (s.scalars[n] - gas.scalars[n] * s.rho) / gas.rho;
}

static bool is_velocity(int n)
{
    return n >= GAS_VELOCITY && n < GAS_VELOCITY + 3;
}

/* How much a variable's rate changes with a nudge of it, or that of the velocity with any of its
 * components, as under a Coriolis force. */
static double response(const struct solution *solution, const double x[3], struct lodestone_gas gas,
                       const double *rates, int n, double nudge)
{
    double nudged[GAS_NUMBERS] = {0}, sum = 0.0;
    *gas_number(&gas, n) += nudge;
    if (!solution->scheme.equations.has_energy)
        gas.pressure = solution->scheme.eos.sound_squared * gas.rho;
    find_rates(solution, x, gas, nudged);
    for (int other = 0; other < GAS_NUMBERS; other++)
        if (other == n || (is_velocity(other) && is_velocity(n)))
            sum += fabs(nudged[other] - rates[other]);
    return sum / fabs(nudge);
}

double source_longest_step(const struct solution *solution, int64_t cell)
{
    const struct scheme *scheme = &solution->scheme;
    double u[MAX_ROWS] = {0}, x[MAX_DIMENSIONS] = {0}, rates[GAS_NUMBERS] = {0};
    storage_get_means(&solution->domain, solution->registers[0], cell, u);
    leaf_centre(&solution->config->grid, solution->domain.mesh.leaves[cell], x);
    struct lodestone_gas gas = gas_from_conserved(scheme, u);
    find_rates(solution, x, gas, rates);
    double fastest = fmax(0.0, fmax(-rates[0] / gas.rho, -rates[GAS_PRESSURE] / gas.pressure));
    const double speed = sqrt(gas.pressure / gas.rho + squared_length(gas.v));
    for (int n = 0; n < GAS_STATE_NUMBERS + scheme->scalars; n++) {
        if ((n >= GAS_FIELD && n < GAS_STATE_NUMBERS) ||
            (n == GAS_PRESSURE && !scheme->equations.has_energy))
            continue;
        const double nudge = NUDGE * (is_velocity(n) ? speed : fabs(*gas_number(&gas, n)));
        if (nudge == 0.0)
            continue;
        /* A source that switches at a threshold has a step on one side only. */
        const double above = response(solution, x, gas, rates, n, nudge);
        if (above > fastest)
            fastest = fmax(fastest, fmin(above, response(solution, x, gas, rates, n, -nudge)));
    }
    return fmin(FRACTION_OF_TIME / fastest,
                courant_step_under(solution->config, sqrt(squared_length(rates + GAS_VELOCITY)),
                                   solution->domain.mesh.leaves[cell].level));
}
