/* One Runge-Kutta stage of a batch of cells. Rates are dx du/dt until they are applied. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/scalars.h"
#include "kernels/dg/shape.h"

/* Gives the rate of each row of the cell, and after them that of psi's row if the cell has none. */
static void sum_fluxes(const struct scheme *scheme, const struct cell_batch *cells,
                       const void *upcoming, vec *rate)
{
    const int faces = 2 * scheme->basis.dimensions;
    const vec *weights = (const vec *)cells->weights;
    vec buffer[faces][scheme_record_size(scheme)];
    struct gathered records[MAX_FACES];
    for (int face = 0; face < faces; face++)
        records[face] = locate_records(scheme, cells, face, buffer[face]);
    shape_of(scheme)->gas_rate(scheme, weights, records, upcoming, rate);
    if (scheme->scalars == 0)
        return;
    const ptrdiff_t modes = scheme->basis.modes;
    for (ptrdiff_t m = 0; !scheme_cleans(scheme) && m < modes; m++)
        rate[scheme->variables * modes + m] = rate[scheme_psi_row(scheme) * modes + m];
    scalars_rate(scheme, weights, records, rate + scheme_gas_rows(scheme) * modes);
}

/* Where sum_fluxes leaves minus the weak divergence of B. */
static ptrdiff_t convergence_offset(const struct scheme *scheme)
{
    return (ptrdiff_t)scheme->basis.modes *
           (scheme_cleans(scheme) ? scheme_psi_row(scheme) : scheme->variables);
}

/* With B divergence-free inside the cell, its weak divergence is the paper's face term: the
 * integral of (B_F - B) . n against each mode. So the source is that row times q(mean). */
static void find_powell_factors(const struct scheme *scheme, const vec *weights, struct point *q)
{
    const bool applies = !scheme_cleans(scheme) && scheme->powell_state == POWELL_CELL_MEAN;
    const vec on = vec_broadcast(applies ? 1.0 : 0.0);
    const struct conserved mean = cell_mode(scheme, weights, 0);
    conserved_store(q, powell_vector(scaled(on / mean.rho, mean.momentum), scaled(on, mean.b)));
    q->row[scheme_psi_row(scheme)] = q->row[MAX_GAS_ROWS - 1] = vec_zero();
}

/* d psi / dt = -c_h^2 div B - (c_h^2 / c_p^2) psi */
static void finish_psi_rate(const struct scheme *scheme, const struct stage_parameters *now,
                            const vec *weights, vec size, vec *rate)
{
    const int modes = scheme->basis.modes;
    const double speed2 = now->cleaning_speed * now->cleaning_speed;
    const vec damping = now->cleaning_damping * size;
    const int psi = scheme_psi_row(scheme);
    for (int w = psi * modes; w < (psi + 1) * modes; w++)
        rate[w] = speed2 * rate[w] - damping * weights[w];
}

void batch_remove_divergence(const struct scheme *scheme, double *weights)
{
    const struct basis *basis = &scheme->basis;
    vec *field = (vec *)weights + (ptrdiff_t)B_X * basis->modes;
    for (int r = 0; r < basis->divergence_modes; r++) {
        const struct sparse_row *direction = &basis->divergent_direction[r];
        const int terms = direction->terms;
        vec overlap = vec_zero();
        for (int t = 0; t < terms; t++)
            overlap += direction->value[t] * field[direction->index[t]];
        for (int t = 0; t < terms; t++)
            field[direction->index[t]] -= direction->value[t] * overlap;
    }
}

void batch_find_rate(const struct scheme *scheme, const struct stage_parameters *now,
                     const struct cell_batch *cells, const double *upcoming, double *rates)
{
    vec *rate = (vec *)rates;
    sum_fluxes(scheme, cells, upcoming, rate);
    if (scheme_cleans(scheme)) {
        const ptrdiff_t modes = scheme->basis.modes;
        rate[scheme->variables * modes] = rate[scheme_psi_row(scheme) * modes];
        finish_psi_rate(scheme, now, (const vec *)cells->weights, vec_load(cells->cell_size), rate);
    }
}

void batch_add_source(const struct scheme *scheme, const struct cell_batch *cells,
                      const double *source, double *rates)
{
    const vec size = vec_load(cells->cell_size);
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ((vec *)rates)[w] += size * ((const vec *)source)[w];
}

void batch_advance(const struct scheme *scheme, const struct cell_batch *cells, const double *rates,
                   const struct stage_output *outputs, int output_count, double *mean_divergence)
{
    const vec *weights = (const vec *)cells->weights, *rate = (const vec *)rates;
    const vec inverse_size = 1.0 / vec_load(cells->cell_size);
    struct powell_source powell;
    find_powell_factors(scheme, weights, &powell.factor);
    powell.convergence = rate + convergence_offset(scheme);
    vec_store(mean_divergence, -rate[scheme_cell_size(scheme)] * inverse_size);
    for (int i = 0; i < output_count; i++) {
        shape_of(scheme)->update(&outputs[i], weights, rate, &powell, &inverse_size,
                                 scheme->variables);
        /* The inputs are divergence-free, so this equals projecting the rate, but leaves round-off
         * no way to build up. The modal limiter projects the first output itself. */
        if (scheme->solenoidal && !(i == 0 && scheme_damps_modes(scheme)))
            batch_remove_divergence(scheme, outputs[i].target);
    }
}
