#include "kernels/dg/subface.h"

void subface_ghost(const struct scheme *scheme, const vec *trace, int axis, int subface, vec *ghost)
{
    const struct basis *basis = &scheme->basis;
    for (int w = 0; w < scheme_cell_size(scheme); w++)
        ghost[w] = vec_zero();
    for (int f = 0; f < basis->face_modes; f++)
        for (int g = f; g < basis->face_modes; g++) {
            const double share = basis->subface[subface][f][g];
            vec *mode = ghost + basis->flat_mode[axis][f];
            for (ptrdiff_t row = 0; share != 0.0 && row < scheme->variables; row++)
                mode[row * basis->modes] += share * trace[row * basis->face_modes + g];
        }
}

void subface_accumulate(const struct scheme *scheme, const vec *record, int subface, vec *whole)
{
    const struct basis *basis = &scheme->basis;
    const int rows = scheme_flux_rows(scheme) + scheme->scalars;
    const double area = 1.0 / basis->subfaces;
    for (int f = 0; f < basis->face_modes; f++)
        for (int g = f; g < basis->face_modes; g++) {
            const double share = area * basis->subface[subface][f][g];
            for (ptrdiff_t row = 0; share != 0.0 && row < rows; row++)
                whole[row * basis->face_modes + g] += share * record[row * basis->face_modes + f];
        }
    for (int jump = scheme_flux_size(scheme); jump < scheme_record_size(scheme); jump++)
        whole[jump] += area * record[jump];
}
