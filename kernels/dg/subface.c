#include "kernels/dg/subface.h"

/* The first `modes` of each row of a face's polynomial, times a factor, go to those in `place`. */
ALWAYS_INLINE void restrict_to(const struct scheme *scheme, const vec *whole, ptrdiff_t modes,
                               const int *place, int subface, double factor, vec *ghost)
{
    const struct basis *basis = &scheme->basis;
    for (int w = 0; subface == 0 && w < scheme_cell_size(scheme); w++)
        ghost[w] = vec_zero();
    for (ptrdiff_t f = 0; f < modes; f++) {
        const double *share = basis->subface[subface][f];
        for (ptrdiff_t row = 0; row < scheme->variables; row++) {
            vec sum = vec_zero();
            for (ptrdiff_t g = f; g < modes; g++)
                sum += (real)(factor * share[g]) * whole[row * modes + g];
            ghost[row * basis->modes + place[f]] = sum;
        }
    }
}

void subface_ghost(const struct scheme *scheme, const vec *trace, int axis, int subface, vec *ghost)
{
    const struct basis *basis = &scheme->basis;
    restrict_to(scheme, trace, basis->face_modes, basis->flat_mode[axis], subface, 1.0, ghost);
}

void subface_sloped_ghost(const struct scheme *scheme, const vec *slope, int axis, int subface,
                          vec *ghost)
{
    const struct basis *basis = &scheme->basis;
    restrict_to(scheme, slope, basis->face_slope_modes, basis->sloped_mode[axis], subface, 0.5,
                ghost);
}

ALWAYS_INLINE void accumulate(const struct basis *basis, const vec *part, ptrdiff_t rows,
                              ptrdiff_t modes, int subface, vec *whole)
{
    const real area = (real)(1.0 / basis->subfaces);
    for (ptrdiff_t f = 0; f < modes; f++)
        for (ptrdiff_t g = f; g < modes; g++) {
            const real share = area * (real)basis->subface[subface][f][g];
            for (ptrdiff_t row = 0; share != 0.0 && row < rows; row++)
                whole[row * modes + g] += share * part[row * modes + f];
        }
}

void subface_add(const struct basis *basis, const vec *part, int rows, int modes, int subface,
                 vec *whole)
{
    accumulate(basis, part, rows, modes, subface, whole);
}

void subface_accumulate(const struct scheme *scheme, const vec *record, int subface, bool has_lifts,
                        vec *whole)
{
    const struct basis *basis = &scheme->basis;
    const int lifts = scheme_record_size(scheme);
    accumulate(basis, record, scheme_record_rows(scheme), basis->face_modes, subface, whole);
    for (int jump = scheme_flux_size(scheme); jump < lifts; jump++)
        whole[jump] += (real)(1.0 / basis->subfaces) * record[jump];
    if (has_lifts)
        accumulate(basis, record + lifts, scheme->variables - 1, basis->face_slope_modes, subface,
                   whole + lifts);
}
