#include "src/dg/sweep/traces.h"

#include <string.h>

#include "src/dg/storage.h"

static char *halo_buffer_in(const struct domain *domain, double *buffer, int64_t halo_buffer)
{
    return (char *)buffer + halo_buffer * domain_halo_buffers(domain).bytes;
}

void traces_pack(const struct domain *domain, const struct stored *state, int64_t halo_buffer)
{
    const struct trace_buffer *sent = &domain->plan.ghost_places.sent.items[halo_buffer];
    domain->kernels->take_traces(domain->scheme, (struct cell_arrays){state, NULL}, sent->cells,
                                 sent->face,
                                 halo_buffer_in(domain, domain->halo.outgoing, halo_buffer));
}

/* With a constant for the `bytes` of a vector, each copy is a few moves. */
static inline const char *spread(const char *restrict from, const int *modes, int count, int rows,
                                 ptrdiff_t row_modes, ptrdiff_t bytes, char *restrict to)
{
    for (int row = 0; row < rows; row++, to += row_modes * bytes)
        for (int f = 0; f < count; f++, from += bytes)
            memcpy(to + modes[f] * bytes, from, (size_t)bytes);
    return from;
}

/* Gives a batch of ghosts `count` modes of each row. Returns what follows them. */
static const char *unpack(const struct domain *domain, const char *from, const int *modes,
                          int count, struct stored *ghosts)
{
    const int rows = domain->scheme->variables, row_modes = domain->scheme->basis.modes;
    const ptrdiff_t bytes = storage_bytes(domain->scheme, domain->layout.lanes);
    return bytes == 64   ? spread(from, modes, count, rows, row_modes, 64, (char *)ghosts)
           : bytes == 32 ? spread(from, modes, count, rows, row_modes, 32, (char *)ghosts)
                         : spread(from, modes, count, rows, row_modes, bytes, (char *)ghosts);
}

void traces_unpack(const struct domain *domain, int64_t halo_buffer, int axis, int64_t batch)
{
    const struct basis *basis = &domain->scheme->basis;
    const char *rest = unpack(domain, halo_buffer_in(domain, domain->halo.incoming, halo_buffer),
                              basis->flat_mode[axis], basis->face_modes,
                              storage_batch(domain, domain->ghosts.cells, batch));
    if (domain->ghosts.slopes)
        rest = unpack(domain, rest, basis->sloped_mode[axis], basis->face_slope_modes,
                      storage_batch(domain, domain->ghosts.slopes, batch));
    if (scheme_bounds_contacts(domain->scheme))
        memcpy(storage_at(domain->scheme, domain->ghosts.densities, batch * domain->layout.lanes),
               rest, (size_t)storage_bytes(domain->scheme, domain->layout.lanes));
}
