#include "kernels/dg/interface.h"

#include "kernels/dg/gather.h"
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

/* A subface's shares differ from those of subface 0 only in sign. */
static void restrict_lanes(const struct scheme *scheme, struct gathered whole, ptrdiff_t first,
                           ptrdiff_t modes, const int *place, const int *subfaces, double factor,
                           vec *ghosts)
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t rows = scheme->variables, cell_modes = basis->modes;
    for (ptrdiff_t f = 0; f < modes; f++)
        for (ptrdiff_t g = f; g < modes; g++) {
            if (basis->subface[0][f][g] == 0.0)
                continue;
            vec share = vec_zero();
#pragma GCC unroll 16
            for (int lane = 0; lane < VEC_LANES; lane++)
                share[lane] = (real)(factor * basis->subface[subfaces[lane]][f][g]);
            for (ptrdiff_t row = 0; row < rows; row++) {
                vec *mode = &ghosts[row * cell_modes + place[f]];
                *mode = vec_fma(share, gathered_row(whole, first + row * modes + g),
                                g == f ? vec_zero() : *mode);
            }
        }
}

void batch_split_traces(const struct scheme *scheme, int axis, const void *traces, void *ghosts,
                        void *slopes, void *densities)
{
    const struct basis *basis = &scheme->basis;
    const int size = scheme_halo_buffer_size(scheme), shift = basis->dimensions - 1;
    vec buffer[size];
    for (ptrdiff_t batch = 0; batch < basis->subfaces; batch++) {
        int64_t sources[VEC_LANES];
        int subfaces[VEC_LANES];
        for (int lane = 0; lane < VEC_LANES; lane++) {
            sources[lane] = (batch * VEC_LANES + lane) >> shift;
            subfaces[lane] = (int)(batch * VEC_LANES + lane) & (basis->subfaces - 1);
        }
        const struct gathered whole = locate(traces, sources, size, buffer);
        const ptrdiff_t first = batch * scheme_cell_size(scheme);
        restrict_lanes(scheme, whole, 0, basis->face_modes, basis->flat_mode[axis], subfaces, 1.0,
                       (vec *)ghosts + first);
        if (scheme->diffuses)
            restrict_lanes(scheme, whole, scheme_trace_size(scheme), basis->face_slope_modes,
                           basis->sloped_mode[axis], subfaces, 0.5, (vec *)slopes + first);
        if (scheme_bounds_contacts(scheme))
            ((vec *)densities)[batch] = gathered_row(whole, size - 1);
    }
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
