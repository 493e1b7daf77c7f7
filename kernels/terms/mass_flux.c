#include "kernels/terms/mass_flux.h"

#include "kernels/dg/gather.h"

void batch_tally_mass_flux(const struct scheme *scheme, const struct cell_batch *cells,
                           double duration, double *tallies)
{
    const double weight = duration * units_of(scheme).density * units_of(scheme).speed;
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++) {
        vec buffer[1];
        const vec flux = gathered_row(locate_in_records(cells, face, RHO, 1, buffer), 0);
        ((wide_vec *)tallies)[face] += weight * __builtin_convertvector(flux, wide_vec);
    }
}
