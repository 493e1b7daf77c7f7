/* Builds the mesh, halo and block plans that chosen ranks of a large uniform run would have, and
 * prints their sizes as JSON. One process does it: none of that needs a message. */
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/discrete/domain.h"
#include "src/machine/machine.h"
#include "src/settings/read.h"
#include "src/settings/scheme.h"
#include "src/time/integrator.h"

static int64_t allocated_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return (int64_t)(heap.uordblks + heap.hblkhd);
}

static void print_figure(const char *name, int64_t value)
{
    printf(", \"%s\": %" PRId64, name, value);
}

static void print_rank(const struct config *config, const struct scheme *scheme, int rank,
                       int ranks)
{
    const int64_t before = allocated_bytes();
    struct mesh mesh;
    struct domain domain;
    mesh_init_base(&mesh, &config->grid, rank, ranks);
    domain_init(&domain, mesh, scheme, NULL, kernels_select(config->machine.isa, scheme), 0);
    const int64_t plans = allocated_bytes() - before;

    const struct integrator *integrator = integrator_named(config->scheme.integrator);
    const int64_t doubles_per_link =
        scheme_trace_size(scheme) + scheme_slope_size(scheme) + scheme->variables;
    const int64_t state =
        integrator->registers * layout_batch_offset(domain.layout, domain.batches);
    int64_t faces = 0;
    for (int64_t b = 0; b < domain.blocks.count; b++)
        faces += domain.blocks.items[b].jobs.count * domain.layout.lanes;

    printf("{\"isa\": \"%s\"", domain.kernels->isa);
    print_figure("rank", rank);
    print_figure("cells", mesh.count);
    print_figure("faces_solved", faces);
    print_figure("neighbours", domain.halo.peers.count);
    print_figure("links", domain.neighbours.links.count);
    print_figure("stages", integrator->stages);
    print_figure("bytes_per_stage",
                 domain.neighbours.links.count * doubles_per_link * (int64_t)sizeof(double));
    print_figure("memory_bytes", plans + state * (int64_t)sizeof(double));
    puts("}");
    domain_free(&domain);
}

static int count_in(const char *text, long least, long most)
{
    char *end = NULL;
    const long count = strtol(text, &end, 10);
    if (end == text || *end || count < least || count > most) {
        fprintf(stderr, "%s is not a whole number from %ld to %ld\n", text, least, most);
        exit(STATUS_BAD_INPUT);
    }
    return (int)count;
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        fputs("usage: lodestone-plan CELLS_ALONG_AN_AXIS RANKS RANK...\n", stderr);
        return STATUS_BAD_INPUT;
    }
    const int cells = count_in(argv[1], 1, 1 << 20);
    const int ranks = count_in(argv[2], 1, 1 << 30);
    char text[96];
    snprintf(text, sizeof text, "problem.name=uniform\nmesh.cells=%d %d %d", cells, cells, cells);
    struct error error = {0};
    struct config config;
    struct scheme scheme;
    if (!machine_start(&argc, &argv, &error) ||
        !config_parse(&config, "plan", text, strlen(text), (struct overrides){0}, &error))
        abort_run("%s", error.message);
    settings_scheme(&config, &scheme);
    for (int n = 3; n < argc; n++)
        print_rank(&config, &scheme, count_in(argv[n], 0, ranks - 1), ranks);
    config_free(&config);
    machine_stop();
    return STATUS_OK;
}
