#include "kernels/dg/interface.h"

#include "kernels/dg/gather.h"
#include "kernels/dg/shape.h"
#include "kernels/dg/subface.h"

static struct gathered locate(const void *array, const int64_t *offsets, int count, vec *buffer)
{
    vec_address offset;
    __builtin_memcpy(&offset, offsets, sizeof offset);
    return vec_gather((intptr_t)array + (offset << REAL_SHIFT), count, buffer);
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
    unsigned halves[2] = {0};
    for (int lane = 0; lane < VEC_LANES; lane++) {
        const int32_t face = subfaces[lane] >> (basis->dimensions - 1);
        const unsigned subface = (unsigned)(subfaces[lane] & (basis->subfaces - 1));
        offsets[lane] = (face & -VEC_LANES) * size + (face & (VEC_LANES - 1));
        halves[0] |= (subface & 1) << lane;
        halves[1] |= (subface >> 1) << lane;
    }
    const vec_mask first = mask_from_bits(halves[0]), second = mask_from_bits(halves[1]);
    vec buffer[size], shares[modes * modes];
    for (ptrdiff_t f = 0; f < modes; f++)
        for (ptrdiff_t g = f; g < modes; g++) {
            vec of[MAX_SUBFACES];
            for (int sub = 0; sub < MAX_SUBFACES; sub++)
                of[sub] = vec_broadcast((real)basis->subface[sub][f][g]);
            shares[f * modes + g] = vec_select(second, vec_select(first, of[3], of[2]),
                                               vec_select(first, of[1], of[0]));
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
            shares[f * modes + g] *= 0.5;
    transforms->split(&whole, scheme_trace_size(scheme), true, shares, scheme->variables, slopes);
}

void batch_tally_flux(const struct scheme *scheme, const struct cell_batch *cells, int face,
                      double duration, bool is_first, void *tally)
{
    const int size = scheme_flux_size(scheme);
    vec buffer[size], *sum = tally;
    const struct gathered flux = locate_records(scheme, cells, face, buffer);
    const vec weight = load_duration(scheme, duration);
    for (int w = 0; w < size; w++)
        sum[w] = vec_fma(weight, gathered_row(flux, w), is_first ? vec_zero() : sum[w]);
}

void batch_join_fluxes(const struct scheme *scheme, const void *tallies, const int64_t *offsets,
                       void *whole)
{
    const int size = scheme_flux_size(scheme);
    vec buffer[size];
    for (int w = 0; w < size; w++)
        ((vec *)whole)[w] = vec_zero();
    for (ptrdiff_t sub = 0; sub < scheme->basis.subfaces; sub++) {
        const struct gathered part = locate(tallies, offsets + sub * VEC_LANES, size, buffer);
        subface_accumulate_flux(scheme, gathered_rows(part, size, buffer), (int)sub, whole);
    }
}

/* The face terms of the rate, F_low phi(-1) - F_high phi(1), for the difference of the fluxes. */
void batch_reflux(const struct scheme *scheme, const struct stage_parameters *now,
                  const struct refluxing *faces, void *coefficients)
{
    const struct basis *basis = &scheme->basis;
    const int axis = face_axis(faces->face), gas_rows = scheme_gas_rows(scheme);
    vec buffer[scheme_flux_size(scheme)];
    const struct gathered fine =
        locate(faces->fine, faces->offsets, scheme_flux_size(scheme), buffer);
    const vec inverse_size = 1.0 / load_sizes(scheme, faces->cell_size);
    const vec speed = stage_vectors(scheme, now).cleaning_speed;
    const vec_mask lanes = mask_from_bits(faces->lanes);
    for (ptrdiff_t m = 0; m < basis->modes; m++) {
        const int *degree = basis->degree[m];
        const ptrdiff_t f = mode_index(basis->dimensions - 1, degree[tangent_axis(axis, 0)],
                                       degree[tangent_axis(axis, 1)], 0);
        const bool gains = face_side(faces->face) == LOW && degree[axis] % 2 == 0;
        const vec factor = (real)((gains ? 1 : -1) * LEGENDRE_AT_ONE[degree[axis]]) * inverse_size;
        for (ptrdiff_t row = 0; row < scheme->variables; row++) {
            const ptrdiff_t of_flux =
                row < gas_rows ? row : row - gas_rows + scheme_flux_rows(scheme);
            const ptrdiff_t w = of_flux * basis->face_modes + f;
            const vec excess = gathered_row(fine, w) - ((const vec *)faces->coarse)[w];
            const bool is_psi = row == scheme_psi_row(scheme) && scheme_cleans(scheme);
            vec *mode = (vec *)coefficients + row * basis->modes + m;
            *mode = vec_select(
                lanes, vec_fma(is_psi ? factor * speed * speed : factor, excess, *mode), *mode);
        }
    }
}
