/* Times each kernel in cache, and the whole stage out of it, as NAME/DIMENSIONd/orderORDER/ISA.
 * In single precision the name ends in /single. */
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "bench/kernels/cases.h"
#include "bench/kernels/flops.h"
#include "bench/kernels/shim.h"
#include "src/app/run/run.h"
#include "src/params/sections/read.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/markers.h"
#include "src/util/machine/phases.h"
#include "src/util/text.h"

/* The state of a whole stage. With its other registers, it exceeds any one core's caches. */
#define STAGE_BYTES 48e6

struct benchmark {
    const struct kernel_case *kernel;
    int dimensions, order;
    const char *isa;
    bool is_single;
    char name[64];
    double flops; /* per cell; counted once */
};

static struct fixture *fixture_of(const struct benchmark *b, int cells)
{
    const int axes = b->dimensions;
    const bool has_field = !strstr(b->kernel->settings, "magnetic=false");
    char *text = text_format(
        "problem.name=formula\nconstants.wave=0.1*sin(2*pi*(x+y+z))\nproblem.rho=1+wave\n"
        "problem.v_x=0.3+wave\nproblem.v_y=wave\n%s"
        "mesh.cells=%d %.0d %.0d\nscheme.order=%d\nmachine.isa=%s\nmachine.precision=%s\n%s",
        has_field ? "problem.b_x=0.5\nproblem.b_y=0.7\nproblem.b_z=0.3\n" : "", cells,
        axes > 1 ? cells : 0, axes > 2 ? cells : 0, b->order, b->isa,
        b->is_single ? "single" : "double", b->kernel->settings);
    struct fixture *fixture = allocate(1, sizeof *fixture);
    struct run *run = &fixture->run;
    struct error error = {0};
    fixture->scratch = try_allocate_batches(SCRATCH_BYTES);
    if (!fixture->scratch ||
        !config_parse(&fixture->config, "benchmark", text, strlen(text), (struct overrides){0},
                      &error) ||
        !run_start(run, &fixture->config, &error))
        abort_run("cannot set up a benchmark: %s", error.message);
    memset(fixture->scratch, 0, SCRATCH_BYTES);
    if (config_is_driven(&fixture->config)) {
        struct ornstein_uhlenbeck process;
        ornstein_uhlenbeck_init(&process, &fixture->config, 0.0, 1.0);
        fixture->modes = forcing_modes_add(&run->solution);
        forcing_modes_update(&fixture->modes, &run->solution.domain, &process);
        ornstein_uhlenbeck_free(&process);
    }
    if (config_cools(&fixture->config) &&
        !cooling_curve_sample(&fixture->curve, &run->solution, &error))
        abort_run("cannot set up a benchmark: %s", error.message);
    fixture->curve.for_kernels.length = 1e-3;
    free(text);
    return fixture;
}

static void fixture_free(struct fixture *fixture)
{
    cooling_curve_free(&fixture->curve);
    run_free(&fixture->run);
    config_free(&fixture->config);
    free(fixture->scratch);
    free(fixture);
}

struct sample {
    void (*run)(struct fixture *fixture, int64_t batch);
    struct fixture *fixture;
};

static void run_first_batch(void *context)
{
    const struct sample *sample = context;
    sample->run(sample->fixture, 0);
}

static void report(struct bench_state *state, struct benchmark *b, struct sample sample,
                   double cells, double numbers)
{
    markers_enter(PHASE_NAMES[PHASE_OUTPUT]);
    if (b->flops < 0.0)
        b->flops =
            flops_of(run_first_batch, &sample) / sample.fixture->run.solution.domain.layout.lanes;
    bench_report_time_per(state, "ns_per_cell", 1e-9 * cells);
    bench_report_rate(state, "flops_per_second", b->flops * cells);
    bench_report(state, "flops_per_cell", b->flops);
    bench_report(state, "bytes_per_cell",
                 numbers * (double)storage_bytes(&sample.fixture->run.solution.scheme, 1));
}

static void time_kernel(struct bench_state *state, void *context)
{
    struct benchmark *b = context;
    struct fixture *fixture = fixture_of(b, b->dimensions == 1 ? 64 : b->dimensions == 2 ? 8 : 4);
    const struct domain *domain = &fixture->run.solution.domain;
    markers_enter(b->name);
    while (bench_keeps_running(state))
        for (int64_t batch = 0; batch < domain->batches; batch++)
            b->kernel->run(fixture, batch);
    report(state, b, (struct sample){b->kernel->run, fixture}, (double)domain->mesh.count,
           (double)b->kernel->numbers(domain->scheme));
    fixture_free(fixture);
}

/* The state is read, and the target read and written; a base adds to some stages. The faces between
 * blocks are solved twice, but their flops are counted once. */
static void time_stage(struct bench_state *state, void *context)
{
    struct benchmark *b = context;
    const double cells = STAGE_BYTES / (8.0 * sizeof(double) * MODE_COUNT(b->dimensions, b->order));
    struct fixture *fixture = fixture_of(b, 8 * (int)ceil(pow(cells, 1.0 / b->dimensions) / 8.0));
    struct run *run = &fixture->run;
    struct error error = {0};
    while (bench_keeps_running(state))
        if (!run_step(run, INFINITY, 0, &error))
            abort_run("%s", error.message);
    const struct integrator *integrator = integrator_named(fixture->config.scheme.integrator);
    const int stages = integrator->stages;
    double arrays = 3.0;
    for (int s = 0; s < stages; s++)
        arrays += (integrator->stage[s].output[0].base_weight != 0.0) / (double)stages;
    report(state, b, (struct sample){kernel_case_stage, fixture},
           (double)(stages * run->solution.domain.mesh.count),
           arrays * scheme_cell_size(&run->solution.scheme));
    fixture_free(fixture);
}

int main(int argc, char **argv)
{
    struct error error = {0};
    if (!machine_start(&argc, &argv, &error))
        abort_run("%s", error.message);
    omp_set_num_threads(1);
    const int shapes = MAX_DIMENSIONS * MAX_ORDER;
    struct benchmark *all =
        allocate((int64_t)KERNEL_CASE_COUNT * shapes * 2 * ISA_COUNT, sizeof *all);
    struct benchmark *b = all;
    for (int n = 0; n < KERNEL_CASE_COUNT * shapes; n++)
        for (int vector = 2 * ISA_AVX512; vector < 2 * ISA_COUNT; vector++) {
            const struct kernel_case *kernel = &KERNEL_CASES[n / shapes];
            *b = (struct benchmark){kernel,
                                    1 + n % shapes / MAX_ORDER,
                                    1 + n % MAX_ORDER,
                                    isa_name(vector / 2),
                                    vector % 2,
                                    "",
                                    -1.0};
            if (!b->isa || b->dimensions < kernel->min_dimensions || b->order < kernel->min_order)
                continue;
            snprintf(b->name, sizeof b->name, "%s/%dd/order%d/%s%s", kernel->name, b->dimensions,
                     b->order, b->isa, b->is_single ? "/single" : "");
            bench_register(b->name, kernel->run ? time_kernel : time_stage, b);
            b++;
        }
    const int status = bench_main(argc, argv);
    machine_stop();
    free(all);
    return status;
}
