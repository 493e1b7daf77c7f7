/* The TVB minmod limiter, axis by axis. Slopes here are per unit reference length. */
#include "kernels/batch_kernels.h"
#include "kernels/capture/minmod.h"
#include "kernels/capture/scalar_slopes.h"
#include "kernels/dg/gather.h"
#include "kernels/equations/waves.h"

/* The changes that the minmod compares. */
enum { SLOPE, FROM_LOW, TO_HIGH, CHANGES };

/* What makes each conserved variable a pure number. */
static void find_units(const struct medium *medium, vec energy, struct point *unit)
{
    const vec momentum = medium->mean.rho * medium->speed;
    const vec field = medium->root_rho * medium->speed;
    conserved_store(
        unit, (struct conserved){
                  medium->mean.rho, {momentum, momentum, momentum}, {field, field, field}, energy});
    unit->row[SET_ROWS] = medium->cleaning_speed * field;
}

/* In a weak field, a shear of the flow is two opposite Alfven or slow waves whose fields cancel.
 * Were the threshold to fall between them, cutting one alone would make a field as strong as the
 * flow out of nothing. So if one is steep, the other is held to half the threshold. */
ALWAYS_INLINE void pair_thresholds(const struct point *slope, int left, int right,
                                   struct point *thresholds)
{
    const vec threshold = thresholds->row[left];
    const vec steeper = vec_max(vec_abs(slope->row[left]), vec_abs(slope->row[right]));
    thresholds->row[left] = thresholds->row[right] =
        vec_select(vec_less(threshold, steeper), 0.5 * threshold, threshold);
}

/* Turns the slope's pure numbers into their corrections. Returns the lanes in which any counts. */
ALWAYS_INLINE vec_mask correct(int count, struct point numbers[CHANGES],
                               const struct point *thresholds)
{
    vec largest = vec_zero();
    for (int row = 0; row < count; row++) {
        numbers[SLOPE].row[row] =
            minmod_correction(numbers[SLOPE].row[row], numbers[FROM_LOW].row[row],
                              numbers[TO_HIGH].row[row], thresholds->row[row]);
        largest = vec_max(largest, vec_abs(numbers[SLOPE].row[row]));
    }
    return vec_less(vec_broadcast(LIMITER_TRIGGER), largest);
}

/* Limits the slope along one axis in place, and returns the lanes in which it changed. */
static vec_mask limit_axis(const struct scheme *scheme, const struct waves *waves,
                           vec *coefficients, int axis, vec threshold,
                           const struct surrounding_means *around)
{
    const int count = scheme_gas_rows(scheme);
    const ptrdiff_t modes = scheme->basis.modes;
    const int *rows = ROWS_ALONG[axis];
    struct point change[CHANGES], numbers[CHANGES], thresholds;
    for (int row = 0; row < MAX_GAS_ROWS; row++)
        thresholds.row[row] = threshold;
    for (int row = 0; row < count; row++) {
        const vec *own = coefficients + rows[row] * modes;
        change[SLOPE].row[row] = (real)ROOT_3 * own[1 + axis];
        change[FROM_LOW].row[row] =
            own[0] - gather_mean(scheme, around->across[face_number(axis, LOW)], rows[row]);
        change[TO_HIGH].row[row] =
            gather_mean(scheme, around->across[face_number(axis, HIGH)], rows[row]) - own[0];
    }
    vec_mask triggered;
    if (scheme->limiter == LIMITER_CHARACTERISTIC) {
        waves_decompose(waves, CHANGES, change, numbers);
        if (HAS_FIELD) {
            pair_thresholds(&numbers[SLOPE], ALFVEN_LEFT, ALFVEN_RIGHT, &thresholds);
            pair_thresholds(&numbers[SLOPE], SLOW_LEFT, SLOW_RIGHT, &thresholds);
        }
        triggered = correct(count, numbers, &thresholds);
        if (!mask_any(triggered))
            return triggered;
        waves_compose(waves, &numbers[SLOPE], &change[SLOPE]);
    } else {
        struct point unit;
        find_units(waves->medium, cell_mode(scheme, coefficients, 0).energy, &unit);
        for (int n = 0; n < CHANGES; n++)
            for (int row = 0; row < count; row++)
                numbers[n].row[row] = change[n].row[row] / unit.row[row];
        triggered = correct(count, numbers, &thresholds);
        for (int row = 0; row < count; row++)
            change[SLOPE].row[row] = numbers[SLOPE].row[row] * unit.row[row];
    }
    for (int row = 0; row < count; row++) {
        vec *weight = &coefficients[rows[row] * modes + 1 + axis];
        *weight =
            vec_select(triggered, *weight + change[SLOPE].row[row] * (real)(1.0 / ROOT_3), *weight);
    }
    return triggered;
}

unsigned batch_limit_slopes(const struct scheme *scheme, const struct stage_parameters *now,
                            void *batch, const double *cell_size,
                            const struct surrounding_means *around)
{
    vec *coefficients = (vec *)batch;
    const ptrdiff_t modes = scheme->basis.modes;
    const vec threshold = slope_threshold(scheme, cell_size);
    vec old_density[1 + MAX_DIMENSIONS];
    for (int m = 0; m <= scheme->basis.dimensions; m++)
        old_density[m] = coefficients[RHO * modes + m];
    struct medium medium;
    struct waves waves[MAX_DIMENSIONS];
    medium_init(&medium, scheme, now, cell_mode(scheme, coefficients, 0));
    for (int axis = 0; axis < scheme->basis.dimensions;
         axis++) /* together, to overlap their roots */
        if (around->steep_axes >> axis & 1)
            waves_init(&waves[axis], &medium, axis);
    vec_mask limited = mask_none();
    for (int axis = 0; axis < scheme->basis.dimensions; axis++)
        if (around->steep_axes >> axis & 1)
            limited = mask_or(
                limited, limit_axis(scheme, &waves[axis], coefficients, axis, threshold, around));

    if (mask_any(limited)) {
        for (ptrdiff_t row = 0; row < scheme_gas_rows(scheme); row++)
            for (ptrdiff_t m = 1 + scheme->basis.dimensions; m < modes; m++)
                coefficients[row * modes + m] =
                    vec_select(limited, vec_zero(), coefficients[row * modes + m]);
        if (scheme->solenoidal)
            divergence_balance_slopes(scheme, coefficients, mask_bits(limited));
    }
    if (scheme->scalars > 0)
        limited =
            scalar_slopes_limit(scheme, coefficients, old_density, limited, threshold, around);
    return mask_bits(limited);
}
