#include "kernels/levels/interface.h"

#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"

/* Only a leaf's mean takes a correction that changes its mass by much more than this fraction. In
 * its slopes, that would empty the far side. */
#define SMOOTH_GAIN ((real)0.02)

static struct gathered locate(const void *array, const int64_t *offsets, int count, vec *buffer)
{
    vec_address offset;
    __builtin_memcpy(&offset, offsets, sizeof offset);
    return vec_gather((intptr_t)array + (offset << REAL_SHIFT), count, buffer);
}

void batch_join_traces(const struct scheme *scheme, const void *parts, void *whole)
{
    const struct basis *basis = &scheme->basis;
    const int size = scheme_halo_buffer_size(scheme), slopes = scheme_trace_size(scheme);
    vec *sum = whole;
    for (int w = 0; w < size; w++)
        sum[w] = vec_zero();
    for (ptrdiff_t sub = 0; sub < basis->subfaces; sub++) {
        const vec *part = (const vec *)parts + sub * size;
        subface_add(basis, part, scheme->variables, basis->face_modes, (int)sub, sum);
        if (scheme->diffuses)
            subface_add(basis, part + slopes, scheme->variables, basis->face_slope_modes, (int)sub,
                        sum + slopes);
        if (scheme_bounds_contacts(scheme))
            subface_add(basis, part + size - 1, 1, 1, (int)sub, sum + size - 1);
    }
    for (int w = 0; w < scheme_slope_size(scheme); w++) /* in the coarse cell's size */
        sum[slopes + w] *= 2.0;
}

/* Written in differences, so that a steady trace keeps its bits. */
void batch_blend_traces(const struct scheme *scheme, const void *const traces[BLENDED],
                        const double weights[BLENDED], void *blend)
{
    const vec *first = traces[0], *second = traces[1], *third = traces[2];
    const vec of_second = vec_of(weights[1], 1.0), of_third = vec_of(weights[2], 1.0);
    const int size = scheme_halo_buffer_size(scheme);
    for (int w = 0; w < size; w++)
        ((vec *)blend)[w] = vec_fma(of_third, third[w] - first[w],
                                    vec_fma(of_second, second[w] - first[w], first[w]));
}

void batch_split_traces(const struct scheme *scheme, int axis, const void *traces,
                        const int32_t *subfaces, void *ghosts, void *slopes, void *densities)
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t size = scheme_halo_buffer_size(scheme), modes = basis->face_modes;
    int64_t offsets[VEC_LANES];
    unsigned halves[2] = {0}, wholes = 0;
    for (int lane = 0; lane < VEC_LANES; lane++) {
        const int32_t number = subfaces[lane];
        const int32_t face = number < 0 ? ~number : number >> (basis->dimensions - 1);
        const unsigned subface = (unsigned)(number & (basis->subfaces - 1));
        offsets[lane] = (face & -VEC_LANES) * size + (face & (VEC_LANES - 1));
        halves[0] |= (subface & 1) << lane;
        halves[1] |= (subface >> 1) << lane;
        wholes |= (unsigned)(number < 0) << lane;
    }
    const vec_mask first = mask_from_bits(halves[0]), second = mask_from_bits(halves[1]);
    const vec_mask is_whole = mask_from_bits(wholes);
    vec buffer[size], shares[modes * modes];
    for (ptrdiff_t f = 0; f < modes; f++)
        for (ptrdiff_t g = f; g < modes; g++) {
            vec of[MAX_SUBFACES];
            for (int sub = 0; sub < MAX_SUBFACES; sub++)
                of[sub] = vec_broadcast((real)basis->subface[sub][f][g]);
            const vec of_part = vec_select(second, vec_select(first, of[3], of[2]),
                                           vec_select(first, of[1], of[0]));
            shares[f * modes + g] = vec_select(is_whole, vec_broadcast(f == g), of_part);
        }
    const struct gathered whole = locate(traces, offsets, (int)size, buffer);
    const struct face_transforms *transforms = &shape_of(scheme)->face[axis];
    transforms->split(&whole, 0, false, shares, scheme->variables, ghosts);
    if (scheme_bounds_contacts(scheme))
        *(vec *)densities = gathered_row(whole, size - 1);
    if (!scheme->diffuses)
        return;
    for (ptrdiff_t f = 0; f < modes; f++) /* a slope is counted in the fine cell's size */
        for (ptrdiff_t g = f; g < modes; g++)
            shares[f * modes + g] *= vec_select(is_whole, vec_broadcast(1.0), vec_broadcast(0.5));
    transforms->split(&whole, scheme_trace_size(scheme), true, shares, scheme->variables, slopes);
}

void batch_tally_flux(const struct scheme *scheme, const struct cell_batch *cells, int face,
                      double duration, bool is_first, void *tally)
{
    const ptrdiff_t modes = scheme->basis.face_modes, lower = scheme->basis.face_slope_modes;
    const ptrdiff_t rows = scheme_record_rows(scheme);
    vec buffer[scheme_flux_size(scheme)], *sum = tally;
    const struct gathered flux = locate_records(scheme, cells, face, buffer);
    const vec weight = load_duration(scheme, duration);
    for (ptrdiff_t row = 0; row < rows; row++)
        for (ptrdiff_t f = 0; f < lower; f++, sum++)
            *sum =
                vec_fma(weight, gathered_row(flux, row * modes + f), is_first ? vec_zero() : *sum);
}

void batch_join_fluxes(const struct scheme *scheme, const void *tallies, const int64_t *offsets,
                       void *whole)
{
    const int size = scheme_tally_size(scheme);
    vec buffer[size];
    for (int w = 0; w < size; w++)
        ((vec *)whole)[w] = vec_zero();
    for (ptrdiff_t sub = 0; sub < scheme->basis.subfaces; sub++) {
        const struct gathered part = locate(tallies, offsets + sub * VEC_LANES, size, buffer);
        subface_add(&scheme->basis, gathered_rows(part, size, buffer), scheme_record_rows(scheme),
                    scheme->basis.face_slope_modes, (int)sub, whole);
    }
}

/* The face terms of the rate, F_low phi(-1) - F_high phi(1), for the difference of the fluxes. It
 * would be unstable in the modes of the highest degree. */
void batch_reflux(const struct scheme *scheme, const struct stage_parameters *now,
                  const struct refluxing *faces, void *coefficients)
{
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(faces->face), gas_rows = scheme_gas_rows(scheme);
    vec buffer[scheme_tally_size(scheme)];
    const struct gathered fine =
        locate(faces->fine, faces->offsets, scheme_tally_size(scheme), buffer);
    const vec inverse_size = 1.0 / load_sizes(scheme, faces->cell_size);
    const vec speed = stage_vectors(scheme, now).cleaning_speed;
    const vec_mask lanes = mask_from_bits(faces->lanes);
    const vec gain = (gathered_row(fine, RHO) - ((const vec *)faces->coarse)[RHO]) * inverse_size /
                     (SMOOTH_GAIN * ((vec *)coefficients)[RHO]);
    const vec of_modes = inverse_size / (1.0 + gain * gain);
    for (ptrdiff_t m = 0; m < basis->divergence_modes; m++) {
        const int *degree = basis->degree[m];
        const ptrdiff_t f = mode_index(basis->dimensions - 1, degree[tangent_axis(axis, 0)],
                                       degree[tangent_axis(axis, 1)], 0);
        const bool gains = face_side(faces->face) == LOW && degree[axis] % 2 == 0;
        const vec factor = (real)((gains ? 1 : -1) * LEGENDRE_AT_ONE[degree[axis]]) *
                           (m == 0 ? inverse_size : of_modes);
        for (ptrdiff_t row = 0; row < scheme->variables; row++) {
            const ptrdiff_t of_flux =
                row < gas_rows ? row : row - gas_rows + scheme_flux_rows(scheme);
            const ptrdiff_t w = of_flux * basis->face_slope_modes + f;
            const vec excess = gathered_row(fine, w) - ((const vec *)faces->coarse)[w];
            const bool is_psi = row == scheme_psi_row(scheme) && scheme_cleans(scheme);
            vec *mode = (vec *)coefficients + row * basis->modes + m;
            *mode = vec_select(
                lanes, vec_fma(is_psi ? factor * speed * speed : factor, excess, *mode), *mode);
        }
    }
}
