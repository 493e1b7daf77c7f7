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
            const int f = (scheme->variables - 1) * basis->face_modes +
                          (MOM_X + axis - 1) * basis->face_slope_modes +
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

void batch_add_diffusion(const struct scheme *scheme, const struct cell_batch *cells, void *rates,
                         const struct heat_tally *tally)
{
    if (!scheme->diffuses)
        return;
    const struct basis *basis = &scheme->basis;
    const struct shape *shape = shape_of(scheme);
    const struct diffusive_rows rows = diffusive_rows(scheme);
    const ptrdiff_t modes = basis->modes, lower = basis->divergence_modes;
    const ptrdiff_t size = scheme->variables * lower;
    vec buffer[2 * basis->dimensions][scheme_diffusive_record_size(scheme)];
    struct gathered records[MAX_FACES];
    for (int face = 0; face < 2 * basis->dimensions; face++)
        records[face] = locate_in_records(cells, face, scheme_record_size(scheme),
                                          scheme_diffusive_record_size(scheme), buffer[face]);

    vec room[1 + MAX_DIMENSIONS][size], flux[MAX_DIMENSIONS][size], heating[HEATINGS];
    struct gradients gradients = {.state = room[0]};
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        gradients.along[axis] = axis < basis->dimensions ? room[1 + axis] : no_gradient();
    shape->differentiate(cells->weights, records, (scheme->variables - 1) * basis->face_modes,
                         rows.read, &gradients);
    for (ptrdiff_t row = rows.gas_read; HAS_ENERGY && row < SET_ROWS; row++) /* for the pressure */
        for (ptrdiff_t m = 0; m < lower; m++)
            gradients.state[row * lower + m] = ((const vec *)cells->weights)[row * modes + m];
    diffusive_flux_in_cell(scheme, &gradients, tally->usual_pressure, (vec *)flux, heating);

    const vec inverse_size = 1.0 / load_sizes(scheme, cells->cell_size);
    for (unsigned moved = rows.moved; moved; moved &= moved - 1) {
        const ptrdiff_t row = __builtin_ctz(moved);
        const struct row_fluxes of_row = {
            {flux[0] + row * lower, flux[1] + row * lower, flux[2] + row * lower}};
        shape->add_terms(&of_row, records, (int)row - 1, &inverse_size, (vec *)rates + row * modes);
    }
    if (!has_dissipation(scheme))
        return;
    if (HAS_ENERGY)
        heating[HEATING_COMPRESSIVE] += work_on_top_modes(scheme, cells->weights, records);
    add_heat(scheme, heating, inverse_size, tally);
}
