/* Makes chosen ranks of a large periodic run of turbulence, steps them, and prints their sizes and
 * times as JSON. One process does it: each rank gets its own traces back in place of its peers'.
 * Each takes turns with a lone rank of as many cells, since only the ratio of two neighbouring
 * times can be trusted on a core whose speed wavers. */
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/scale/stand_in.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"

enum { TIMED_STEPS = 9 };

static double sent_at, in_flight, copying;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
void __wrap_halo_start_buffers(struct halo *halo, const struct halo_buffers *halo_buffers)
{
    const double start = machine_clock();
    int64_t bytes = 0;
    for (int64_t p = 0; p < halo->peers.count; p++)
        bytes += halo_buffers->of_peer[p] * halo_buffers->bytes;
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

static double time_step(struct stand_in *trial)
{
    struct error error = {0};
    const double start = machine_clock();
    in_flight = copying = 0.0;
    if (!run_step(&trial->run, INFINITY, 0, &error))
        abort_run("%s", error.message);
    return machine_clock() - start - copying;
}

/* Seconds: of a step, of its early parts, and of the lone rank's steps before and after it. */
static void print_rounds(struct stand_in *trial, struct stand_in *lone)
{
    time_step(trial); /* it touches the memory */
    double before = time_step(lone);
    for (int n = 0; n < TIMED_STEPS; n++) {
        const double step = time_step(trial), early = in_flight, after = time_step(lone);
        printf("%s{\"step\": %.6g, \"in_flight\": %.6g, \"lone\": %.6g}", n > 0 ? ", " : "", step,
               early, 0.5 * (before + after));
        before = after;
    }
}

static void print_figure(const char *name, int64_t value)
{
    printf(", \"%s\": %" PRId64, name, value);
}

static void print_rank(struct stand_in *trial, int64_t memory, struct stand_in *lone)
{
    const struct solution *solution = &trial->run.solution;
    const struct domain *domain = &solution->domain;
    const struct halo_buffers halo_buffers = domain_halo_buffers(domain);
    int64_t jobs = 0, early_jobs = 0, early_batches = 0;
    for (const struct block *b = domain->plan.blocks.items;
         b < domain->plan.blocks.items + domain->plan.blocks.count; b++) {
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
    print_figure("bytes_per_stage", domain->plan.ghost_places.sent.count * halo_buffers.bytes);
    print_figure("memory_bytes", memory);
    print_figure("lone_cells", lone->run.solution.domain.mesh.count);
    fputs(", \"rounds\": [", stdout);
    print_rounds(trial, lone);
    fputs("], \"bytes_to\": {", stdout);
    for (int64_t p = 0; p < domain->halo.peers.count; p++)
        printf("%s\"%d\": %" PRId64, p > 0 ? ", " : "", domain->halo.peers.items[p].rank,
               halo_buffers.of_peer[p] * halo_buffers.bytes);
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
    const int ranks = count_in(argv[2], 1, 1 << 30);
    struct error error = {0};
    if (!machine_start(&argc, &argv, &error))
        abort_run("%s", error.message);
    struct stand_in *lone = stand_in_new((int)fmax(1.0, round(cells / cbrt(ranks))), 0, 1);
    stand_in_prepare(lone);
    time_step(lone);
    for (int n = 3; n < argc; n++) {
        const int64_t before = allocated_bytes();
        struct stand_in *trial = stand_in_new(cells, count_in(argv[n], 0, ranks - 1), ranks);
        const int64_t memory = allocated_bytes() - before;
        stand_in_prepare(trial);
        print_rank(trial, memory, lone);
        stand_in_free(trial);
    }
    stand_in_free(lone);
    machine_stop();
    return STATUS_OK;
}
