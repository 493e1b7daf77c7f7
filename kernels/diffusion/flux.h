/* The fluxes of viscosity, resistivity, conduction and the scalars' diffusion, from gradients.
 * docs/physics.md has the formulas. */
#pragma once

#include "kernels/diffusion/samples.h"

/* dx times the modes of the fluxes, along the site's axes. Each holds them in its rows:
 *
 *   carried  the energy's along each axis, then the stress
 *   field    that of each component along its own axis; xy, xz and yz; then their negatives */
struct gas_fluxes {
    struct point *carried, *field;
};

ALWAYS_INLINE int row_of_stress(int axis, int j)
{
    static const int place[3][3] = {{3, 4, 5}, {4, 6, 7}, {5, 7, 8}};
    return place[axis][j];
}

ALWAYS_INLINE int row_of_field_flux(int axis, int j)
{
    return j == axis ? 0 : axis + j + 3 * (j < axis);
}

/* The compiler drops a sum with this zero. */
ALWAYS_INLINE vec slope(const struct site *s, const struct gradients *g, int axis, int row, int m)
{
    return axis < s->dimensions ? g->along[axis][m].row[row] : -vec_zero();
}

/* rho grad v = grad m - v grad rho. This gives the modes of grad rho, and then those of the first
 * part's strain. That has no trace, so its last place holds div m. */
ALWAYS_INLINE void find_strain(const struct site *s, const struct gradients *g,
                               struct point *strain)
{
    EACH_OF (s, m, s->modes) {
        const vec divergence =
            slope(s, g, 0, MOM_X, m) + slope(s, g, 1, MOM_Y, m) + slope(s, g, 2, MOM_Z, m);
        EACH (j, 3) {
            strain[m].row[j] = slope(s, g, j, RHO, m);
            EACH (a, s->is_cell ? j + 1 : 1) {
                const vec sum = slope(s, g, a, MOM_X + j, m) + slope(s, g, j, MOM_X + a, m);
                strain[m].row[row_of_stress(a, j)] = a == 2   ? divergence
                                                     : a == j ? sum - (real)(2.0 / 3.0) * divergence
                                                              : sum;
            }
        }
    }
}

/* The gas at one sample. */
struct sampled_gas {
    struct sample rho, volume, v[3], b[3];
    struct sample own_energy; /* without the field's */
    struct sample speed2;
};

/* From the samples of find_strain, it gives the stress and adds its work to the `energy`'s flux.
 * In a cell it returns half the squared strain. */
ALWAYS_INLINE struct sample take_stress(const struct site *s, vec viscosity,
                                        const struct sampled_gas *gas, const struct point *given,
                                        int q, struct point *flux, struct sample energy[3])
{
    const vec one = vec_broadcast(1.0);
    struct sample d[3], along[3], strain[3][3], drift = no_sample();
    EACH (j, 3) {
        d[j] = sample_at(s, given, q, j);
        along[j] =
            j < s->dimensions ? plus_product(s, no_sample(), 1, gas->v[j], d[j]) : no_sample();
        drift = plus(s, drift, one, along[j]);
    }
    EACH (j, 3)
        EACH (a, s->is_cell ? j + 1 : 1) {
            struct sample rest = sample_at(s, given, q, row_of_stress(a, j));
            if (a == j)
                rest = plus(s, plus(s, rest, -2 * one, along[j]), (real)(2.0 / 3.0) * one, drift);
            else
                rest = plus_product(s, rest, -1, gas->v[j], d[a]);
            if (a != j && j < s->dimensions)
                rest = plus_product(s, rest, -1, gas->v[a], d[j]);
            strain[a][j] = strain[j][a] = rest;
        }
    struct sample square = no_sample();
    if (s->is_cell) {
        strain[2][2] = plus(s, plus(s, no_sample(), -one, strain[0][0]), -one, strain[1][1]);
        square = plus_dot(s, square, 1, 3, strain[0], strain[0]);
        square = plus_product(s, square, 1, strain[1][2], strain[1][2]);
        square = plus_product(s, square, -1, strain[1][1], strain[2][2]);
    }
    EACH (a, s->axes)
        EACH (j, 3) {
            const struct sample stress = plus(s, no_sample(), -viscosity, strain[a][j]);
            if (a <= j)
                put_sample(s, flux, q, row_of_stress(a, j), stress);
            energy[a] = plus_product(s, energy[a], 1, gas->v[j], stress);
        }
    return square;
}

/* -eta (d_a B_j - d_j B_a + delta_aj div B). The last term damps what divergence there is. Returns
 * the heat. */
ALWAYS_INLINE vec find_field_flux(const struct site *s, const struct gradients *g, vec resistivity,
                                  struct point *flux)
{
    vec square = -vec_zero();
    EACH_OF (s, m, s->modes) {
        const vec divergence =
            slope(s, g, 0, B_X, m) + slope(s, g, 1, B_Y, m) + slope(s, g, 2, B_Z, m);
        vec sum = divergence * divergence;
        flux[m].row[row_of_field_flux(0, 0)] = -resistivity * divergence;
        EACH (j, 3)
            EACH (a, s->is_cell ? j : j > 0) {
                const vec current = slope(s, g, a, B_X + j, m) - slope(s, g, j, B_X + a, m);
                sum += current * current;
                flux[m].row[row_of_field_flux(a, j)] = -resistivity * current;
                if (j < s->axes)
                    flux[m].row[row_of_field_flux(j, a)] = resistivity * current;
            }
        square += sum;
    }
    return resistivity * square;
}

/* Adds B . F, from samples that have no negatives. */
ALWAYS_INLINE void add_poynting_flux(const struct site *s, const struct sampled_gas *gas,
                                     const struct point *flux, int q, struct sample energy[3])
{
    EACH (a, s->axes)
        EACH (j, 3) {
            const int row = j < a ? row_of_field_flux(j, a) : row_of_field_flux(a, j);
            energy[a] =
                plus_product(s, energy[a], j < a ? -1 : 1, gas->b[j], sample_at(s, flux, q, row));
        }
}

/* rho grad e along one axis, with e the heat of a unit of mass. `carried` is what a unit of mass
 * has of the gas's own energy, less v^2. */
ALWAYS_INLINE struct sample thermal_gradient(const struct site *s, const struct sampled_gas *gas,
                                             struct sample carried, const struct point *change,
                                             int q)
{
    struct sample sum =
        plus_product(s, sample_at(s, change, q, ENERGY), -1, carried, sample_at(s, change, q, RHO));
    EACH (j, 3) {
        sum = plus_product(s, sum, -1, gas->v[j], sample_at(s, change, q, MOM_X + j));
        if (HAS_FIELD)
            sum = plus_product(s, sum, -1, gas->b[j], sample_at(s, change, q, B_X + j));
    }
    return sum;
}

ALWAYS_INLINE vec without_field(struct conserved u)
{
    return HAS_FIELD ? u.energy - 0.5 * dot(u.b, u.b) : u.energy;
}

/* The samples have the first `rows` rows. */
ALWAYS_INLINE struct sampled_gas gas_at(const struct site *s, const struct point *samples, int rows,
                                        int q, const struct point *mean, vec mean_volume)
{
    struct sampled_gas gas = {.rho = sample_at(s, samples, q, RHO)};
    gas.volume = volume_of(s, gas.rho, mean->row[RHO], mean_volume);
    EACH (j, 3) {
        gas.v[j] = per_mass(s, sample_at(s, samples, q, MOM_X + j), gas.rho, gas.volume,
                            mean->row[MOM_X + j] * mean_volume);
        if (HAS_FIELD && rows > B_X)
            gas.b[j] = sample_at(s, samples, q, B_X + j);
    }
    gas.speed2 = plus_dot(s, no_sample(), 1, 3, gas.v, gas.v);
    if (HAS_ENERGY && rows > ENERGY)
        gas.own_energy = plus(s, sample_at(s, samples, q, ENERGY), vec_broadcast(-0.5),
                              plus_dot(s, no_sample(), 1, HAS_FIELD ? 3 : 0, gas.b, gas.b));
    return gas;
}

/* In a cell it also gives the mean of the viscous and Ohmic heating, times dx^2. Whether it
 * `conducts` is a constant. */
ALWAYS_INLINE void find_gas_fluxes(const struct scheme *scheme, const struct site *s, bool conducts,
                                   const struct gradients *g, vec mean_volume, vec resistivity,
                                   const struct gas_fluxes *fluxes, vec heating[HEATINGS])
{
    const int gas_rows = !HAS_ENERGY ? MOM_Z + 1 : conducts ? SET_ROWS : MOVING_ROWS;
    const int strain_rows = 1 + (s->is_cell ? row_of_stress(2, 2) : row_of_stress(0, 2));
    const int conducting = conducts ? s->axes : 0;
    struct point room[3 + conducting][s->samples];
    find_strain(s, g, fluxes->carried);
    heating[HEATING_OHMIC] =
        HAS_FIELD ? find_field_flux(s, g, resistivity, fluxes->field) : vec_zero();
    const struct point *state = samples_of(s, g->state, gas_rows, room[0]), *steep[MAX_DIMENSIONS];
    const struct point *strain = samples_of(s, fluxes->carried, strain_rows, room[1]);
    const struct point *field =
        HAS_FIELD && HAS_ENERGY ? samples_of(s, fluxes->field, s->is_cell ? 4 : 3, room[2]) : NULL;
    struct point *carried = s->rank ? fluxes->carried : room[1];
    EACH (a, conducting)
        steep[a] = samples_of(s, g->along[a], SET_ROWS, room[3 + a]);

    const vec viscosity = diffusivity(scheme, VISCOSITY),
              conduction = diffusivity(scheme, CONDUCTION);
    vec friction = vec_zero();
    for (int q = 0; q < s->samples; q++) {
        const struct sampled_gas gas = gas_at(s, state, gas_rows, q, g->state, mean_volume);
        struct sample energy[3] = {no_sample(), no_sample(), no_sample()};
        const struct sample square = take_stress(s, viscosity, &gas, strain, q, carried, energy);
        friction += part_of_mean(scheme, s, q, gas.volume, square);
        if (!HAS_ENERGY)
            continue;
        if (HAS_FIELD)
            add_poynting_flux(s, &gas, field, q, energy);
        const vec of_mean =
            (s->rank ? gas.own_energy.of[0] : without_field(point_state(g->state))) * mean_volume;
        const struct sample of_mass =
            plus(s, per_mass(s, gas.own_energy, gas.rho, gas.volume, of_mean), vec_broadcast(-1.0),
                 gas.speed2);
        EACH (a, conducting)
            energy[a] =
                plus(s, energy[a], -conduction, thermal_gradient(s, &gas, of_mass, steep[a], q));
        EACH (a, s->axes)
            put_sample(s, carried, q, a, energy[a]);
    }
    heating[HEATING_VISCOUS] = viscosity * friction;
    if (HAS_ENERGY)
        project_samples(s, carried, 0, s->axes, fluxes->carried);
    project_samples(s, carried, row_of_stress(0, 0), row_of_stress(s->axes - 1, 2) + 1,
                    fluxes->carried);
}

/* Replaces one scalar's gradient by dx times its flux, -D (grad (rho s) - s grad rho). */
ALWAYS_INLINE void find_scalar_flux(const struct scheme *scheme, const struct site *s,
                                    enum diffusive_term term, const struct gradients *gas,
                                    vec mean_volume, const struct gradients *scalar)
{
    const vec diffusion = diffusivity(scheme, term), mean = scalar->state->row[0] * mean_volume;
    struct point room[2][s->samples], modes[s->modes], *drift = s->rank ? modes : room[1];
    const struct point *density = samples_of(s, gas->state, 1, room[0]);
    const struct point *own = samples_of(s, scalar->state, 1, room[1]);
    struct sample share[s->samples];
    for (int q = 0; q < s->samples; q++) {
        const struct sample rho = sample_at(s, density, q, RHO);
        share[q] = per_mass(s, sample_at(s, own, q, 0), rho,
                            volume_of(s, rho, gas->state->row[RHO], mean_volume), mean);
    }
    EACH (a, s->axes) {
        if (!s->rank && a == scheme->basis.dimensions)
            break;
        const struct point *steep = samples_of(s, gas->along[a], 1, room[0]);
        for (int q = 0; q < s->samples; q++)
            put_sample(s, drift, q, 0,
                       plus_product(s, no_sample(), 1, share[q], sample_at(s, steep, q, RHO)));
        project_samples(s, drift, 0, 1, modes);
        EACH_OF (s, m, s->modes)
            scalar->along[a][m].row[0] = diffusion * (modes[m].row[0] - scalar->along[a][m].row[0]);
    }
}
