#include "src/io/grids/resample.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "src/dg/storage.h"
#include "src/diagnostics/diagnostics.h"
#include "src/diagnostics/physical.h"
#include "src/io/grids/curls.h"
#include "src/io/grids/tiles.h"
#include "src/params/sections/grids.h"
#include "src/util/delivery.h"

static int64_t message_size(const struct canvas *canvas)
{
    const int64_t rows = pieces_rows(canvas->scheme, canvas->fields.extras);
    return (int64_t)(sizeof(struct sampled_cell) +
                     (size_t)(rows * canvas->scheme->basis.modes) * sizeof(double));
}

static struct window share_of(struct window window, int64_t part, int64_t parts)
{
    int longest = 0;
    for (int a = 1; a < MAX_DIMENSIONS; a++)
        if (window.end[a] - window.first[a] >= window.end[longest] - window.first[longest])
            longest = a;
    const int64_t first = window.first[longest], length = window.end[longest] - first;
    window.first[longest] = first + length * part / parts;
    window.end[longest] = first + length * (part + 1) / parts;
    return window;
}

static void paint(const void *halo_buffers, int64_t count, void *context)
{
    const struct canvas *canvas = context;
    const char *cells = halo_buffers;
#pragma omp parallel
    {
        const struct window part =
            share_of(canvas->window, omp_get_thread_num(), omp_get_num_threads());
        for (int64_t n = 0; n < count; n++)
            pieces_add(canvas, part,
                       (const struct sampled_cell *)(cells + n * message_size(canvas)));
    }
}

/* Of the gas and the sinks together. */
static void potential_of_cell(const struct solution *solution, int64_t cell, double *potential)
{
    const int modes = solution->scheme.basis.modes;
    memset(potential, 0, (size_t)modes * sizeof *potential);
    for (int n = 0; n < solution->field_count; n++) {
        const struct mesh_field *field = &solution->fields[n];
        if (strcmp(field->kind.name, "potential") != 0 &&
            strcmp(field->kind.name, "sink_potential") != 0)
            continue;
        double rows[field->layout.cell_size];
        mesh_field_get(field, &solution->domain, cell, rows);
        for (int m = 0; m < modes; m++)
            potential[m] += rows[m];
    }
}

/* Sends each of the cells to the rank that makes its tile. A coarse grid has any number of cells
 * beneath one tile, so they are painted as they come. */
static void paint_tiles(const struct solution *solution, const double *div_b,
                        const struct curls *curls, const struct cell_in_tile *entries,
                        int64_t count, struct canvas *canvas)
{
    const struct domain *domain = &solution->domain;
    const int64_t size = message_size(canvas);
    const struct hull hull = hull_of(&solution->scheme.basis, 1.0);
    char *halo_buffers = allocate(count, (size_t)size);
#pragma omp parallel for
    for (int64_t n = 0; n < count; n++) {
        struct sampled_cell *halo_buffer = (struct sampled_cell *)(halo_buffers + n * size);
        halo_buffer->leaf = domain->mesh.leaves[entries[n].cell];
        halo_buffer->div_b = div_b ? div_b[entries[n].cell] : 0.0;
        storage_get_cell(domain, solution->registers[0], entries[n].cell,
                         halo_buffer->coefficients);
        physical_scale(&hull, &solution->scheme, halo_buffer->coefficients);
        double *further = halo_buffer->coefficients + scheme_cell_size(&solution->scheme);
        if (curls->rows > 0)
            curls_of_cell(curls, entries[n].cell, further);
        if (extras_have(canvas->fields.extras, EXTRA_POTENTIAL))
            potential_of_cell(solution, entries[n].cell,
                              further + (ptrdiff_t)curls->rows * solution->scheme.basis.modes);
    }
    struct delivery delivery = {0};
    for (int64_t n = 0; n < count; n++)
        delivery_add(&delivery.sent, entries[n].tile % domain->mesh.ranks, 1);
    delivery_announce(&delivery);
    delivery_in_portions(&delivery, halo_buffers, (size_t)size, paint, canvas);
    delivery_free(&delivery);
    free(halo_buffers);
}

void resample(struct solution *solution, const struct sampling *sampling, canvas_user *use,
              void *context)
{
    const struct config *config = solution->config;
    const struct mesh *mesh = &solution->domain.mesh;
    struct canvas canvas = {.config = config,
                            .scheme = &solution->scheme,
                            .raster = sampling_raster(config, sampling),
                            .fields = fields_with(config, sampling->fields)};
    const struct tiles tiles = tiles_over(&canvas.raster, mesh);
    const cell_in_tile_list list = tiles_list_cells(&tiles, &canvas.raster, mesh);
    double *div_b =
        extras_have(sampling->fields, EXTRA_DIV_B) ? diagnostics_div_b_by_cell(solution) : NULL;
    struct curls curls = curls_begin(solution, sampling->fields);
    for (int64_t tile = 0, sent = 0; tile < tiles.count; tile += mesh->ranks) {
        int64_t count = 0;
        while (sent + count < list.count && list.items[sent + count].tile < tile + mesh->ranks)
            count++;
        canvas.window = tiles_window(&tiles, tile + mesh->rank);
        canvas.values = allocate(canvas.fields.count * window_size(canvas.window), sizeof(double));
        paint_tiles(solution, div_b, &curls, count ? list.items + sent : NULL, count, &canvas);
        sent += count;
        use(&canvas, context);
        free(canvas.values);
    }
    curls_free(&curls);
    free(div_b);
    free(list.items);
}
