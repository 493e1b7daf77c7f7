/* A change d across a cell has S = d^2 / 2. A curl counts as the change that it makes there. */
#include "src/amr/derived_fields.h"

#include <mpi.h>

#include "src/dg/batch_points.h"
#include "src/dg/integrals.h"

enum { MEAN_VELOCITY, MEAN_SPEED2 = 3, MEAN_FIELD2, MEAN_RHO, MEAN_PRESSURE, MEANS };

static void find_scales(const struct scheme *scheme, const double *u, double *values)
{
    const struct lodestone_gas gas = gas_from_conserved(scheme, u);
    values[MEAN_RHO] = gas.rho;
    values[MEAN_PRESSURE] = gas.pressure;
    for (int axis = 0; axis < 3; axis++) {
        values[MEAN_VELOCITY + axis] = gas.v[axis];
        values[MEAN_SPEED2] += gas.v[axis] * gas.v[axis];
        values[MEAN_FIELD2] += gas.b[axis] * gas.b[axis];
    }
}

/* The range of each watched scalar's cell means. One reduction serves them all. */
static void choose_scalar_units(const struct solution *solution, double least_fraction,
                                double *units)
{
    const struct domain *domain = &solution->domain;
    const unsigned watched = solution->config->amr.fields >> FIELD_SCALAR;
    const int scalars = solution->scheme.scalars;
    double ends[2 * MAX_SCALARS]; /* the most, then minus the least */
    for (int n = 0; n < 2 * MAX_SCALARS; n++)
        ends[n] = -INFINITY;
#pragma omp parallel for reduction(max : ends[:2 * MAX_SCALARS])
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        double u[MAX_ROWS] = {0};
        storage_get_means(domain, solution->registers[0], cell, u);
        for (int s = 0; s < scalars; s++) {
            const double value = u[scheme_gas_rows(domain->scheme) + s] / u[RHO];
            ends[s] = fmax(ends[s], value);
            ends[MAX_SCALARS + s] = fmax(ends[MAX_SCALARS + s], -value);
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, ends, 2 * MAX_SCALARS, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    for (int s = 0; s < scalars; s++) {
        const double most = ends[s], least = -ends[MAX_SCALARS + s];
        if (watched >> s & 1)
            units[s] = fmax(most - least, least_fraction * fmax(most, -least));
    }
}

struct derived_units derived_choose_units(struct solution *solution, double least_fraction)
{
    const unsigned fields = solution->config->amr.fields;
    const bool is_density = !solution->scheme.equations.has_energy && fields >> FIELD_RHO & 1;
    struct derived_units units = {.watches_pressure = fields >> FIELD_PRESSURE & 1 && !is_density};
    if (fields >> FIELD_SCALAR)
        choose_scalar_units(solution, least_fraction, units.scalar);
    if (!(fields & (1 << FIELD_VORTICITY | 1 << FIELD_CURRENT)))
        return units;
    double mean[MEANS];
    integrals_of_means(&solution->domain, solution->registers[0], MEANS, find_scales, mean);
    double variance = mean[MEAN_SPEED2];
    for (int axis = 0; axis < 3; axis++)
        variance -= mean[MEAN_VELOCITY + axis] * mean[MEAN_VELOCITY + axis];
    const double least =
        least_fraction * least_fraction *
        (mean[MEAN_PRESSURE] + mean[MEAN_RHO] * mean[MEAN_SPEED2] + mean[MEAN_FIELD2]);
    if (fields >> FIELD_VORTICITY & 1)
        units.velocity = sqrt(fmax(variance, least / mean[MEAN_RHO]));
    if (fields >> FIELD_CURRENT & 1)
        units.field = sqrt(fmax(mean[MEAN_FIELD2], least));
    return units;
}

static bool watches_scalars(const struct derived_units *units)
{
    bool watches = false;
    for (int s = 0; s < MAX_SCALARS; s++)
        watches |= units->scalar[s] != 0.0;
    return watches;
}

/* They take the places of the first rows of a batch. */
static void add_scalars(const struct domain *domain, const struct derived_units *units,
                        const struct stored *coefficients, double *smoothness)
{
    const struct scheme *scheme = domain->scheme;
    const double *stored_unit = scheme->unit_of_row;
    struct points points;
    domain->kernels->to_points(scheme, coefficients, scheme->variables, points.values);
    for (int q = 0; q < scheme->basis.points; q++)
        for (int lane = 0; lane < domain->layout.lanes; lane++) {
            double u[MAX_ROWS] = {0};
            points_get(domain, &points, q, lane, u);
            const struct lodestone_gas gas = gas_from_conserved(scheme, u);
            for (int s = 0; s < scheme->scalars; s++)
                u[s] = units->scalar[s] == 0.0 ? 0.0
                                               : gas.scalars[s] / units->scalar[s] * stored_unit[s];
            points_put(domain, &points, q, lane, u);
        }
    struct spare_batch room;
    double row_units[MAX_ROWS] = {0}, found[MAX_LANES];
    memcpy(row_units, stored_unit, (size_t)scheme->scalars * sizeof *row_units);
    domain->kernels->to_modes(scheme, points.values, scheme->scalars, stored_in(&room));
    domain->kernels->smoothness(scheme, &room, row_units, found);
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        smoothness[lane] = fmax(smoothness[lane], found[lane]);
}

static void note_change(double *smoothness, double squared, double unit)
{
    if (unit != 0.0)
        *smoothness = fmax(*smoothness, 0.5 * squared / (unit * unit));
}

/* A cell's size drops out, so any will do that the precision can hold. */
static void add_curls(const struct domain *domain, const struct derived_units *units,
                      const struct stored *coefficients, double *smoothness)
{
    const double size = domain->scheme->units.length;
    double sizes[MAX_LANES], vorticity2[MAX_LANES], current2[MAX_LANES];
    for (int lane = 0; lane < MAX_LANES; lane++)
        sizes[lane] = size;
    domain->kernels->curls(domain->scheme, coefficients, sizes, vorticity2, current2);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        note_change(&smoothness[lane], size * size * vorticity2[lane], units->velocity);
        note_change(&smoothness[lane], size * size * current2[lane], units->field);
    }
}

void derived_add_modes(const struct domain *domain, const struct derived_units *units,
                       const struct stored *coefficients, double *smoothness)
{
    if (units->watches_pressure)
        domain->kernels->pressure_smoothness(domain->scheme, coefficients, smoothness);
    if (watches_scalars(units))
        add_scalars(domain, units, coefficients, smoothness);
    if (units->velocity != 0.0 || units->field != 0.0)
        add_curls(domain, units, coefficients, smoothness);
}

/* From the changes along each axis, as [axis][component]. */
static double curl_squared(double change[3][3])
{
    double sum = 0.0;
    for (int i = 0, j = 2; i < 3; j = i++)
        sum += (change[i][j] - change[j][i]) * (change[i][j] - change[j][i]);
    return sum;
}

void derived_add_neighbours(const struct domain *domain, const struct derived_units *units,
                            const double *means, const struct neighbourhood *near, int lane,
                            double *smoothness)
{
    if (!units->watches_pressure && !watches_scalars(units) && units->velocity == 0.0 &&
        units->field == 0.0)
        return;
    const struct scheme *scheme = domain->scheme;
    const struct lodestone_gas own = gas_from_conserved(scheme, means);
    for (enum side side = LOW; side <= HIGH; side++) {
        double velocity[3][3] = {0}, field[3][3] = {0};
        for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
            double u[MAX_ROWS] = {0};
            for (int row = 0; row < scheme->variables; row++)
                u[row] = neighbour_mean(near, face_number(axis, side), row, lane);
            const struct lodestone_gas other = gas_from_conserved(scheme, u);
            note_change(smoothness, pow(other.pressure - own.pressure, 2),
                        units->watches_pressure ? own.pressure : 0.0);
            for (int s = 0; s < scheme->scalars; s++)
                note_change(smoothness, pow(other.scalars[s] - own.scalars[s], 2),
                            units->scalar[s]);
            for (int c = 0; c < 3; c++) {
                velocity[axis][c] = other.v[c] - own.v[c];
                field[axis][c] = other.b[c] - own.b[c];
            }
        }
        note_change(smoothness, curl_squared(velocity), units->velocity);
        note_change(smoothness, curl_squared(field), units->field);
    }
}
