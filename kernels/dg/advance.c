/* One Runge-Kutta stage of a batch of cells. Rates are dx du/dt until they are applied. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"

static void find_rate(const struct scheme *scheme, const struct cell_batch *cells, vec *rate)
{
    const int faces = 2 * scheme->basis.dimensions;
    vec buffer[faces][scheme_record_size(scheme)];
    const vec *records[MAX_FACES];
    for (int face = 0; face < faces; face++)
        records[face] = gather_records(scheme, cells, face, buffer[face]);
    shape_of(scheme)->rate(scheme, (const vec *)cells->weights, records, rate);
}

/* With B divergence-free inside the cell, its weak divergence is the paper's face term: the
 * integral of (B_F - B) . n against each mode. So the source is that row times q(mean). */
static void find_powell_factors(const struct scheme *scheme, const vec *weights, struct point *q)
{
    const bool applies = !scheme_cleans(scheme) && scheme->powell_state == POWELL_CELL_MEAN;
    const vec on = vec_broadcast(applies ? 1.0 : 0.0);
    const struct conserved mean = conserved_load(weights, scheme->basis.modes);
    conserved_store(q, powell_vector(scaled(on / mean.rho, mean.momentum), scaled(on, mean.b)));
    q->row[PSI] = vec_zero();
}

/* d psi / dt = -c_h^2 div B - (c_h^2 / c_p^2) psi */
static void finish_psi_rate(const struct scheme *scheme, const vec *weights, vec size, vec *rate)
{
    const int modes = scheme->basis.modes;
    const double speed2 = scheme->cleaning_speed * scheme->cleaning_speed;
    const vec damping = scheme->cleaning_damping * size;
    for (int w = PSI * modes; w < (PSI + 1) * modes; w++)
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

static void write_output(const struct scheme *scheme, const vec *weights, const vec *rate,
                         const struct point *powell, vec inverse_size,
                         const struct stage_output *output)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const vec *convergence = rate + PSI * modes;
    const vec step = output->time_step * inverse_size;
    const double base_weight = output->base_weight;
    const vec *base = (const vec *)output->base;
    vec *target = (vec *)output->target;
    for (ptrdiff_t row = 0, w = 0; row < scheme->variables; row++) {
        const vec q = powell->row[row];
        for (ptrdiff_t m = 0; m < modes; m++, w++)
            target[w] = weights[w] + (base_weight * (base[w] - weights[w]) +
                                      step * (rate[w] + q * convergence[m]));
    }
    /* The inputs are divergence-free, so this equals projecting the rate, but leaves round-off
     * no way to build up. */
    if (scheme->solenoidal)
        batch_remove_divergence(scheme, output->target);
}

void batch_advance(const struct scheme *scheme, const struct cell_batch *cells,
                   const struct stage_output *outputs, int output_count, double *mean_divergence)
{
    const vec *weights = (const vec *)cells->weights;
    const vec size = vec_load(cells->cell_size);
    const vec inverse_size = 1.0 / size;
    struct point powell;
    find_powell_factors(scheme, weights, &powell);
    vec rate[MAX_ROWS * scheme->basis.modes];
    find_rate(scheme, cells, rate);
    vec_store(mean_divergence, -rate[(ptrdiff_t)PSI * scheme->basis.modes] * inverse_size);

    if (scheme_cleans(scheme))
        finish_psi_rate(scheme, weights, size, rate);
    for (int i = 0; i < output_count; i++)
        write_output(scheme, weights, rate, &powell, inverse_size, &outputs[i]);
}
