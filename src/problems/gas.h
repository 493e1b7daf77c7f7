/* The gas at one point, outside the kernels. */
#pragma once

#include <math.h>

#include "include/lodestone/plugin.h"
#include "kernels/scheme.h"

/* The primitive variables, in the order in which a parameter lists them. Scalars follow. */
enum { GAS_STATE_NUMBERS = 8, GAS_NUMBERS = GAS_STATE_NUMBERS + MAX_SCALARS, GAS_PRESSURE = 4 };

extern const char *const GAS_NAMES[GAS_NUMBERS];

/* What the formula of an integral may use: those numbers, and then these. */
enum {
    GAS_SPEED = GAS_NUMBERS,
    GAS_FIELD_STRENGTH,
    GAS_TEMPERATURE,
    GAS_KELVIN,
    GAS_NUMBER_DENSITY,
    GAS_VARIABLES
};

const char *gas_variable_name(int variable);

/* The variable called GAS_NAMES[n]. */
double *gas_number(struct lodestone_gas *gas, int n);

/* From the first GAS_STATE_NUMBERS. */
struct lodestone_gas gas_from_numbers(const double *numbers);

/* Between primitive variables and the rows of a cell; psi becomes 0. */
void gas_to_conserved(const struct scheme *scheme, struct lodestone_gas gas, double *row);
struct lodestone_gas gas_from_conserved(const struct scheme *scheme, const double *row);

/* The same, but it takes no notice of a dual energy. */
struct lodestone_gas gas_from_total_energy(const struct scheme *scheme, const double *row);

/* The first variable that is not finite, or not positive though it must be; else -1. */
int gas_find_fault(struct lodestone_gas gas);

static inline double squared_length(const double a[3])
{
    return a[0] * a[0] + a[1] * a[1] + a[2] * a[2];
}

/* Converts a field from Gaussian units to those in which its pressure is B^2 / 2. */
static inline double from_gauss(double field)
{
    return field / sqrt(4.0 * M_PI);
}
