/* One Runge-Kutta stage of a batch of cells. Rates are dx du/dt until they are applied. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/scalars.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

void batch_find_rate(const struct scheme *scheme, const struct stage_parameters *now,
                     const struct cell_batch *cells, const void *upcoming, void *rates)
{
    const struct basis *basis = &scheme->basis;
    const struct shape *shape = shape_of(scheme);
    const vec *coefficients = (const vec *)cells->coefficients;
    vec *rate = (vec *)rates;
    vec buffer[2 * basis->dimensions][scheme_record_size(scheme)];
    struct gathered records[MAX_FACES];
    for (int face = 0; face < 2 * basis->dimensions; face++)
        records[face] = locate_records(scheme, cells, face, buffer[face]);

    const struct nonlinear_fluxes nonlinear = volume_fluxes(scheme);
    vec modes[(MAX_POINT_FLUXES + SPARE_FLUXES) * basis->divergence_modes + 1];
    struct row_fluxes fluxes[MAX_GAS_ROWS];
    shape->project_fluxes(scheme, &nonlinear, coefficients, upcoming, modes);
    volume_fluxes_by_row(scheme, coefficients, modes, fluxes);
    shape->sum_terms(fluxes, records, 0, scheme_flux_rows(scheme), rate);
    divergence_finish_rate(scheme, now, coefficients, cells->cell_size, rate);
    if (scheme_carried_rows(scheme) > 0)
        scalars_rate(scheme, coefficients, records,
                     rate + (ptrdiff_t)scheme_gas_rows(scheme) * basis->modes);
}

void batch_add_source(const struct scheme *scheme, const struct cell_batch *cells,
                      const void *source, void *rates)
{
    const vec size = load_sizes(scheme, cells->cell_size);
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ((vec *)rates)[w] += size * ((const vec *)source)[w];
}

void batch_advance(const struct scheme *scheme, const struct cell_batch *cells, const void *rates,
                   const struct stage_output *outputs, int output_count, double *mean_divergence)
{
    const vec *coefficients = (const vec *)cells->coefficients, *rate = (const vec *)rates;
    const vec inverse_size = 1.0 / load_sizes(scheme, cells->cell_size);
    struct product_source source;
    vec divergence;
    divergence_source(scheme, coefficients, rate, &source, &divergence);
    vec_store(mean_divergence, divergence * inverse_size,
              units_of(scheme).field / units_of(scheme).length);
    for (int i = 0; i < output_count; i++) {
        const vec courant = load_duration(scheme, outputs[i].time_step) * inverse_size;
        shape_of(scheme)->update(&outputs[i], coefficients, rate, &source, &courant,
                                 scheme->variables);
        /* The inputs are divergence-free, so this equals projecting the rate, but leaves round-off
         * no way to build up. The modal limiter projects the first output itself. */
        if (scheme->solenoidal && !(i == 0 && scheme_damps_modes(scheme)))
            divergence_remove(scheme, outputs[i].target);
    }
}
