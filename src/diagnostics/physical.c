#include "src/diagnostics/physical.h"

#include "src/problems/gas.h"

/* How far a value may pass the range at the Gauss points, as a fraction of that range. A straight
 * line needs 0.37 at order 2. A scalar has no sound speed to add, and its parabola needs 0.67. */
#define VELOCITY_MARGIN 0.5
#define SCALAR_MARGIN 1.0
#define SCALAR_SLACK 1e-3 /* of its mean, so that round-off in a uniform one scales no other */

#define MOST_DROP (1.0 - PHYSICAL_LEAST_FRACTION)

/* How a cell departs from its mean. With p' the part of the pressure that is linear in the
 * coefficients, p = mean p + p' - (gamma - 1) (mean rho flow^2 / (1 + density) + field^2) / 2. */
enum { DENSITY, FLOW, PRESSURE = FLOW + 3, FIELD, DEPARTURES = FIELD + 3 };

struct cell {
    const struct hull *hull;
    const struct scheme *scheme;
    struct lodestone_gas mean;
    int departures; /* the first so many bear on the bounds */
    double departure[DEPARTURES][MAX_MODES];
};

/* Unlike fmax, it is one instruction. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static struct interval widened(const double *values, int count, double margin, double slack)
{
    double low = INFINITY, high = -INFINITY;
    for (int q = 0; q < count; q++) {
        low = values[q] < low ? values[q] : low;
        high = larger(values[q], high);
    }
    const double more = margin * (high - low) + slack;
    return (struct interval){low - more, high + more};
}

struct interval physical_velocities(const double *values, int count, double sound_speed)
{
    return widened(values, count, VELOCITY_MARGIN, sound_speed);
}

static double sound_speed_of(const struct scheme *scheme, const struct lodestone_gas *gas)
{
    return sqrt(larger(scheme->eos.gamma * gas->pressure / gas->rho, 0.0));
}

double physical_sound_speed(const struct scheme *scheme, const double *means)
{
    const struct lodestone_gas gas = gas_from_conserved(scheme, means);
    return sound_speed_of(scheme, &gas);
}

static bool pressure_is_a_difference(const struct scheme *scheme)
{
    return scheme->equations.has_energy && !scheme->has_dual_energy;
}

/* Of a row that the mass carries: its part beyond what the mean gas would carry, over mean rho. */
static void find_carried(const struct cell *cell, const double *coefficients, int64_t row,
                         double mean, double *carried)
{
    const int64_t modes = cell->scheme->basis.modes;
    carried[0] = 0.0;
    for (int64_t m = 1; m < modes; m++)
        carried[m] = (coefficients[row * modes + m] - mean * coefficients[m]) / cell->mean.rho;
}

static void find_departures(struct cell *cell, const double *coefficients)
{
    const struct scheme *scheme = cell->scheme;
    const struct lodestone_gas *mean = &cell->mean;
    const int64_t modes = scheme->basis.modes;
    const bool is_difference = pressure_is_a_difference(scheme);
    cell->departures = is_difference && scheme->equations.has_field
                           ? DEPARTURES
                           : PRESSURE + scheme->equations.has_energy;
    find_carried(cell, coefficients, RHO, 0.0, cell->departure[DENSITY]);
    for (int i = 0; i < 3; i++)
        find_carried(cell, coefficients, MOM_X + i, mean->v[i], cell->departure[FLOW + i]);
    const int64_t row =
        is_difference ? scheme_energy_row(scheme) : scheme_dual_row(scheme, DUAL_THERMAL);
    for (int64_t m = 1; m < modes && cell->departures > PRESSURE; m++) {
        double heat = coefficients[row * modes + m];
        for (int64_t i = 0; i < 3 && is_difference; i++)
            heat -= mean->v[i] *
                    (coefficients[(MOM_X + i) * modes + m] - 0.5 * mean->v[i] * coefficients[m]);
        for (int64_t i = 0; FIELD + i < cell->departures; i++) {
            cell->departure[FIELD + i][m] = coefficients[(B_X + i) * modes + m];
            heat -= mean->b[i] * coefficients[(B_X + i) * modes + m];
        }
        cell->departure[PRESSURE][m] = (scheme->eos.gamma - 1.0) * heat;
    }
}

/* How far the pressure lies below the mean's, once the departures `at` are scaled. */
static inline double pressure_drop(const struct cell *cell, const double at[DEPARTURES],
                                   double factor)
{
    if (!pressure_is_a_difference(cell->scheme))
        return -factor * at[PRESSURE];
    const double energy =
        cell->mean.rho * squared_length(at + FLOW) / (1.0 + factor * at[DENSITY]) +
        squared_length(at + FIELD);
    return factor * (0.5 * (cell->scheme->eos.gamma - 1.0) * factor * energy - at[PRESSURE]);
}

/* True only if no control point would ask for scaling. */
static bool is_smooth(const struct cell *cell)
{
    double worst[DEPARTURES] = {0};
    for (int d = 0; d < cell->departures; d++)
        worst[d] = -hull_amplitude(cell->hull, cell->departure[d]);
    const double flow = larger(-worst[FLOW], larger(-worst[FLOW + 1], -worst[FLOW + 2]));
    return -worst[DENSITY] <= MOST_DROP &&
           flow <= sound_speed_of(cell->scheme, &cell->mean) * (1.0 + worst[DENSITY]) &&
           pressure_drop(cell, worst, 1.0) <= MOST_DROP * cell->mean.pressure;
}

/* What a carried row may span per unit mass, about its mean. A Gauss point that is too thin to be
 * shown counts as one that is not. */
static struct interval carried_range(const struct cell *cell, const double *density_at_gauss,
                                     const double *carried, double margin, double slack)
{
    double values[MAX_POINTS];
    hull_evaluate(cell->hull, &cell->hull->gauss, carried, values);
    for (int q = 0; q < cell->scheme->basis.points; q++)
        values[q] /= larger(1.0 + density_at_gauss[q], PHYSICAL_LEAST_FRACTION);
    return widened(values, cell->scheme->basis.points, margin, slack);
}

/* The density's and the velocity's bounds are linear in the coefficients. The pressure is concave
 * where the density is positive, so it lies above its chord. */
static double factor_of_gas(const struct cell *cell)
{
    const struct hull *hull = cell->hull;
    double density[MAX_POINTS], at[DEPARTURES][MAX_HULL_POINTS], stretch = 1.0, drop = 0.0;
    hull_evaluate(hull, &hull->gauss, cell->departure[DENSITY], density);
    for (int d = 0; d < PRESSURE || d < cell->departures; d++)
        hull_evaluate(hull, &hull->control, cell->departure[d], at[d]);
    for (int d = FLOW; d < FLOW + 3; d++) {
        const struct interval range =
            carried_range(cell, density, cell->departure[d], VELOCITY_MARGIN,
                          sound_speed_of(cell->scheme, &cell->mean));
        const double per_low = 1.0 / range.low, per_high = 1.0 / range.high;
        for (int n = 0; n < hull->points; n++)
            stretch =
                larger(larger(at[d][n] * per_low, at[d][n] * per_high) - at[DENSITY][n], stretch);
    }
    for (int n = 0; n < hull->points; n++)
        stretch = larger(at[DENSITY][n] * (-1.0 / MOST_DROP), stretch);
    for (int n = 0; n < hull->points && cell->departures > PRESSURE; n++) {
        double here[DEPARTURES] = {0};
        for (int d = 0; d < cell->departures; d++)
            here[d] = at[d][n];
        drop = larger(pressure_drop(cell, here, 1.0 / stretch), drop);
    }
    return 1.0 / (stretch * larger(drop / (MOST_DROP * cell->mean.pressure), 1.0));
}

/* By how much a scalar's departure must shrink, if the density's is scaled by `gas_factor`. */
static double factor_of_scalar(const struct cell *cell, const double *carried, double slack,
                               double gas_factor)
{
    const struct hull *hull = cell->hull;
    const double amplitude = hull_amplitude(hull, carried);
    const double least = 1.0 - gas_factor * hull_amplitude(hull, cell->departure[DENSITY]);
    if (amplitude <= slack * least)
        return 1.0;
    double density[MAX_HULL_POINTS], at[MAX_HULL_POINTS], factor = 1.0;
    hull_evaluate(hull, &hull->gauss, cell->departure[DENSITY], density);
    const struct interval range = carried_range(cell, density, carried, SCALAR_MARGIN, slack);
    if (amplitude <= fmin(-range.low, range.high) * least)
        return 1.0;
    hull_evaluate(hull, &hull->control, cell->departure[DENSITY], density);
    hull_evaluate(hull, &hull->control, carried, at);
    for (int n = 0; n < hull->points; n++) {
        const double room =
            (at[n] < 0.0 ? -range.low : range.high) * (1.0 + gas_factor * density[n]);
        if (factor * fabs(at[n]) > room)
            factor = room / fabs(at[n]);
    }
    return factor;
}

/* The scalars share one factor, so that their sums hold, and it leaves the gas alone. */
static void scale_scalars(const struct cell *cell, double gas_factor, double *coefficients)
{
    const struct scheme *scheme = cell->scheme;
    const int64_t modes = scheme->basis.modes, first = scheme_gas_rows(scheme);
    double carried[MAX_SCALARS][MAX_MODES] = {{0}}, factor = gas_factor;
    for (int s = 0; s < scheme->scalars; s++) {
        const double mean = cell->mean.scalars[s];
        find_carried(cell, coefficients, first + s, mean, carried[s]);
        factor =
            fmin(factor, factor_of_scalar(cell, carried[s], SCALAR_SLACK * fabs(mean), gas_factor));
    }
    for (int64_t s = 0; s < scheme->scalars && factor < 1.0; s++)
        for (int64_t m = 1; m < modes; m++)
            coefficients[(first + s) * modes + m] =
                gas_factor * cell->mean.scalars[s] * coefficients[m] +
                factor * cell->mean.rho * carried[s][m];
}

void physical_scale(const struct hull *hull, const struct scheme *scheme, double *coefficients)
{
    const int64_t modes = scheme->basis.modes;
    double means[MAX_ROWS] = {0};
    for (int64_t row = 0; row < scheme->variables; row++)
        means[row] = coefficients[row * modes];
    struct cell cell = {.hull = hull, .scheme = scheme, .mean = gas_from_conserved(scheme, means)};
    find_departures(&cell, coefficients);
    const double factor = !(cell.mean.pressure > 0.0) ? 0.0
                          : is_smooth(&cell)          ? 1.0
                                                      : factor_of_gas(&cell);
    if (scheme->scalars > 0)
        scale_scalars(&cell, factor, coefficients);
    for (int64_t row = 0; row < scheme->variables && factor < 1.0; row++) {
        const bool is_field = scheme->equations.has_field && row >= B_X && row <= B_Z;
        const bool is_gas = row < scheme_psi_row(scheme) || row >= scheme_scalars_end(scheme);
        if (is_field ? pressure_is_a_difference(scheme) : is_gas)
            for (int64_t m = 1; m < modes; m++)
                coefficients[row * modes + m] *= factor;
    }
}

/* A bit for each lane whose density is not positive somewhere, or its pressure if that is there. */
static unsigned faulty_lanes(const struct scheme *scheme, int lanes, int rows, const double *values)
{
    const int64_t count = (int64_t)scheme->basis.points * lanes;
    const int64_t heat_row =
        scheme->has_dual_energy ? scheme_dual_row(scheme, DUAL_THERMAL) : scheme_energy_row(scheme);
    const bool has_heat = scheme->equations.has_energy && heat_row < rows;
    const bool is_difference = has_heat && !scheme->has_dual_energy;
    unsigned faulty = 0;
    for (int64_t n = 0; n < count; n++) {
        const double *u = values + n;
        double heat = has_heat ? u[heat_row * count] : 1.0;
        if (is_difference)
            heat -=
                0.5 / u[RHO] *
                squared_length((double[]){u[MOM_X * count], u[MOM_Y * count], u[MOM_Z * count]});
        if (is_difference && scheme->equations.has_field)
            heat -=
                0.5 * squared_length((double[]){u[B_X * count], u[B_Y * count], u[B_Z * count]});
        if (u[RHO] <= 0.0 || heat <= 0.0)
            faulty |= 1U << n % lanes;
    }
    return faulty;
}

void physical_points(const struct solution *solution, int64_t batch, int rows, double *values)
{
    const struct domain *domain = &solution->domain;
    const struct scheme *scheme = &solution->scheme;
    const int64_t lanes = domain->layout.lanes, points = scheme->basis.points;
    domain->kernels->to_points(scheme, storage_batch(domain, solution->registers[0], batch), rows,
                               values);
    for (unsigned rest = faulty_lanes(scheme, (int)lanes, rows, values); rest; rest &= rest - 1) {
        const int lane = __builtin_ctz(rest);
        const struct hull hull = hull_of(&scheme->basis, 1.0);
        double coefficients[MAX_ROWS * MAX_MODES], at[MAX_POINTS];
        storage_get_cell(domain, solution->registers[0], batch * lanes + lane, coefficients);
        physical_scale(&hull, scheme, coefficients);
        for (int64_t row = 0; row < rows; row++) {
            hull_evaluate(&hull, &hull.gauss, coefficients + row * scheme->basis.modes, at);
            for (int64_t q = 0; q < points; q++)
                values[(row * points + q) * lanes + lane] = at[q];
        }
    }
}
