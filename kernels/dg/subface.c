#include "kernels/dg/subface.h"

void subface_ghost(const struct scheme *scheme, const vec *trace, int axis, int subface, vec *ghost)
{
    const struct basis *basis = &scheme->basis;
    const ptrdiff_t face_modes = basis->face_modes;
    for (int w = 0; subface == 0 && w < scheme_cell_size(scheme); w++)
        ghost[w] = vec_zero();
    for (int f = 0; f < face_modes; f++) {
        const double *share = basis->subface[subface][f];
        vec *mode = ghost + basis->flat_mode[axis][f];
        for (ptrdiff_t row = 0; row < scheme->variables; row++) {
            vec sum = vec_zero();
            for (int g = f; g < face_modes; g++)
                sum += (real)share[g] * trace[row * face_modes + g];
            mode[row * basis->modes] = sum;
        }
    }
}

void subface_accumulate(const struct scheme *scheme, const vec *record, int subface, vec *whole)
{
    const struct basis *basis = &scheme->basis;
    const int rows = scheme_flux_rows(scheme) + scheme->scalars;
    const real area = (real)(1.0 / basis->subfaces);
    for (int f = 0; f < basis->face_modes; f++)
        for (int g = f; g < basis->face_modes; g++) {
            const real share = area * (real)basis->subface[subface][f][g];
            for (ptrdiff_t row = 0; share != 0.0 && row < rows; row++)
                whole[row * basis->face_modes + g] += share * record[row * basis->face_modes + f];
        }
    for (int jump = scheme_flux_size(scheme); jump < scheme_record_size(scheme); jump++)
        whole[jump] += area * record[jump];
}
