/* One Runge-Kutta stage of a batch of cells. Rates are dx du/dt until they are applied. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"

static void add_face_terms(const struct scheme *scheme, const struct cell_batch *cells, vec *rate)
{
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        vec buffer[2][MAX_RECORD_SIZE];
        const vec *low = gather_records(scheme, cells, face_number(axis, LOW), buffer[LOW]);
        const vec *high = gather_records(scheme, cells, face_number(axis, HIGH), buffer[HIGH]);
        shape_of(scheme)->face[axis].lift(low, high, MAX_ROWS, rate);
    }
}

/* With B divergence-free inside the cell, its weak divergence is the paper's face term: the
 * integral of (B_F - B) . n against each mode. So the source is that row times q(mean). */
static void add_powell_source(const struct scheme *scheme, const vec *weights, vec *rate)
{
    const ptrdiff_t modes = scheme->basis.modes;
    const struct primitive mean = primitive_from(conserved_load(weights, modes), scheme->gamma);
    struct point q;
    conserved_store(&q, powell_vector(mean.v, mean.b));
    for (ptrdiff_t m = 0; m < modes; m++) {
        const vec convergence = rate[PSI * modes + m];
        for (ptrdiff_t row = MOM_X; row <= ENERGY; row++)
            rate[row * modes + m] += q.row[row] * convergence;
    }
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
                         vec inverse_size, const struct stage_output *output)
{
    const int count = scheme_cell_size(scheme);
    const vec step = output->time_step * inverse_size;
    const double base_weight = output->base_weight;
    const vec *base = (const vec *)output->base;
    vec *target = (vec *)output->target;
    for (int w = 0; w < count; w++)
        target[w] = weights[w] + (base_weight * (base[w] - weights[w]) + step * rate[w]);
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
    vec rate[MAX_CELL_SIZE];
    shape_of(scheme)->volume_rate(scheme, weights, rate);
    add_face_terms(scheme, cells, rate);
    vec_store(mean_divergence, -rate[(ptrdiff_t)PSI * scheme->basis.modes] * inverse_size);

    if (scheme_cleans(scheme))
        finish_psi_rate(scheme, weights, size, rate);
    else if (scheme->powell_state == POWELL_CELL_MEAN)
        add_powell_source(scheme, weights, rate);

    for (int i = 0; i < output_count; i++)
        write_output(scheme, weights, rate, inverse_size, &outputs[i]);
}
