/* The diffusive terms of a batch of cells whose faces are done. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/diffusion/flux.h"

static void add_heat(const struct scheme *scheme, const vec heating[HEATINGS], vec inverse_size,
                     const struct heat_tally *tally)
{
    const struct units units = units_of(scheme);
    for (ptrdiff_t n = 0; n < HEATINGS; n++) {
        const vec rate = heating[n] * inverse_size;
        double heat[VEC_LANES];
        vec_store(heat, n == HEATING_COMPRESSIVE ? rate : rate * inverse_size,
                  tally->duration * units_pressure(units) / units_time(units));
        *(wide_vec *)(tally->heat + n * VEC_LANES) += *(const wide_vec *)heat;
    }
}

/* The work that the jumps do on the pressure's modes of the highest degree, which the gradients
 * lack. In a sound wave it exceeds the numerical dissipation. */
static vec work_on_top_modes(const struct scheme *scheme, const vec *weights,
                             const struct gathered records[MAX_FACES])
{
    const struct basis *basis = &scheme->basis;
    const struct conserved mean = cell_mode(scheme, weights, 0);
    const vec volume = 1.0 / mean.rho;
    const struct primitive w = primitive_given_volume(mean, volume, eos_of(scheme));
    vec work = vec_zero();
    for (int m = basis->divergence_modes; m < basis->modes; m++) {
        const int *degree = basis->degree[m];
        vec spreading = vec_zero();
        for (int axis = 0; axis < basis->dimensions; axis++) {
            if (degree[axis] == 0)
                continue;
            const int f = (MOM_X + axis - 1) * basis->face_slope_modes +
                          mode_index(basis->dimensions - 1, degree[tangent_axis(axis, 0)],
                                     degree[tangent_axis(axis, 1)], 0);
            const vec low = gathered_row(records[face_number(axis, LOW)], f);
            const vec high = gathered_row(records[face_number(axis, HIGH)], f);
            spreading +=
                (real)LEGENDRE_AT_ONE[degree[axis]] * (degree[axis] % 2 ? high - low : high + low);
        }
        work -= spreading * gas_pressure_change(w, cell_mode(scheme, weights, m), eos_of(scheme));
    }
    return work * volume;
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
        if (scalar < 0 ? row < SET_ROWS && diffusive_rows(scheme) > 1
                       : has_term(scheme, SCALAR_DIFFUSION))
            shape_of(scheme)->sum_terms(&(struct row_fluxes){{no_flux, no_flux, no_flux}}, records,
                                        scalar < 0 ? (int)row : scheme_flux_rows(scheme) + scalar,
                                        1, (real)scheme->top_rate, rate + row * basis->modes);
    }
}

static void add_gas(const struct scheme *scheme, const struct gradients *gas,
                    const vec *inverse_size, double usual_pressure, vec *rate,
                    vec heating[HEATINGS])
{
    const struct shape *shape = shape_of(scheme);
    const ptrdiff_t modes = scheme->basis.modes;
    struct point carried[scheme->basis.divergence_modes], field[scheme->basis.divergence_modes];
    diffusive_flux_in_cell(scheme, gas, usual_pressure, &(struct diffusive_fluxes){carried, field},
                           heating);
    struct row_fluxes of_row[B_Z + 1], of_energy;
    EACH (axis, 3) {
        EACH (j, 3) {
            of_row[MOM_X + j].along[axis] = carried->row + row_of_stress(axis, j);
            of_row[B_X + j].along[axis] = field->row + row_of_field_flux(axis, j);
        }
        of_energy.along[axis] = carried->row + axis;
    }
    const int rows = has_term(scheme, RESISTIVITY) ? 6 : has_dissipation(scheme) ? 3 : 0;
    shape->add_volume_terms(&of_row[MOM_X], rows, inverse_size, (real)scheme->top_rate,
                            rate + MOM_X * modes);
    if (HAS_ENERGY)
        shape->add_volume_terms(&of_energy, 1, inverse_size, (real)scheme->top_rate,
                                rate + ENERGY * modes);
}

static void add_scalars(const struct scheme *scheme, const vec *weights,
                        const struct gathered lifts[MAX_FACES], const struct gradients *gas,
                        const vec *inverse_size, vec *rate)
{
    const struct shape *shape = shape_of(scheme);
    const ptrdiff_t lower = scheme->basis.divergence_modes, first = scheme_gas_rows(scheme);
    struct point room[(1 + MAX_DIMENSIONS) * lower];
    const struct gradients scalars = gradients_in(scheme, room, room + lower, lower);
    shape->differentiate(weights, lifts, (int)first, scheme->scalars, &scalars);
    diffusive_flux_of_scalars(scheme, true, gas, &scalars);
    struct row_fluxes of_row[MAX_SCALARS];
    for (int n = 0; n < scheme->scalars; n++)
        EACH (axis, 3)
            of_row[n].along[axis] = scalars.along[axis]->row + n;
    shape->add_volume_terms(of_row, scheme->scalars, inverse_size, (real)scheme->top_rate,
                            rate + first * scheme->basis.modes);
}

void batch_add_diffusion(const struct scheme *scheme, const struct cell_batch *cells, void *rates,
                         const struct heat_tally *tally)
{
    if (!scheme->diffuses)
        return;
    const struct basis *basis = &scheme->basis;
    const vec *weights = cells->weights, inverse_size = 1.0 / load_sizes(scheme, cells->cell_size);
    const ptrdiff_t lower = basis->divergence_modes, read = diffusive_rows(scheme);
    vec buffer[2 * basis->dimensions][scheme_lift_size(scheme)], heating[HEATINGS];
    struct gathered lifts[MAX_FACES];
    for (int face = 0; face < 2 * basis->dimensions; face++)
        lifts[face] = locate_in_records(cells, face, scheme_record_size(scheme),
                                        scheme_lift_size(scheme), buffer[face]);

    struct point room[(1 + MAX_DIMENSIONS) * lower];
    const struct gradients gas = gradients_in(scheme, room, room + lower, lower);
    shape_of(scheme)->differentiate(weights, lifts, RHO, (int)read, &gas);
    if (has_term(scheme, SCALAR_DIFFUSION))
        add_scalars(scheme, weights, lifts, &gas, &inverse_size, rates);
    if (read == 1)
        return;
    for (ptrdiff_t row = read; HAS_ENERGY && row < SET_ROWS; row++) /* for the pressure */
        for (ptrdiff_t m = 0; m < lower; m++)
            gas.state[m].row[row] = weights[row * basis->modes + m];
    add_gas(scheme, &gas, &inverse_size, tally->usual_pressure, rates, heating);
    if (!has_dissipation(scheme))
        return;
    if (HAS_ENERGY)
        heating[HEATING_COMPRESSIVE] += work_on_top_modes(scheme, weights, lifts);
    add_heat(scheme, heating, inverse_size, tally);
}
