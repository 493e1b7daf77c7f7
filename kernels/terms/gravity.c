/* A uniform acceleration. The force rho g and its work m . g are linear, so they need no
 * quadrature. */
#include "kernels/batch_kernels.h"
#include "kernels/equations/equations.h"

void batch_add_gravity(const struct scheme *scheme, const struct cell_batch *cells,
                       const double gravity[3], void *rates)
{
    const vec *coefficients = (const vec *)cells->coefficients;
    const vec size = load_sizes(scheme, cells->cell_size);
    vec *rate = (vec *)rates;
    const ptrdiff_t modes = scheme->basis.modes;
    for (ptrdiff_t axis = 0; axis < 3; axis++)
        for (ptrdiff_t m = 0; gravity[axis] != 0.0 && m < modes; m++) {
            const vec pull =
                vec_of(gravity[axis], units_of(scheme).speed / units_time(units_of(scheme))) * size;
            rate[(MOM_X + axis) * modes + m] += pull * coefficients[RHO * modes + m];
            energy_add(rate + m, modes, pull * coefficients[(MOM_X + axis) * modes + m]);
        }
}

void batch_fall(const struct scheme *scheme, const double gain[3], void *batch)
{
    vec *coefficients = batch;
    const ptrdiff_t modes = scheme->basis.modes;
    for (ptrdiff_t axis = 0; axis < 3; axis++)
        for (ptrdiff_t m = 0; gain[axis] != 0.0 && m < modes; m++) {
            const vec speed = vec_of(gain[axis], units_of(scheme).speed);
            const vec push = speed * coefficients[RHO * modes + m];
            vec *momentum = &coefficients[(MOM_X + axis) * modes + m];
            energy_add(coefficients + m, modes, speed * (*momentum + 0.5 * push));
            *momentum += push;
        }
}
