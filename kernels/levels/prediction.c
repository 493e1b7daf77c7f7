/* What a coarse leaf takes a finer level to show during its own step, which comes first. Both must
 * change alike where the flow is smooth, so the fine trace follows the leaf's. Following the modes
 * of the highest degree too would be unstable. */
#include "kernels/batch_kernels.h"
#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/equations/equations.h"

/* A prediction keeps at least this fraction of the mean density and pressure that it began with,
 * and of the leaf's density. In a shock it would feed the leaf's own errors back. */
#define LEAST_FRACTION ((real)0.7)

/* An atmosphere may be far steeper, as long as its modes change by less than CALM of the mean. */
#define LEAST_CALM_FRACTION ((real)0.1)
#define CALM ((real)0.02)

void batch_take_lower_traces(const struct scheme *scheme, const void *state, const int64_t *cells,
                             int face, void *traces, void *lower)
{
    const struct basis *basis = &scheme->basis;
    vec copy[scheme_cell_size(scheme)];
    int64_t lanes[VEC_LANES];
    for (int lane = 0; lane < VEC_LANES; lane++)
        lanes[lane] = lane;
    batch_collect(scheme, (struct cell_arrays){state, NULL}, cells, copy);
    batch_take_traces(scheme, (struct cell_arrays){copy, NULL}, lanes, face, traces);
    for (ptrdiff_t row = 0; row < scheme->variables; row++)
        for (ptrdiff_t m = basis->divergence_modes; m < basis->modes; m++)
            copy[row * basis->modes + m] = vec_zero();
    batch_take_traces(scheme, (struct cell_arrays){copy, NULL}, lanes, face, lower);
}

/* Whether a row keeps that fraction of the `start` everywhere on the face. */
static vec_mask keeps_row(const struct basis *basis, const vec *modes, vec start, vec fraction)
{
    vec least = modes[0];
    for (int f = 1; f < basis->face_modes; f++)
        least -= (real)basis->peak[basis->flat_mode[0][f]] * vec_abs(modes[f]);
    return vec_less(fraction * start, least);
}

static vec_mask keeps_pressure(const struct scheme *scheme, const vec *trace, const vec *start,
                               vec fraction)
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t modes = basis->face_modes;
    if (scheme->has_dual_energy) {
        const ptrdiff_t thermal = scheme_dual_row(scheme, DUAL_THERMAL) * modes;
        return keeps_row(basis, trace + thermal, start[thermal], fraction);
    }
    struct point of_modes[modes], values[basis->face_points];
    for (ptrdiff_t f = 0; f < modes; f++)
        conserved_store(&of_modes[f], conserved_load(trace + f, modes));
    shape_of(scheme)->evaluate_face_modes(of_modes, SET_ROWS, values);
    const vec first = primitive_from(conserved_load(start, modes), eos_of(scheme)).pressure;
    vec least = first;
    for (int q = 0; q < basis->face_points; q++)
        least = vec_min(least, primitive_from(point_state(&values[q]), eos_of(scheme)).pressure);
    return vec_less(fraction * first, least);
}

/* It goes by the shear along the face too, since nothing has changed yet when a step begins. */
static vec_mask is_calm(const struct scheme *scheme, const vec *trace, const vec *start)
{
    const ptrdiff_t modes = scheme->basis.face_modes;
    const struct primitive w = primitive_from(conserved_load(start, modes), eos_of(scheme));
    vec change = vec_abs(trace[RHO] - w.rho), motion = vec_zero();
    for (ptrdiff_t f = 1; f < modes; f++) {
        const struct conserved u = conserved_load(trace + f, modes);
        const struct vec3 relative = add_scaled(u.momentum, -u.rho, w.v);
        change += vec_abs(u.rho - start[f]);
        motion += dot(relative, relative);
    }
    return mask_and(vec_less(change, CALM * w.rho),
                    vec_less(motion, CALM * CALM * w.rho * w.pressure));
}

/* Where the flow is not smooth enough for that, the face shows its first mean throughout. */
void batch_predict_traces(const struct scheme *scheme, const void *fine, const void *lower_at_start,
                          const void *lower, void *predicted)
{
    const vec *start = fine, *before = lower_at_start, *now = lower;
    const int size = scheme_trace_size(scheme) + scheme_slope_size(scheme);
    const int modes = scheme->basis.face_modes;
    vec *trace = predicted;
    for (int w = 0; w < size; w++)
        trace[w] = start[w] + (now[w] - before[w]);
    if (scheme_bounds_contacts(scheme))
        trace[size] = start[size];
    const vec fraction =
        vec_select(scheme->is_stratified ? is_calm(scheme, trace, start) : mask_none(),
                   vec_broadcast(LEAST_CALM_FRACTION), vec_broadcast(LEAST_FRACTION));
    vec_mask is_smooth = mask_and(keeps_row(&scheme->basis, trace, start[RHO], fraction),
                                  vec_less(fraction * before[RHO], start[RHO]));
    if (HAS_ENERGY)
        is_smooth = mask_and(is_smooth, keeps_pressure(scheme, trace, start, fraction));
    for (int w = 0; mask_false_bits(is_smooth) && w < size; w++) {
        const bool is_kept = w % modes == 0 || w >= scheme_trace_size(scheme);
        trace[w] = vec_select(is_smooth, trace[w], is_kept ? start[w] : vec_zero());
    }
}
