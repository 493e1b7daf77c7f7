#include "src/limiters/mixing.h"

#include <math.h>

#include "src/problems/gas.h"

/* Of the bounds' magnitude: a scalar that is further out is fixed. */
#define SCALAR_TOLERANCE 1e-12
#define SINGLE_SCALAR_TOLERANCE 2e-5

/* A scalar's fault is repaid many times over, so that the next cell along, whose fault is smaller,
 * finds something to draw on in the next round. */
#define OVERPAYMENT 16.0

static bool is_gas_sound(const struct scheme *scheme, const struct stage_parameters *now,
                         const double *means)
{
    const struct lodestone_gas gas = gas_from_total_energy(scheme, means);
    double field2 = 0.0;
    double flow = 0.0;
    for (int axis = 0; axis < 3; axis++) {
        field2 += gas.b[axis] * gas.b[axis];
        flow = axis < scheme->basis.dimensions ? fmax(flow, fabs(gas.v[axis])) : flow;
    }
    const double slowness2 = now->inverse_speed_limit * now->inverse_speed_limit;
    return gas.rho >= now->density_floor && gas.pressure >= now->pressure_floor &&
           flow * now->inverse_speed_limit <= 1.0 &&
           slowness2 * (scheme->eos.gamma * gas.pressure + field2) <= gas.rho;
}

/* How much rho s a cell has above its lower bound, and how much room below its upper one. */
struct stock {
    double spare, room;
    double tolerance;
};

static struct stock stock_of(const struct scheme *scheme, const struct stage_parameters *now,
                             const double *means, int scalar)
{
    const struct bounds bounds = now->scalar_bounds[scalar];
    const double amount = means[scheme_gas_rows(scheme) + scalar];
    return (struct stock){amount - means[RHO] * bounds.least, means[RHO] * bounds.most - amount,
                          means[RHO] *
                              (scheme->is_single ? SINGLE_SCALAR_TOLERANCE : SCALAR_TOLERANCE) *
                              (fabs(bounds.least) + fabs(bounds.most))};
}

unsigned mixing_faults(const struct scheme *scheme, const struct stage_parameters *now,
                       unsigned kinds, const double *means)
{
    unsigned faults = kinds & FAULT_GAS && !is_gas_sound(scheme, now, means) ? FAULT_GAS : 0;
    for (int s = 0; kinds & FAULT_SCALAR && s < scheme->scalars; s++) {
        const struct stock stock = stock_of(scheme, now, means, s);
        if (fmin(stock.spare, stock.room) < -stock.tolerance)
            faults |= FAULT_SCALAR;
    }
    return faults;
}

/* What one cell hands another, if that has too little or itself too much. Neither can be pushed out
 * of bounds by all of its faces together. */
static double scalar_handed(struct stock from, struct stock to, double faces)
{
    const double lack = to.spare < -to.tolerance ? -to.spare : 0.0;
    const double excess = from.room < -from.tolerance ? -from.room : 0.0;
    return fmax(0.0, fmin(OVERPAYMENT * fmax(lack, excess), fmin(from.spare, to.room) / faces));
}

void mixing_gain(const struct scheme *scheme, const struct stage_parameters *now, unsigned faults,
                 const double *own, const double *other, double *gain)
{
    const double faces = 2.0 * scheme->basis.dimensions;
    /* The dissipation of a Lax-Friedrichs flux, of which all faces together replace half a cell. */
    for (int row = 0; row < scheme->variables; row++)
        gain[row] = faults & FAULT_GAS ? (other[row] - own[row]) * (0.5 / faces) : 0.0;
    for (int s = 0; faults == FAULT_SCALAR && s < scheme->scalars; s++) {
        const struct stock here = stock_of(scheme, now, own, s),
                           there = stock_of(scheme, now, other, s);
        gain[scheme_gas_rows(scheme) + s] =
            scalar_handed(there, here, faces) - scalar_handed(here, there, faces);
    }
}
