#include "src/sweep/traces.h"

#include <string.h>

#include "src/discrete/storage.h"

static char *parcel_in(const struct domain *domain, double *buffer, int64_t batch)
{
    return (char *)buffer + batch * domain_parcels(domain).bytes;
}

void traces_pack(const struct domain *domain, const struct stored *state, int64_t batch)
{
    const struct trace_batch *sent = &domain->ghost_places.sent.items[batch];
    domain->kernels->take_traces(domain->scheme, (struct cell_arrays){state, NULL}, sent->cells,
                                 sent->face, parcel_in(domain, domain->halo.outgoing, batch));
}

/* Gives a batch of ghosts `count` modes of each row. Returns what follows them. */
static const char *unpack(const struct domain *domain, const char *from, const int *modes,
                          int count, struct stored *ghosts)
{
    const ptrdiff_t bytes = storage_bytes(domain->scheme, domain->layout.lanes);
    const ptrdiff_t least = 16; /* a size that the compiler copies in place */
    for (ptrdiff_t row = 0; row < domain->scheme->variables; row++)
        for (int f = 0; f < count; f++, from += bytes) {
            char *to = (char *)ghosts + (row * domain->scheme->basis.modes + modes[f]) * bytes;
            for (ptrdiff_t at = 0; at < bytes; at += least)
                memcpy(to + at, from + at, least);
        }
    return from;
}

void traces_unpack(const struct domain *domain, int64_t batch)
{
    const struct basis *basis = &domain->scheme->basis;
    const int axis = face_axis(domain->ghost_places.sent.items[batch].face);
    const char *slopes =
        unpack(domain, parcel_in(domain, domain->halo.incoming, batch), basis->flat_mode[axis],
               basis->face_modes, storage_batch(domain, domain->ghosts, batch));
    if (domain->ghost_slopes)
        unpack(domain, slopes, basis->sloped_mode[axis], basis->face_slope_modes,
               storage_batch(domain, domain->ghost_slopes, batch));
}
