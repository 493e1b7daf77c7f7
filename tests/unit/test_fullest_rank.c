/* Memory at 1024^3 cells on 100,000 ranks, from the solver's own mesh, halo and pencils. One
 * process makes them for one rank after another. */
#include <malloc.h>
#include <stdio.h>
#include <string.h>

#include "src/diagnostics/memory_estimate.h"
#include "src/diagnostics/spectra/lattice.h"
#include "src/params/sections/read.h"
#include "src/params/sections/scheme.h"
#include "src/util/exact_sum.h"
#include "src/util/machine/machine.h"
#include "tests/unit/support.h"

enum { RANKS = 100000, TRIED_RANKS = 24 };

static struct config config;
static struct scheme scheme;

static double heap_bytes(void)
{
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
    const struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd);
#else
    return 0.0;
#endif
}

static double largest_pencil(const struct pencils *pencils, int rank)
{
    int64_t most = 0;
    for (enum pencil_kind kind = PENCIL_X; kind <= PENCIL_Z; kind++) {
        const int64_t points = pencil_points(pencils_share(pencils, kind, rank));
        most = points > most ? points : most;
    }
    return 2.0 * sizeof(double) * (double)most;
}

/* The plans are measured on the heap; the arrays that they would fill are counted. */
static double peak_of_rank(int rank, struct pencils *pencils)
{
    const double before = heap_bytes();
    struct mesh mesh;
    struct domain domain = {0};
    struct lattice lattice;
    mesh_init_base(&mesh, &config.grid, rank, RANKS);
    domain_init(&domain, mesh, &scheme, NULL, kernels_select(config.machine.isa, &scheme),
                (struct plan_settings){0, NAN, false});
    lattice_init(&lattice, &domain, config_spectrum_samples(&config));
    const double plans = heap_bytes() - before;
    *pencils = lattice.pencils;
    const double pencil = largest_pencil(pencils, rank);
    const double halo_buffers = (double)lattice.routes.count *
                                (double)(sizeof(struct leaf) + scheme.basis.modes * sizeof(double));
    const double shells = (double)shells_of_points(pencils->points[0], 3) *
                          sizeof(struct exact_sum) * (machine_threads() + 1);
    const double state =
        (double)(mesh.count * (estimate_bytes_per_cell(&config) - domain_bytes_per_cell(3)));
    lattice_free(&lattice);
    domain_free(&domain);
    if (plans <= 0.0) /* a sanitiser's heap does not report */
        skip();
    return plans + state + 3.0 * pencil + fmax(pencil, halo_buffers + DELIVERY_PORTION_BYTES) +
           shells;
}

static void no_rank_needs_three_times_the_mean(void **unused)
{
    (void)unused;
    const char *text = "problem.name = turbulence\nmesh.cells = 1024 1024 1024\ndriving.mach = 0.3";
    assert_true(config_parse(&config, "test", text, strlen(text), (struct overrides){0},
                             &(struct error){0}));
    assert_true(config_has_spectra(&config));
    settings_scheme(&config, &scheme);
    struct pencils pencils;
    double fullest = 0.0, mean = 0.0;
    for (int n = 0; n < TRIED_RANKS; n++) {
        const double peak = peak_of_rank(n * (RANKS - 1) / (TRIED_RANKS - 1), &pencils);
        fullest = fmax(fullest, peak);
        mean += peak / TRIED_RANKS;
    }
    for (int rank = 1; rank < RANKS; rank++) /* so no rank that was left out has more of these */
        assert_true(largest_pencil(&pencils, rank) <= largest_pencil(&pencils, 0));

    const double cells = (double)grid_base_count(&config.grid);
    const double mean_of_cells = cells * (double)estimate_bytes_per_cell(&config) / RANKS;
    const struct rank_memory estimate = estimate_fullest_rank(&config, cells, RANKS);
    const double estimated = rank_memory_peak(estimate) - estimate.program;
    printf("%d x %d pencils; MB: fullest %.1f, mean %.1f, mean of the cells alone %.1f, estimate "
           "%.1f\n",
           (int)pencils.columns, (int)pencils.rows, fullest / 1e6, mean / 1e6, mean_of_cells / 1e6,
           estimated / 1e6);
    assert_true(fullest < 3.0 * mean_of_cells);
    assert_near(estimated / fullest, 1.0, 0.15);
    config_free(&config);
}

PARALLEL_MAIN(cmocka_unit_test(no_rank_needs_three_times_the_mean))
