/* The TVB minmod limiter, axis by axis. Slopes here are per unit reference length. */
#include "kernels/dg/batch_kernels.h"
#include "kernels/dg/minmod.h"
#include "kernels/dg/scalars.h"
#include "kernels/physics/waves.h"

/* Turns conserved changes into pure numbers and back: waves, or each variable by its own unit. */
struct limited_variables {
    const struct scheme *scheme;
    struct waves waves;
    struct point unit;
};

static void variables_init(struct limited_variables *variables, const struct scheme *scheme,
                           const struct point *mean)
{
    variables->scheme = scheme;
    waves_init(&variables->waves, scheme, mean);
    if (scheme->limiter == LIMITER_CHARACTERISTIC)
        return;
    const vec momentum = mean->row[RHO] * variables->waves.speed;
    const vec field = variables->waves.root_rho * variables->waves.speed;
    conserved_store(&variables->unit, (struct conserved){mean->row[RHO],
                                                         {momentum, momentum, momentum},
                                                         {field, field, field},
                                                         mean->row[ENERGY]});
    variables->unit.row[scheme_psi_row(scheme)] = scheme->cleaning_speed * field;
}

static void to_numbers(const struct limited_variables *variables, const struct point *change,
                       struct point *numbers)
{
    if (variables->scheme->limiter == LIMITER_CHARACTERISTIC)
        waves_decompose(&variables->waves, change, numbers);
    else
        for (int row = 0; row < scheme_gas_rows(variables->scheme); row++)
            numbers->row[row] = change->row[row] / variables->unit.row[row];
}

static void from_numbers(const struct limited_variables *variables, const struct point *numbers,
                         struct point *change)
{
    if (variables->scheme->limiter == LIMITER_CHARACTERISTIC)
        waves_compose(&variables->waves, numbers, change);
    else
        for (int row = 0; row < scheme_gas_rows(variables->scheme); row++)
            change->row[row] = numbers->row[row] * variables->unit.row[row];
}

/* Limits the slope along one axis in place, and returns the lanes in which it changed. */
static vec_mask limit_axis(const struct scheme *scheme, vec *weights, int axis, vec threshold,
                           const vec *neighbour_means)
{
    const int count = scheme_gas_rows(scheme);
    const ptrdiff_t modes = scheme->basis.modes;
    const int *rows = ROWS_ALONG[axis];
    struct point mean = {0}, slope, numbers;
    for (int row = 0; row < count; row++) {
        mean.row[row] = weights[rows[row] * modes];
        slope.row[row] = ROOT_3 * weights[rows[row] * modes + 1 + axis];
    }
    struct limited_variables variables;
    variables_init(&variables, scheme, &mean);
    to_numbers(&variables, &slope, &numbers);
    vec steepest = vec_zero();
    for (int row = 0; row < count; row++)
        steepest = vec_max(steepest, vec_abs(numbers.row[row]));
    if (!mask_any(vec_less(threshold, steepest)))
        return mask_none();

    struct point difference[2], bound[2], correction;
    const vec *low = neighbour_means + (ptrdiff_t)face_number(axis, LOW) * scheme->variables;
    const vec *high = low + scheme->variables;
    for (int row = 0; row < count; row++) {
        difference[LOW].row[row] = mean.row[row] - low[rows[row]];
        difference[HIGH].row[row] = high[rows[row]] - mean.row[row];
    }
    to_numbers(&variables, &difference[LOW], &bound[LOW]);
    to_numbers(&variables, &difference[HIGH], &bound[HIGH]);
    vec largest = vec_zero();
    for (int row = 0; row < count; row++) {
        numbers.row[row] = minmod_correction(numbers.row[row], bound[LOW].row[row],
                                             bound[HIGH].row[row], threshold);
        largest = vec_max(largest, vec_abs(numbers.row[row]));
    }
    const vec_mask triggered = vec_less(vec_broadcast(LIMITER_TRIGGER), largest);
    if (!mask_any(triggered))
        return triggered;

    from_numbers(&variables, &numbers, &correction);
    for (int row = 0; row < count; row++) {
        vec *weight = &weights[rows[row] * modes + 1 + axis];
        *weight = vec_select(triggered, *weight + correction.row[row] * (1.0 / ROOT_3), *weight);
    }
    return triggered;
}

/* Scales down whichever of the positive and the negative slopes dB_a/dx_a are in excess. Unlike
 * a projection this steepens nothing and fills no higher mode. */
static void balance_field_slopes(const struct scheme *scheme, vec *weights, vec_mask lanes)
{
    const ptrdiff_t modes = scheme->basis.modes;
    vec rising = vec_zero();
    vec falling = vec_zero();
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        const vec slope = weights[(B_X + axis) * modes + 1 + axis];
        rising += vec_max(slope, vec_zero());
        falling += vec_max(-slope, vec_zero());
    }
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        vec *slope = &weights[(B_X + axis) * modes + 1 + axis];
        const vec_mask falls = vec_less(*slope, vec_zero());
        const vec own = vec_select(falls, falling, rising);
        const vec other = vec_select(falls, rising, falling);
        *slope = vec_select(mask_and(lanes, vec_less(other, own)), *slope * (other / own), *slope);
    }
}

unsigned batch_limit_slopes(const struct scheme *scheme, double *batch, const double *cell_size,
                            const double *neighbour_means)
{
    vec *weights = (vec *)batch;
    const ptrdiff_t modes = scheme->basis.modes;
    const vec threshold = scheme->slope_threshold * vec_load(cell_size);
    const vec *means = (const vec *)neighbour_means;
    vec old_density[1 + MAX_DIMENSIONS];
    for (int m = 0; m <= scheme->basis.dimensions; m++)
        old_density[m] = weights[RHO * modes + m];
    vec_mask limited = mask_none();
    for (int axis = 0; axis < scheme->basis.dimensions; axis++)
        limited = mask_or(limited, limit_axis(scheme, weights, axis, threshold, means));

    if (mask_any(limited)) {
        for (ptrdiff_t row = 0; row < scheme_gas_rows(scheme); row++)
            for (ptrdiff_t m = 1 + scheme->basis.dimensions; m < modes; m++)
                weights[row * modes + m] =
                    vec_select(limited, vec_zero(), weights[row * modes + m]);
        if (scheme->solenoidal)
            balance_field_slopes(scheme, weights, limited);
    }
    if (scheme->scalars > 0)
        limited = scalars_limit(scheme, weights, old_density, limited, threshold, means);
    return mask_bits(limited);
}
