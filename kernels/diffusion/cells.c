/* The diffusive terms of a batch of cells whose faces are done. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/diffusion/ambipolar.h"
#include "kernels/diffusion/flux.h"

/* From the heat per time, in the kernels' units. */
static void add_heat(const struct scheme *scheme, enum heating heating, vec rate,
                     const struct heat_tally *tally)
{
    const struct units units = units_of(scheme);
    double heat[VEC_LANES];
    vec_store(heat, rate, tally->duration * units_pressure(units) / units_time(units));
    *(wide_vec *)(tally->heat + (ptrdiff_t)heating * VEC_LANES) += *(const wide_vec *)heat;
}

/* Between the two terms that make it, as their diffusivities are in the `mean` gas. */
static void share_magnetic_heat(const struct scheme *scheme, struct conserved mean, vec rate,
                                const struct heat_tally *tally)
{
    vec ohmic = vec_zero();
    if (has_term(scheme, RESISTIVITY)) {
        const struct drift_law law = drift_law_of(scheme, scheme->diffusion.ambipolar.limit);
        const vec field2 = dot(mean.b, mean.b), eta = diffusivity(scheme, RESISTIVITY);
        ohmic = rate * (eta / (eta + field2 * drift_mobility(law, mean.rho, field2)));
    }
    add_heat(scheme, HEATING_OHMIC, ohmic, tally);
    add_heat(scheme, HEATING_AMBIPOLAR, rate - ohmic, tally);
}

void batch_weigh_change(const struct scheme *scheme, const void *origin, const void *state,
                        const void *change, const double *cell_size, const struct heat_tally *tally)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec *from = origin, *to = state, *rate = change;
    const vec volume = 1.0 / from[RHO];
    const struct vec3 v = scaled(volume, conserved_load(from, modes).momentum);
    vec kinetic = vec_zero(), magnetic = vec_zero();
    for (ptrdiff_t m = 0; m < modes; m++) {
        const struct conserved old = conserved_load(from + m, modes),
                               new = conserved_load(to + m, modes),
                               du = conserved_load(rate + m, modes);
        const struct vec3 moved = add_scaled(new.momentum, vec_broadcast(-1.0), old.momentum);
        kinetic +=
            dot(add_scaled(moved, old.rho - new.rho, v), add_scaled(du.momentum, -du.rho, v));
        magnetic += dot(add_scaled(new.b, vec_broadcast(-1.0), old.b), du.b);
    }
    const vec inverse_size = 1.0 / load_sizes(scheme, cell_size);
    if (has_term(scheme, VISCOSITY))
        add_heat(scheme, HEATING_VISCOUS, kinetic * volume * inverse_size, tally);
    if (has_ambipolar(scheme))
        share_magnetic_heat(scheme, conserved_load(from, modes), magnetic * inverse_size, tally);
    else if (has_term(scheme, RESISTIVITY))
        add_heat(scheme, HEATING_OHMIC, magnetic * inverse_size, tally);
}

void batch_find_mean_rate(const struct scheme *scheme, const void *from, const void *to,
                          const void *less, const double *cell_size, double duration, void *rates)
{
    const vec per_time = load_sizes(scheme, cell_size) / load_duration(scheme, duration);
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ((vec *)rates)[w] = per_time * (((const vec *)to)[w] - ((const vec *)from)[w]) -
                            (less ? ((const vec *)less)[w] : vec_zero());
}

void batch_find_face_rate(const struct scheme *scheme, const struct cell_batch *cells, void *rates)
{
    static const vec no_flux[MAX_MODES];
    const struct basis *basis = &scheme->basis;
    vec buffer[2 * basis->dimensions][scheme_record_size(scheme)], *rate = (vec *)rates;
    struct gathered records[MAX_FACES];
    for (int face = 0; face < 2 * basis->dimensions; face++)
        records[face] = locate_records(scheme, cells, face, buffer[face]);
    for (int w = 0; w < scheme_cell_size(scheme) + basis->modes; w++)
        rate[w] = vec_zero();
    for (ptrdiff_t row = MOM_X; row < scheme->variables; row++) {
        const int scalar = (int)row - scheme_gas_rows(scheme);
        if (scalar < 0 ? row < SET_ROWS && gas_diffuses(scheme)
                       : carried_row_diffuses(scheme, scalar))
            shape_of(scheme)->sum_terms(&(struct row_fluxes){{no_flux, no_flux, no_flux}}, records,
                                        scalar < 0 ? (int)row : scheme_flux_rows(scheme) + scalar,
                                        1, rate + row * basis->modes);
    }
}

/* A batch with all that its rows share. */
struct diffusing {
    const struct scheme *scheme;
    const vec *coefficients;
    const struct gathered *lifts;
    struct gradients gas;
    vec volume, inverse_size;
    vec *rate;
};

ALWAYS_INLINE void add_gas(const struct diffusing *d, const struct site *s, bool conducts,
                           const struct heat_tally *tally)
{
    const struct scheme *scheme = d->scheme;
    const ptrdiff_t modes = scheme->basis.modes;
    struct point carried[s->modes], field[s->modes];
    vec heating[HEATINGS];
    find_gas_fluxes(scheme, s, conducts, &d->gas, d->volume, diffusivity(scheme, RESISTIVITY),
                    &(struct gas_fluxes){carried, field}, heating);
    struct row_fluxes of_row[SET_ROWS];
    EACH (axis, 3) {
        EACH (j, 3) {
            of_row[MOM_X + j].along[axis] = carried->row + row_of_stress(axis, j);
            if (HAS_FIELD)
                of_row[B_X + j].along[axis] = field->row + row_of_field_flux(axis, j);
        }
        if (HAS_ENERGY)
            of_row[ENERGY].along[axis] = carried->row + axis;
    }
    const vec inverse_size = d->inverse_size;
    shape_of(scheme)->add_volume_terms(&of_row[MOM_X], SET_ROWS - 1, &inverse_size,
                                       d->rate + MOM_X * modes);
    for (enum heating n = 0; has_dissipation(scheme) && tally->heat && n <= HEATING_OHMIC; n++)
        add_heat(scheme, n, heating[n] * inverse_size * inverse_size, tally);
}

ALWAYS_INLINE void add_scalar(const struct diffusing *d, const struct site *s, int number)
{
    const struct scheme *scheme = d->scheme;
    const ptrdiff_t row = scheme_gas_rows(scheme) + number;
    struct point room[(1 + MAX_DIMENSIONS) * s->modes];
    const struct gradients scalar = gradients_in(scheme, s, room, room + s->modes);
    const vec inverse_size = d->inverse_size;
    shape_of(scheme)->differentiate(d->coefficients, d->lifts, (int)row, 1, &scalar);
    find_scalar_flux(scheme, s, term_of_carried_row(scheme, number), &d->gas, d->volume, &scalar);
    const struct row_fluxes flux = {
        {scalar.along[0]->row, scalar.along[1]->row, scalar.along[2]->row}};
    shape_of(scheme)->add_volume_terms(&flux, 1, &inverse_size,
                                       d->rate + row * scheme->basis.modes);
}

ALWAYS_INLINE void add_terms(const struct scheme *scheme, int dimensions,
                             const struct cell_batch *cells, const struct gathered *lifts,
                             void *rates, const struct heat_tally *tally)
{
    const struct site site = site_of(scheme, dimensions, true);
    const vec *coefficients = cells->coefficients;
    struct point room[(1 + MAX_DIMENSIONS) * site.modes];
    const struct diffusing d = {scheme,
                                coefficients,
                                lifts,
                                gradients_in(scheme, &site, room, room + site.modes),
                                1.0 / coefficients[RHO],
                                1.0 / load_sizes(scheme, cells->cell_size),
                                rates};
    const struct gradients gas = d.gas;
    shape_of(scheme)->differentiate(coefficients, lifts, RHO, diffusive_rows(scheme), &gas);
    if (conducts_total_energy(scheme))
        add_gas(&d, &site, true, tally);
    else if (has_dissipation(scheme))
        add_gas(&d, &site, false, tally);
    if (has_ambipolar(scheme)) {
        const vec heating = ambipolar_within(scheme, &gas, d.inverse_size, rates);
        if (tally->heat)
            add_heat(scheme, HEATING_AMBIPOLAR, heating * d.inverse_size * d.inverse_size, tally);
    }
    for (int n = 0; n < scheme_carried_rows(scheme); n++)
        if (carried_row_diffuses(scheme, n))
            add_scalar(&d, &site, n);
}

/* The energy gains what the thermal row has by conduction. That row then gains what the energy has
 * beyond v . dm/dt + B . dB/dt. Each step is split, so the rates are those of diffusion alone. */
static void share_heat(const struct scheme *scheme, const vec *coefficients, vec *rate)
{
    const struct basis *basis = &scheme->basis;
    vec *thermal = rate + (ptrdiff_t)scheme_dual_row(scheme, DUAL_THERMAL) * basis->modes;
    struct point state[basis->points], change[basis->points];
    for (int m = 0; m < basis->modes; m++)
        energy_add(rate + m, basis->modes, thermal[m]);
    shape_of(scheme)->evaluate(coefficients, MOVING_ROWS, state);
    shape_of(scheme)->evaluate(rate, MOVING_ROWS, change);
    for (int q = 0; q < basis->points; q++) {
        const struct conserved u = point_state(&state[q]), du = point_state(&change[q]);
        const vec kinetic = dot(u.momentum, du.momentum) / u.rho;
        state[q].row[0] = HAS_FIELD ? kinetic + dot(u.b, du.b) : kinetic;
    }
    shape_of(scheme)->project(state, 1, thermal);
    for (int m = 0; m < basis->modes; m++)
        thermal[m] = energy_load(rate + m, basis->modes) - thermal[m];
}

void batch_add_diffusion(const struct scheme *scheme, const struct cell_batch *cells, void *rates,
                         const struct heat_tally *tally)
{
    if (!scheme->diffuses)
        return;
    vec buffer[2 * scheme->basis.dimensions][scheme_lift_size(scheme)];
    struct gathered lifts[MAX_FACES];
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++)
        lifts[face] = locate_in_records(cells, face, scheme_record_size(scheme),
                                        scheme_lift_size(scheme), buffer[face]);
    if (unrolled_dimensions(scheme) == 3)
        add_terms(scheme, 3, cells, lifts, rates, tally);
    else if (unrolled_dimensions(scheme) == 2)
        add_terms(scheme, 2, cells, lifts, rates, tally);
    else
        add_terms(scheme, 0, cells, lifts, rates, tally);
    if (HAS_ENERGY && scheme->has_dual_energy)
        share_heat(scheme, cells->coefficients, rates);
}
