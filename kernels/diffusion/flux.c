#include "kernels/diffusion/flux.h"

/* A point's velocity and temperature are taken as if it had at least this share of the mean
 * density. Else a trough would be far stiffer than the step allows for. */
#define LEAST_DENSITY_SHARE 0.5

/* A face needs the fluxes along one axis, and a cell those along all three. */
struct site {
    bool is_cell;
    int axes;
    const struct shape *shape;
    ptrdiff_t modes, points;
    struct gradients g;
};

ALWAYS_INLINE struct site site_of(const struct scheme *scheme, bool is_cell,
                                  const struct gradients *gas)
{
    const struct basis *basis = &scheme->basis;
    return (struct site){is_cell,
                         is_cell ? 3 : 1,
                         shape_of_gradient(scheme, basis->dimensions - !is_cell),
                         is_cell ? basis->divergence_modes : basis->face_slope_modes,
                         is_cell ? basis->slope_points : basis->face_slope_points,
                         *gas};
}

ALWAYS_INLINE vec slope(const struct site *s, int axis, int row, ptrdiff_t m)
{
    return s->g.along[axis][m].row[row];
}

ALWAYS_INLINE vec volume_at(const struct site *s, vec rho)
{
    return 1.0 / vec_max(rho, LEAST_DENSITY_SHARE * s->g.state->row[RHO]);
}

/* What a unit of mass has of something whose mean over the site is known. */
ALWAYS_INLINE vec per_mass(vec amount, vec rho, vec volume, vec of_mean)
{
    return of_mean + (amount - of_mean * rho) * volume;
}

/* rho grad v = grad m - v grad rho. This gives the modes of grad rho, and then those of the first
 * part's strain. That has no trace, so its last place holds div m. */
ALWAYS_INLINE void find_strain(const struct site *s, struct point *strain)
{
    for (ptrdiff_t m = 0; m < s->modes; m++) {
        const vec divergence =
            slope(s, 0, MOM_X, m) + slope(s, 1, MOM_Y, m) + slope(s, 2, MOM_Z, m);
        EACH (j, 3) {
            strain[m].row[j] = slope(s, j, RHO, m);
            EACH (a, j < s->axes ? j + 1 : s->axes) {
                const vec sum = slope(s, a, MOM_X + j, m) + slope(s, j, MOM_X + a, m);
                strain[m].row[row_of_stress(a, j)] = a == 2   ? divergence
                                                     : a == j ? sum - (real)(2.0 / 3.0) * divergence
                                                              : sum;
            }
        }
    }
}

/* Replaces a point of find_strain by the stress, and adds its work to the `energy`. Gives rho div v
 * and half the squared strain, in a cell. */
ALWAYS_INLINE void take_stress(const struct site *s, vec viscosity, const vec v[3],
                               struct point *point, vec energy[3], vec *spreading, vec *square)
{
    const vec d[3] = {point->row[0], point->row[1], point->row[2]};
    const vec drift = v[0] * d[0] + v[1] * d[1] + v[2] * d[2];
    vec strain[3][3];
    EACH (j, 3)
        EACH (a, j < s->axes ? j + 1 : s->axes) {
            const vec rest = point->row[row_of_stress(a, j)] - v[j] * d[a] - v[a] * d[j];
            strain[a][j] = strain[j][a] = a == j ? rest + (real)(2.0 / 3.0) * drift : rest;
        }
    if (s->is_cell) {
        strain[2][2] = -strain[0][0] - strain[1][1];
        *spreading = point->row[row_of_stress(2, 2)] - drift;
        *square = strain[0][1] * strain[0][1] + strain[0][2] * strain[0][2] +
                  strain[1][2] * strain[1][2] + strain[0][0] * strain[0][0] -
                  strain[1][1] * strain[2][2];
    }
    EACH (a, s->axes)
        EACH (j, 3) {
            const vec stress = -viscosity * strain[a][j];
            if (a <= j)
                point->row[row_of_stress(a, j)] = stress;
            energy[a] += v[j] * stress;
        }
}

/* -eta (d_a B_j - d_j B_a + delta_aj div B). The last term damps what divergence there is. Returns
 * the heat. */
ALWAYS_INLINE vec find_field_flux(const struct site *s, vec resistivity, struct point *flux)
{
    vec square = vec_zero();
    for (ptrdiff_t m = 0; m < s->modes; m++) {
        const vec divergence = slope(s, 0, B_X, m) + slope(s, 1, B_Y, m) + slope(s, 2, B_Z, m);
        vec sum = divergence * divergence;
        flux[m].row[row_of_field_flux(0, 0)] = -resistivity * divergence;
        EACH (a, 3) {
            const int j = (a + 1) % 3;
            const vec current = slope(s, a, B_X + j, m) - slope(s, j, B_X + a, m);
            sum += current * current;
            if (a < s->axes)
                flux[m].row[row_of_field_flux(a, j)] = -resistivity * current;
            if (j < s->axes)
                flux[m].row[row_of_field_flux(j, a)] = resistivity * current;
        }
        square += sum;
    }
    return resistivity * square;
}

/* Adds B . F, from a point that has no negatives. */
ALWAYS_INLINE void add_poynting_flux(const struct site *s, const vec *b, const struct point *flux,
                                     vec energy[3])
{
    EACH (a, s->axes)
        EACH (j, 3) {
            if (j < a)
                energy[a] -= b[j] * flux->row[row_of_field_flux(j, a)];
            else
                energy[a] += b[j] * flux->row[row_of_field_flux(a, j)];
        }
}

/* Adds -gamma chi rho grad e to the energy's flux, with e the heat of a unit of mass. The `gas`
 * holds the velocity in place of the momentum. */
ALWAYS_INLINE void add_conduction(const struct scheme *scheme, const struct site *s,
                                  const struct point *gas, const vec *volume, vec mean_volume,
                                  struct point *energy)
{
    const vec conduction = diffusivity(scheme, CONDUCTION);
    const struct conserved mean = point_state(s->g.state);
    const vec of_mean = (mean.energy - 0.5 * dot(mean.b, mean.b)) * mean_volume;
    struct point values[s->points];
    for (int a = 0; a < s->axes && a < scheme->basis.dimensions; a++) {
        s->shape->evaluate_rows(s->g.along[a], 0, SET_ROWS, values);
        for (ptrdiff_t q = 0; q < s->points; q++) {
            const struct conserved u = point_state(&gas[q]), d = point_state(&values[q]);
            const struct vec3 v = u.momentum;
            const vec own = HAS_FIELD ? u.energy - 0.5 * dot(u.b, u.b) : u.energy;
            const vec carried = per_mass(own, u.rho, volume[q], of_mean) - dot(v, v);
            const vec change = d.energy - carried * d.rho - dot(v, d.momentum);
            energy[q].row[a] -= conduction * (HAS_FIELD ? change - dot(u.b, d.b) : change);
        }
    }
}

ALWAYS_INLINE void find_fluxes(bool is_cell, const struct scheme *scheme,
                               const struct gradients *gradients, double usual_pressure,
                               const struct diffusive_fluxes *fluxes, vec heating[HEATINGS])
{
    const struct site site = site_of(scheme, is_cell, gradients), *s = &site;
    const bool dissipates = has_dissipation(scheme), resists = has_term(scheme, RESISTIVITY);
    const bool conducts = has_term(scheme, CONDUCTION);
    const int stress_end = row_of_stress(s->axes - 1, 2) + 1;
    const vec mean_volume = 1.0 / s->g.state->row[RHO];
    struct point gas[s->points], carried[s->points], field[s->points];
    vec volume[s->points], mean_velocity[3];
    s->shape->evaluate_rows(s->g.state, 0,
                            !HAS_ENERGY ? MOM_Z + 1
                            : is_cell   ? SET_ROWS
                                        : diffusive_rows(scheme),
                            gas);
    for (ptrdiff_t q = 0; q < s->points; q++) /* early, since a division takes long */
        volume[q] = volume_at(s, gas[q].row[RHO]);
    if (dissipates) {
        find_strain(s, fluxes->carried);
        s->shape->evaluate_rows(fluxes->carried, 0, stress_end, carried);
    }
    if (resists) {
        heating[HEATING_OHMIC] =
            find_field_flux(s, diffusivity(scheme, RESISTIVITY), fluxes->field);
        if (HAS_ENERGY)
            s->shape->evaluate_rows(fluxes->field, 0, is_cell ? 4 : 3, field);
    }

    const vec viscosity = diffusivity(scheme, VISCOSITY);
    const vec usual = vec_of(usual_pressure, units_pressure(units_of(scheme)));
    const struct vec_eos eos = eos_of(scheme);
    vec friction = vec_zero(), work = vec_zero();
    EACH (j, 3)
        mean_velocity[j] = s->g.state->row[MOM_X + j] * mean_volume;
    for (ptrdiff_t q = 0; q < s->points; q++) {
        const struct conserved u = point_state(&gas[q]);
        vec v[3], energy[3] = {-vec_zero(), -vec_zero(), -vec_zero()}, spreading, square;
        EACH (j, 3)
            v[j] = per_mass(gas[q].row[MOM_X + j], u.rho, volume[q], mean_velocity[j]);
        if (dissipates)
            take_stress(s, viscosity, v, &carried[q], energy, &spreading, &square);
        if (dissipates && is_cell) {
            const vec share = (real)scheme->basis.slope_point_weight[q] * volume[q];
            const vec moving = u.rho * (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) + dot(u.b, u.b);
            friction += share * square;
            if (HAS_ENERGY) /* else the work follows from the density alone */
                work += share * (usual - gas_pressure(u, moving, eos)) * spreading;
        }
        if (HAS_ENERGY && resists)
            add_poynting_flux(s, gas[q].row + B_X, &field[q], energy);
        EACH (a, HAS_ENERGY ? s->axes : 0)
            carried[q].row[a] = energy[a];
        if (conducts)
            EACH (j, 3)
                gas[q].row[MOM_X + j] = v[j];
    }
    heating[HEATING_VISCOUS] = viscosity * friction;
    heating[HEATING_COMPRESSIVE] = work;
    if (conducts)
        add_conduction(scheme, s, gas, volume, mean_volume, carried);
    if (HAS_ENERGY)
        s->shape->project_rows(carried, 0, s->axes, fluxes->carried);
    if (dissipates)
        s->shape->project_rows(carried, CARRIED_STRESS, stress_end, fluxes->carried);
}

struct point *no_gradient(void)
{
    static struct point zeros[MODE_COUNT(2, MAX_ORDER - 1)];
    return zeros;
}

void diffusive_flux_on_face(const struct scheme *scheme, const struct gradients *gas,
                            const struct diffusive_fluxes *fluxes)
{
    vec unused[HEATINGS];
    find_fluxes(false, scheme, gas, 0.0, fluxes, unused);
}

void diffusive_flux_in_cell(const struct scheme *scheme, const struct gradients *gas,
                            double usual_pressure, const struct diffusive_fluxes *fluxes,
                            vec heating[HEATINGS])
{
    heating[HEATING_OHMIC] = vec_zero();
    find_fluxes(true, scheme, gas, usual_pressure, fluxes, heating);
}

/* -D (grad (rho s) - s grad rho) */
void diffusive_flux_of_scalars(const struct scheme *scheme, bool in_cell,
                               const struct gradients *gas, const struct gradients *scalars)
{
    const struct site site = site_of(scheme, in_cell, gas), *s = &site;
    const int count = scheme->scalars;
    const vec diffusion = diffusivity(scheme, SCALAR_DIFFUSION);
    const vec mean_volume = 1.0 / gas->state->row[RHO];
    struct point of_mass[s->points], shares[s->points], drift[s->points], modes[s->modes];
    s->shape->evaluate_rows(gas->state, RHO, RHO + 1, of_mass);
    s->shape->evaluate_rows(scalars->state, 0, count, shares);
    for (ptrdiff_t q = 0; q < s->points; q++) {
        const vec rho = of_mass[q].row[RHO], volume = volume_at(s, rho);
        for (int n = 0; n < count; n++)
            shares[q].row[n] =
                per_mass(shares[q].row[n], rho, volume, scalars->state->row[n] * mean_volume);
    }
    for (int a = 0; a < (in_cell ? scheme->basis.dimensions : 1); a++) {
        s->shape->evaluate_rows(gas->along[a], RHO, RHO + 1, of_mass);
        for (int n = 0; n < count; n++)
            for (ptrdiff_t q = 0; q < s->points; q++)
                drift[q].row[n] = shares[q].row[n] * of_mass[q].row[RHO];
        s->shape->project_rows(drift, 0, count, modes);
        for (int n = 0; n < count; n++)
            for (ptrdiff_t m = 0; m < s->modes; m++)
                scalars->along[a][m].row[n] =
                    diffusion * (modes[m].row[n] - scalars->along[a][m].row[n]);
    }
}
