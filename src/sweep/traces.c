#include "src/sweep/traces.h"

#include "src/discrete/storage.h"

/* Below this many links, starting threads costs more than it saves. */
enum { LINKS_WORTH_THREADS = 256 };

static int trace_numbers(const struct scheme *scheme)
{
    return scheme_trace_size(scheme) + scheme_slope_size(scheme);
}

/* The doubles that a trace takes up in the halo, where it travels as it is stored. */
static int trace_width(const struct scheme *scheme)
{
    return (int)((storage_bytes(scheme, trace_numbers(scheme)) - 1) / (int)sizeof(double) + 1);
}

static void pack_batch(struct domain *domain, const struct stored *state, int face, int64_t batch)
{
    const struct layout layout = {domain->layout.lanes, trace_numbers(domain->scheme)};
    const int64_t *links = domain->links_on_face[face].items;
    const int64_t count = domain->links_on_face[face].count;
    int64_t cells[MAX_LANES] = {0};
    for (int lane = 0; lane < layout.lanes; lane++) {
        const int64_t n = links[layout_cell_in_lane(layout, count, batch, lane)];
        cells[lane] =
            layout_cell_offset(domain->layout, domain->neighbours.links.items[n].own.cell);
    }
    struct spare_batch room;
    struct stored *traces = stored_in(&room);
    domain->kernels->take_traces(domain->scheme, (struct cell_arrays){state, NULL}, cells, face,
                                 traces);
    for (int lane = 0; lane < layout.lanes; lane++) {
        const int64_t n = links[layout_cell_in_lane(layout, count, batch, lane)];
        struct stored *trace =
            (struct stored *)(domain->halo.outgoing + n * trace_width(domain->scheme));
        for (int64_t w = 0; w < layout.cell_size; w++)
            storage_copy(domain->scheme, trace, w, traces, w * layout.lanes + lane);
    }
}

void traces_start(struct domain *domain, const struct stored *state)
{
#pragma omp parallel if (domain->neighbours.links.count > LINKS_WORTH_THREADS)
    for (int face = 0; face < domain->neighbours.faces; face++) {
        const int64_t batches = layout_batches(domain->layout, domain->links_on_face[face].count);
#pragma omp for nowait
        for (int64_t batch = 0; batch < batches; batch++)
            pack_batch(domain, state, face, batch);
    }
    halo_start(&domain->halo, trace_width(domain->scheme));
}

/* Gives the n-th ghost `count` modes of each row, from the numbers at `from`. */
static void unpack(const struct domain *domain, int64_t n, const struct stored *from,
                   const int *modes, int count, struct stored *ghosts)
{
    const int64_t ghost = layout_cell_offset(domain->layout, n), lanes = domain->layout.lanes;
    for (int row = 0, w = 0; row < domain->scheme->variables; row++)
        for (int f = 0; f < count; f++)
            storage_copy(domain->scheme, ghosts,
                         ghost + (row * domain->scheme->basis.modes + modes[f]) * lanes, from, w++);
}

void traces_finish(struct domain *domain)
{
    const struct scheme *scheme = domain->scheme;
    const struct basis *basis = &scheme->basis;
    halo_finish(&domain->halo);
#pragma omp parallel for if (domain->neighbours.links.count > LINKS_WORTH_THREADS)
    for (int64_t n = 0; n < domain->neighbours.links.count; n++) {
        const int axis = face_axis(domain->neighbours.links.items[n].own.face);
        const struct stored *trace =
            (const struct stored *)(domain->halo.incoming + n * trace_width(scheme));
        unpack(domain, n, trace, basis->flat_mode[axis], basis->face_modes, domain->ghosts);
        if (scheme->diffuses)
            unpack(domain, n, storage_at(scheme, trace, scheme_trace_size(scheme)),
                   basis->sloped_mode[axis], basis->face_slope_modes, domain->ghost_slopes);
    }
}
