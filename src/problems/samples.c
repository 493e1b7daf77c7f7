#include "src/problems/samples.h"

#include <stdint.h>
#include <string.h>

void samples_put(struct samples *samples, int point, struct lodestone_gas gas)
{
    samples->number[0][point] = gas.rho;
    samples->number[GAS_PRESSURE][point] = gas.pressure;
    for (int axis = 0; axis < 3; axis++) {
        samples->number[GAS_VELOCITY + axis][point] = gas.v[axis];
        samples->number[GAS_FIELD + axis][point] = gas.b[axis];
    }
    for (int s = 0; s < MAX_SCALARS; s++)
        samples->number[GAS_STATE_NUMBERS + s][point] = gas.scalars[s];
}

struct lodestone_gas samples_get(const struct scheme *scheme, const struct samples *samples,
                                 int point)
{
    struct lodestone_gas gas = {0};
    for (int n = 0; n < GAS_STATE_NUMBERS + scheme->scalars; n++)
        *gas_number(&gas, n) = samples->number[n][point];
    return gas;
}

bool samples_are_admissible(const struct scheme *scheme, const struct samples *samples)
{
    double poison = 0.0, least = INFINITY; /* 0 x is NaN for both NaN and infinity */
    for (int n = 0; n < GAS_STATE_NUMBERS + scheme->scalars; n++)
#pragma omp simd reduction(+ : poison)
        for (int q = 0; q < samples->count; q++)
            poison += 0.0 * samples->number[n][q];
    for (int q = 0; q < samples->count; q++) {
        const double rho = samples->number[0][q], pressure = samples->number[GAS_PRESSURE][q];
        const double lower = rho < pressure ? rho : pressure;
        least = lower < least ? lower : least;
    }
    return poison == 0.0 && least > 0.0;
}

static inline double non_thermal_energy(const double n[][MAX_SAMPLES], int q)
{
    const double(*v)[MAX_SAMPLES] = n + GAS_VELOCITY, (*b)[MAX_SAMPLES] = n + GAS_FIELD;
    return 0.5 * (n[0][q] * (v[0][q] * v[0][q] + v[1][q] * v[1][q] + v[2][q] * v[2][q]) +
                  (b[0][q] * b[0][q] + b[1][q] * b[1][q] + b[2][q] * b[2][q]));
}

static void multiply(const double *a, const double *b, int64_t count, double *product)
{
#pragma omp simd
    for (int64_t q = 0; q < count; q++)
        product[q] = a[q] * b[q];
}

static void divide(const double *a, const double *b, int64_t count, double *quotient)
{
#pragma omp simd
    for (int64_t q = 0; q < count; q++)
        quotient[q] = a[q] / b[q];
}

void samples_to_conserved(const struct scheme *scheme, const struct samples *samples, double *rows)
{
    const int64_t count = samples->count;
    const size_t bytes = (size_t)count * sizeof *rows;
    const double(*n)[MAX_SAMPLES] = samples->number;
    memcpy(rows + RHO * count, n[0], bytes);
    for (int axis = 0; axis < 3; axis++) {
        multiply(n[0], n[GAS_VELOCITY + axis], count, rows + (MOM_X + axis) * count);
        if (scheme->equations.has_field)
            memcpy(rows + (B_X + axis) * count, n[GAS_FIELD + axis], bytes);
    }
    if (scheme->equations.has_energy) {
        double *energy = rows + scheme_energy_row(scheme) * count;
#pragma omp simd
        for (int q = 0; q < count; q++)
            energy[q] = n[GAS_PRESSURE][q] / (scheme->eos.gamma - 1.0) + non_thermal_energy(n, q);
    }
    if (scheme_cleans(scheme))
        memset(rows + scheme_psi_row(scheme) * count, 0, bytes);
    for (int s = 0; s < scheme->scalars; s++)
        multiply(n[0], n[GAS_STATE_NUMBERS + s], count,
                 rows + (scheme_gas_rows(scheme) + s) * count);
    for (int q = 0; scheme->has_dual_energy && q < count; q++) {
        rows[scheme_dual_row(scheme, DUAL_THERMAL) * count + q] =
            n[GAS_PRESSURE][q] / (scheme->eos.gamma - 1.0);
        rows[scheme_dual_row(scheme, DUAL_RESIDUAL) * count + q] = 0.0;
    }
}

void samples_from_conserved(const struct scheme *scheme, const double *rows, int count,
                            struct samples *samples)
{
    const int64_t stride = samples->count = count;
    const size_t bytes = (size_t)count * sizeof *rows;
    double(*n)[MAX_SAMPLES] = samples->number;
    memcpy(n[0], rows + RHO * stride, bytes);
    for (int axis = 0; axis < 3; axis++) {
        divide(rows + (MOM_X + axis) * stride, n[0], count, n[GAS_VELOCITY + axis]);
        if (scheme->equations.has_field)
            memcpy(n[GAS_FIELD + axis], rows + (B_X + axis) * stride, bytes);
        else
            memset(n[GAS_FIELD + axis], 0, bytes);
    }
    const struct samples *known = samples;
    const double *energy = rows + scheme_energy_row(scheme) * stride;
#pragma omp simd
    for (int q = 0; q < count; q++)
        n[GAS_PRESSURE][q] =
            scheme->equations.has_energy
                ? (scheme->eos.gamma - 1.0) * (energy[q] - non_thermal_energy(known->number, q))
                : scheme->eos.sound_squared * n[0][q];
    for (int q = 0; scheme->has_dual_energy && q < count; q++)
        n[GAS_PRESSURE][q] =
            (scheme->eos.gamma - 1.0) * rows[scheme_dual_row(scheme, DUAL_THERMAL) * stride + q];
    for (int s = 0; s < scheme->scalars; s++)
        divide(rows + (scheme_gas_rows(scheme) + s) * stride, n[0], count,
               n[GAS_STATE_NUMBERS + s]);
}
