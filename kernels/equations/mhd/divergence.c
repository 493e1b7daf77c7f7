/* The control of div B inside a cell: Powell's source, the cleaning's psi, and the basis.
 *
 * The row of psi has the flux B in both schemes, so its rate is minus the weak divergence of B. The
 * rates have one row more than the cell, to keep that in. */
#include "kernels/equations/mhd/powell.h"

/* d psi / dt = -c_h^2 div B - (c_h^2 / c_p^2) psi */
void divergence_finish_rate(const struct scheme *scheme, const struct stage_parameters *now,
                            const vec *coefficients, const double *cell_size, vec *rate)
{
    const ptrdiff_t modes = scheme->basis.modes, psi = SET_ROWS * modes;
    vec *kept = rate + scheme_cell_size(scheme);
    if (!scheme_cleans(scheme)) {
        for (ptrdiff_t m = 0; scheme_carried_rows(scheme) > 0 && m < modes; m++)
            kept[m] = rate[psi + m];
        return;
    }
    kept[0] = rate[psi];
    const struct stage_vectors stage = stage_vectors(scheme, now);
    const vec speed2 = stage.cleaning_speed * stage.cleaning_speed;
    const vec damping = stage.cleaning_damping * load_sizes(scheme, cell_size);
    for (ptrdiff_t w = psi; w < psi + modes; w++)
        rate[w] = speed2 * rate[w] - damping * coefficients[w];
}

/* With B divergence-free inside the cell, its weak divergence is the paper's face term: the
 * integral of (B_F - B) . n against each mode. So Powell's source is that row times q(mean). */
void divergence_source(const struct scheme *scheme, const vec *coefficients, const vec *rate,
                       struct product_source *source, vec *mean)
{
    const vec *kept = rate + scheme_cell_size(scheme);
    *mean = -kept[0];
    source->modes = NULL;
    if (scheme_cleans(scheme) || scheme->powell_state != POWELL_CELL_MEAN)
        return;
    const struct conserved u = cell_mode(scheme, coefficients, 0);
    conserved_store(&source->factor, powell_vector(scaled(1.0 / u.rho, u.momentum), u.b));
    for (int row = SET_ROWS; row < MAX_GAS_ROWS; row++)
        source->factor.row[row] = vec_zero();
    source->modes =
        scheme_carried_rows(scheme) > 0 ? kept : rate + (ptrdiff_t)SET_ROWS * scheme->basis.modes;
}

void divergence_remove(const struct scheme *scheme, void *coefficients)
{
    const struct basis *basis = &scheme->basis;
    vec *field = (vec *)coefficients + (ptrdiff_t)B_X * basis->modes;
    for (int r = 0; r < basis->divergence_modes; r++) {
        const struct sparse_row *direction = &basis->divergent_direction[r];
        const int terms = direction->terms;
        vec overlap = vec_zero();
        for (int t = 0; t < terms; t++)
            overlap += (real)direction->value[t] * field[direction->index[t]];
        for (int t = 0; t < terms; t++)
            field[direction->index[t]] -= (real)direction->value[t] * overlap;
    }
}

/* Scales down whichever of the positive and the negative slopes dB_a/dx_a are in excess. Unlike
 * a projection this steepens nothing and fills no higher mode. */
void divergence_balance_slopes(const struct scheme *scheme, vec *coefficients, unsigned lanes)
{
    const vec_mask limited = mask_from_bits(lanes);
    const ptrdiff_t modes = scheme->basis.modes;
    vec rising = vec_zero();
    vec falling = vec_zero();
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const vec slope = coefficients[(B_X + axis) * modes + 1 + axis];
        rising += vec_max(slope, vec_zero());
        falling += vec_max(-slope, vec_zero());
    }
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        vec *slope = &coefficients[(B_X + axis) * modes + 1 + axis];
        const vec_mask falls = vec_less(*slope, vec_zero());
        const vec own = vec_select(falls, falling, rising);
        const vec other = vec_select(falls, rising, falling);
        *slope =
            vec_select(mask_and(limited, vec_less(other, own)), *slope * (other / own), *slope);
    }
}
