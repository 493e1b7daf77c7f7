/* Makes chosen ranks of a large periodic run of turbulence, steps them, and prints their sizes and
 * times as JSON. One process does it: each rank gets its own traces back in place of its peers'.
 * The ranks take turns, so that they share the caches as a node's do. */
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/machine/machine.h"
#include "src/run/initial.h"
#include "src/run/run.h"
#include "src/settings/read.h"

enum { TIMED_STEPS = 5 };

struct trial {
    struct run run;
    int64_t memory;
    double step, in_flight; /* seconds, in the fastest step */
};

static double sent_at, in_flight, copying;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
void __wrap_halo_start_parcels(struct halo *halo, const struct halo_parcels *parcels)
{
    const double start = machine_clock();
    int64_t bytes = 0;
    for (int64_t p = 0; p < halo->peers.count; p++)
        bytes += parcels->of_peer[p] * parcels->bytes;
    memcpy(halo->incoming, halo->outgoing, (size_t)bytes);
    sent_at = machine_clock();
    copying += sent_at - start;
}

bool __wrap_halo_progress(struct halo *halo)
{
    (void)halo;
    return false;
}

void __wrap_halo_finish(struct halo *halo)
{
    (void)halo;
    in_flight += machine_clock() - sent_at;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static int64_t allocated_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return (int64_t)(heap.uordblks + heap.hblkhd);
}

static void start(struct trial *trial, const struct config *config, int rank, int ranks)
{
    const int64_t before = allocated_bytes();
    struct run *run = &trial->run;
    struct error error = {0};
    struct mesh mesh;
    mesh_init_base(&mesh, &config->grid, rank, ranks);
    if (!run_open(run, config, SETUP_TO_START, &error) ||
        !solution_take_first_mesh(&run->solution, mesh, &error) ||
        !initial_state_set(&run->solution, &run->adaptation, &error))
        abort_run("%s", error.message);
    trial->memory = allocated_bytes() - before;
    terms_start(&run->terms, &run->solution);
    if (!step_prepare_first(&run->stepper, &run->solution, &run->terms, &error))
        abort_run("%s", error.message);
    trial->step = INFINITY;
}

static void time_step(struct trial *trial)
{
    struct error error = {0};
    const double start = machine_clock();
    in_flight = copying = 0.0;
    if (!run_step(&trial->run, INFINITY, 0, &error))
        abort_run("%s", error.message);
    const double seconds = machine_clock() - start - copying;
    if (seconds < trial->step) {
        trial->step = seconds;
        trial->in_flight = in_flight;
    }
}

static void print_figure(const char *name, int64_t value)
{
    printf(", \"%s\": %" PRId64, name, value);
}

static void print_rank(const struct trial *trial)
{
    const struct solution *solution = &trial->run.solution;
    const struct domain *domain = &solution->domain;
    const struct halo_parcels parcels = domain_parcels(domain);
    int64_t jobs = 0, early_jobs = 0, early_batches = 0;
    for (const struct block *b = domain->blocks.items;
         b < domain->blocks.items + domain->blocks.count; b++) {
        jobs += b->jobs.count;
        early_jobs += b->early_jobs;
        early_batches += b->early_turns;
    }
    printf("{\"isa\": \"%s\"", domain->kernels->isa);
    print_figure("rank", domain->mesh.rank);
    print_figure("cells", domain->mesh.count);
    print_figure("early_cells", early_batches * domain->layout.lanes);
    print_figure("faces_solved", jobs * domain->layout.lanes);
    print_figure("early_faces", early_jobs * domain->layout.lanes);
    print_figure("neighbours", domain->halo.peers.count);
    print_figure("links", domain->neighbours.links.count);
    print_figure("stages", integrator_named(solution->config->scheme.integrator)->stages);
    print_figure("bytes_per_stage", domain->ghost_places.sent.count * parcels.bytes);
    print_figure("memory_bytes", trial->memory);
    printf(", \"step_seconds\": %.6g, \"in_flight_seconds\": %.6g, \"bytes_to\": {", trial->step,
           trial->in_flight);
    for (int64_t p = 0; p < domain->halo.peers.count; p++)
        printf("%s\"%d\": %" PRId64, p > 0 ? ", " : "", domain->halo.peers.items[p].rank,
               parcels.of_peer[p] * parcels.bytes);
    puts("}}");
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
    const int ranks = count_in(argv[2], 1, 1 << 30), count = argc - 3;
    char text[160];
    snprintf(text, sizeof text,
             "problem.name=turbulence\nproblem.beta=200\ndriving.mach=0.3\nmesh.cells=%d %d %d",
             cells, cells, cells);
    struct error error = {0};
    struct config config;
    if (!machine_start(&argc, &argv, &error) ||
        !config_parse(&config, "plan", text, strlen(text), (struct overrides){0}, &error))
        abort_run("%s", error.message);
    struct trial *trials = allocate(count, sizeof *trials);
    for (int n = 0; n < count; n++)
        start(&trials[n], &config, count_in(argv[3 + n], 0, ranks - 1), ranks);
    for (int n = 0; n < count * TIMED_STEPS; n++)
        time_step(&trials[n % count]);
    for (int n = 0; n < count; n++) {
        print_rank(&trials[n]);
        run_free(&trials[n].run);
    }
    free(trials);
    config_free(&config);
    machine_stop();
    return STATUS_OK;
}
