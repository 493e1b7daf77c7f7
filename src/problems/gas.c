#include "src/problems/gas.h"

_Static_assert((int)MAX_SCALARS == (int)LODESTONE_MAX_SCALARS, "plug-ins see every scalar");

const char *const GAS_NAMES[GAS_NUMBERS] = {
    "rho",      "v_x",      "v_y",      "v_z",      "pressure", "b_x",      "b_y",      "b_z",
    "scalar_1", "scalar_2", "scalar_3", "scalar_4", "scalar_5", "scalar_6", "scalar_7", "scalar_8",
};

const char *gas_variable_name(int variable)
{
    static const char *const derived[GAS_VARIABLES - GAS_NUMBERS] = {
        "speed", "field_strength", "temperature", "kelvin", "number_density"};
    return variable < GAS_NUMBERS ? GAS_NAMES[variable] : derived[variable - GAS_NUMBERS];
}

double *gas_number(struct lodestone_gas *gas, int n)
{
    if (n >= GAS_STATE_NUMBERS)
        return &gas->scalars[n - GAS_STATE_NUMBERS];
    if (n >= GAS_PRESSURE)
        return n == GAS_PRESSURE ? &gas->pressure : &gas->b[n - GAS_PRESSURE - 1];
    return n == 0 ? &gas->rho : &gas->v[n - 1];
}

struct lodestone_gas gas_from_numbers(const double *numbers)
{
    const double *n = numbers;
    return (struct lodestone_gas){n[0], {n[1], n[2], n[3]}, n[4], {n[5], n[6], n[7]}, {0}};
}

static double non_thermal_energy(const struct lodestone_gas *gas)
{
    return 0.5 * (gas->rho * squared_length(gas->v) + squared_length(gas->b));
}

void gas_to_conserved(const struct scheme *scheme, struct lodestone_gas gas, double *row)
{
    row[RHO] = gas.rho;
    for (int axis = 0; axis < 3; axis++) {
        row[MOM_X + axis] = gas.rho * gas.v[axis];
        if (scheme->equations.has_field)
            row[B_X + axis] = gas.b[axis];
        else
            gas.b[axis] = 0.0;
    }
    if (scheme->equations.has_energy)
        row[scheme_energy_row(scheme)] =
            gas.pressure / (scheme->eos.gamma - 1.0) + non_thermal_energy(&gas);
    if (scheme_cleans(scheme))
        row[scheme_psi_row(scheme)] = 0.0;
    for (int s = 0; s < scheme->scalars; s++)
        row[scheme_gas_rows(scheme) + s] = gas.rho * gas.scalars[s];
    if (scheme->has_dual_energy) {
        row[scheme_dual_row(scheme, DUAL_THERMAL)] = gas.pressure / (scheme->eos.gamma - 1.0);
        row[scheme_dual_row(scheme, DUAL_RESIDUAL)] = 0.0;
    }
}

struct lodestone_gas gas_from_total_energy(const struct scheme *scheme, const double *row)
{
    const struct eos eos = scheme->eos;
    struct lodestone_gas gas = {.rho = row[RHO]};
    for (int axis = 0; axis < 3; axis++) {
        gas.v[axis] = row[MOM_X + axis] / gas.rho;
        gas.b[axis] = scheme->equations.has_field ? row[B_X + axis] : 0.0;
    }
    gas.pressure =
        scheme->equations.has_energy
            ? (eos.gamma - 1.0) * (row[scheme_energy_row(scheme)] - non_thermal_energy(&gas))
            : eos.sound_squared * gas.rho;
    for (int s = 0; s < scheme->scalars; s++)
        gas.scalars[s] = row[scheme_gas_rows(scheme) + s] / gas.rho;
    return gas;
}

struct lodestone_gas gas_from_conserved(const struct scheme *scheme, const double *row)
{
    struct lodestone_gas gas = gas_from_total_energy(scheme, row);
    if (scheme->has_dual_energy)
        gas.pressure = (scheme->eos.gamma - 1.0) * row[scheme_dual_row(scheme, DUAL_THERMAL)];
    return gas;
}

int gas_find_fault(struct lodestone_gas gas)
{
    for (int n = 0; n < GAS_NUMBERS; n++) {
        const double value = *gas_number(&gas, n);
        if (!isfinite(value) || (value <= 0.0 && (n == 0 || n == GAS_PRESSURE)))
            return n;
    }
    return -1;
}
