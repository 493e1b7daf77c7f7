#include "tests/unit/plain_linear.h"

#include <math.h>

enum { POINTS = 8 };

struct field {
    double at[POINTS];
};

static const struct plain_site *site;

static double mean_of(struct field a)
{
    double sum = 0.0;
    for (int q = 0; q < site->count; q++)
        sum += site->points[q].weight * a.at[q];
    return sum;
}

static struct field uniform(double value)
{
    return (struct field){{value, value, value, value, value, value, value, value}};
}

static struct field mix(struct field a, double factor, struct field b)
{
    for (int q = 0; q < POINTS; q++)
        a.at[q] += factor * b.at[q];
    return a;
}

static struct field times(struct field a, struct field b)
{
    for (int q = 0; q < POINTS; q++)
        a.at[q] *= b.at[q];
    struct field linear = uniform(mean_of(a));
    for (int axis = 0; axis < 3; axis++) {
        struct field mode = {0}, weighted = {0};
        for (int q = 0; site->axes >> axis & 1 && q < site->count; q++) {
            mode.at[q] = sqrt(3.0) * site->points[q].xi[axis];
            weighted.at[q] = mode.at[q] * a.at[q];
        }
        linear = mix(linear, mean_of(weighted), mode);
    }
    return linear;
}

/* A row of the state, or for an axis >= 0 of its gradient. */
static struct field row_of(int row, int axis)
{
    struct field a = {0};
    for (int q = 0; q < site->count; q++)
        a.at[q] = (axis < 0 ? site->state[q] : site->gradient[q].along[axis]).u[row];
    return a;
}

/* 1 / (1 + x) = 1 - x + x^2, of whose last term only the mean is kept. */
static struct field volume(void)
{
    const double mean = mean_of(row_of(RHO, -1));
    const struct field x = mix(uniform(-1.0), 1.0 / mean, row_of(RHO, -1));
    return mix(uniform(fmin(1.0 + mean_of(times(x, x)), 2.0) / mean), -1.0 / mean, x);
}

static struct field specific(struct field amount)
{
    const double usual = mean_of(amount) / mean_of(row_of(RHO, -1));
    return mix(uniform(usual), 1.0, times(mix(amount, -usual, row_of(RHO, -1)), volume()));
}

/* rho times the gradient of what a unit of mass has of a row. */
static struct field steepness(int row, int axis)
{
    return mix(row_of(row, axis), -1.0, times(specific(row_of(row, -1)), row_of(RHO, axis)));
}

void plain_linear_fluxes(const struct scheme *scheme, const struct plain_site *of_site, int a,
                         struct plain_state *flux, double heat[HEATINGS])
{
    site = of_site;
    const double *c = scheme->diffusion.coefficient;
    struct field rows[MAX_ROWS] = {0}, div_v = {0}, div_b = {0}, speed2 = {0},
                 own = row_of(MHD_ENERGY, -1);
    struct field energy = {0}, warming = row_of(MHD_ENERGY, a);
    for (int j = 0; j < 3; j++) {
        div_v = mix(div_v, 1.0, steepness(MOM_X + j, j));
        div_b = mix(div_b, 1.0, row_of(B_X + j, j));
    }
    for (int j = 0; j < 3; j++) {
        const struct field v = specific(row_of(MOM_X + j, -1)), b = row_of(B_X + j, -1);
        const struct field shear = steepness(MOM_X + j, a), bend = row_of(B_X + j, a);
        const struct field strain =
            mix(mix(shear, 1.0, steepness(MOM_X + a, j)), (a == j) * -2.0 / 3, div_v);
        const struct field current = mix(mix(bend, -1.0, row_of(B_X + a, j)), a == j, div_b);
        rows[MOM_X + j] = mix(uniform(0.0), -c[VISCOSITY], strain);
        rows[B_X + j] = mix(uniform(0.0), -c[RESISTIVITY], current);
        energy = mix(mix(energy, 1.0, times(v, rows[MOM_X + j])), 1.0, times(b, rows[B_X + j]));
        warming = mix(mix(warming, -1.0, times(v, row_of(MOM_X + j, a))), -1.0, times(b, bend));
        speed2 = mix(speed2, 1.0, times(v, v));
        own = mix(own, -0.5, times(b, b));
        heat[HEATING_VISCOUS] -= mean_of(times(volume(), times(rows[MOM_X + j], shear)));
        heat[HEATING_OHMIC] -= mean_of(times(rows[B_X + j], bend));
    }
    if (!is_isothermal(scheme->eos)) {
        warming = mix(warming, -1.0, times(mix(specific(own), -1.0, speed2), row_of(RHO, a)));
        rows[MHD_ENERGY] = mix(energy, -c[CONDUCTION], warming);
    }
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++)
        rows[row] = mix(uniform(0.0), -c[SCALAR_DIFFUSION], steepness(row, a));
    for (int q = 0; q < site->count; q++)
        for (int row = 0; row < MAX_ROWS; row++)
            flux[q].u[row] = rows[row].at[q];
}
