/* A uniform acceleration. The force rho g and its work m . g are linear, so they need no
 * quadrature. */
#include "kernels/batch_kernels.h"
#include "kernels/equations/equations.h"

void batch_add_gravity(const struct scheme *scheme, const struct cell_batch *cells,
                       const double gravity[3], double *rates)
{
    const vec *weights = (const vec *)cells->weights;
    const vec size = vec_load(cells->cell_size);
    vec *rate = (vec *)rates;
    const ptrdiff_t modes = scheme->basis.modes;
    for (ptrdiff_t axis = 0; axis < 3; axis++)
        for (ptrdiff_t m = 0; gravity[axis] != 0.0 && m < modes; m++) {
            const vec pull = gravity[axis] * size;
            rate[(MOM_X + axis) * modes + m] += pull * weights[RHO * modes + m];
            energy_add(rate + m, modes, pull * weights[(MOM_X + axis) * modes + m]);
        }
}
