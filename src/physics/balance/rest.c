#include "src/physics/balance/rest.h"

#include <math.h>
#include <string.h>

static double field_product(const struct scheme *scheme, const struct at_rest *one,
                            const struct at_rest *other)
{
    const double *a = one->row + scheme_static_field(scheme),
                 *b = other->row + scheme_static_field(scheme);
    return scheme->equations.has_field ? a[0] * b[0] + a[1] * b[1] + a[2] * b[2] : 0.0;
}

/* Of a density and an energy, less a magnetic one. */
static double pressure_of(const struct scheme *scheme, const struct at_rest *gas, double magnetic)
{
    return scheme->equations.has_energy
               ? (scheme->eos.gamma - 1.0) * (gas->row[STATIC_ENERGY] - magnetic)
               : scheme->eos.sound_squared * gas->row[RHO];
}

double rest_pressure(const struct scheme *scheme, const struct at_rest *gas)
{
    return pressure_of(scheme, gas, 0.5 * field_product(scheme, gas, gas));
}

double rest_pressure_change(const struct scheme *scheme, const struct at_rest *gas,
                            const struct at_rest *mode)
{
    return pressure_of(scheme, mode, field_product(scheme, gas, mode));
}

void rest_stress(const struct scheme *scheme, const struct at_rest *gas, int axis, double stress[3])
{
    const double *b = gas->row + scheme_static_field(scheme);
    for (int j = 0; j < 3; j++)
        stress[j] = scheme->equations.has_field ? -b[axis] * b[j] : 0.0;
    stress[axis] += rest_pressure(scheme, gas) + 0.5 * field_product(scheme, gas, gas);
}

double rest_size(const struct scheme *scheme, const struct at_rest *mean,
                 const struct at_rest *modes, int count)
{
    const double pressure = rest_pressure(scheme, mean);
    const double field2 = pressure + field_product(scheme, mean, mean);
    double sum = 0.0;
    for (const struct at_rest *mode = modes; mode < modes + count; mode++) {
        const double of_density = mode->row[RHO] / mean->row[RHO];
        const double of_pressure = rest_pressure_change(scheme, mean, mode) / pressure;
        sum += of_density * of_density + of_pressure * of_pressure +
               field_product(scheme, mode, mode) / field2;
    }
    return pressure > 0.0 && mean->row[RHO] > 0.0 ? sqrt(sum) : INFINITY;
}

int rest_face_mode(const struct basis *basis, int mode, int face, double *factor)
{
    const int axis = face_axis(face), *degree = basis->degree[mode];
    *factor = (face_side(face) == LOW && degree[axis] % 2 ? -1 : 1) * LEGENDRE_AT_ONE[degree[axis]];
    return mode_index(basis->dimensions - 1, degree[tangent_axis(axis, 0)],
                      degree[tangent_axis(axis, 1)], 0);
}

void rest_trace(const struct basis *basis, const struct at_rest *cell, int face,
                struct at_rest *trace)
{
    memset(trace, 0, (size_t)basis->face_modes * sizeof *trace);
    for (int m = 0; m < basis->modes; m++) {
        double factor = 0.0;
        const int f = rest_face_mode(basis, m, face, &factor);
        rest_add(&trace[f], factor, &cell[m]);
    }
}

void rest_prolong(const struct basis *basis, const struct at_rest *parent, int child,
                  struct at_rest *part)
{
    memset(part, 0, (size_t)basis->modes * sizeof *part);
    for (const struct transfer_term *t = basis->transfer;
         t < basis->transfer + basis->transfer_terms; t++)
        rest_add(&part[t->child_mode], transfer_factor(*t, child), &parent[t->parent_mode]);
}
