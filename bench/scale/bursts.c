/* Charges the simulated ranks for their arithmetic, and prints when each step ends.
 *
 * All ranks take turns on one core, whose speed wavers, and a step waits for its slowest rank. So
 * each burst is measured against a yardstick that is timed right after it: a sweep of a tiny mesh.
 * LODESTONE_YARDSTICK gives the seconds that this counts for.
 *
 * A real rank also keeps its caches in the middle of a stage. So with LODESTONE_REHEARSAL set, a
 * run only takes times: it waits for its messages at once, and then does the whole stage. It leaves
 * them in the directory that LODESTONE_BURSTS names, where other runs find what to charge.
 *
 * The linker sends calls of NAME to __wrap_NAME. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "bench/scale/stand_in.h"
#include "src/app/evolve.h"
#include "src/app/log/progress_file.h"
#include "src/dg/sweep/sweep.h"
#include "src/io/spectra.h"
#include "src/time/stage.h"
#include "src/util/comm.h"
#include "src/util/text.h"

enum { YARDSTICK_CELLS = 4, YARDSTICK_SWEEPS = 4, CACHE_BYTES = 128 << 20, LARGE_REQUEST = 2048 };

/* A shorter burst shares the last yardstick. */
#define LONG_BURST 1e-4

static LIST_OF(double) costs;
static int64_t done, rehearsed; /* bursts */
static double start, yardstick_seconds, yardstick_worth;
static struct stand_in *yardstick;
static bool is_timed, is_rehearsal, has_waited;

static double cpu_seconds(void)
{
    struct timespec now;
    (clock_gettime)(CLOCK_THREAD_CPUTIME_ID, &now); /* not SimGrid's macro */
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void time_yardstick(void)
{
    struct run *run = &yardstick->run;
    const bool was_timed = is_timed;
    is_timed = false;
    yardstick_seconds = INFINITY;
    for (int sweep = 0; sweep < YARDSTICK_SWEEPS; sweep++) {
        const double before = cpu_seconds();
        stage_probe(&run->solution, &run->terms, &run->stepper.findings);
        yardstick_seconds = fmin(yardstick_seconds, cpu_seconds() - before);
    }
    is_timed = was_timed;
}

/* As the other ranks' turns would. */
static void evict_caches(void)
{
    static volatile char *lines;
    lines = lines ? lines : allocate(CACHE_BYTES, 1);
    for (int at = 0; at < CACHE_BYTES; at += 64)
        lines[at]++;
    time_yardstick(); /* all ranks share the kernels' code, which stays */
}

void burst_end(void)
{
    if (!is_timed)
        return;
    const double seconds = cpu_seconds() - start;
    if (seconds > LONG_BURST)
        time_yardstick();
    if (done == costs.count)
        *LIST_APPEND(costs) =
            seconds * (yardstick_worth > 0.0 ? yardstick_worth / yardstick_seconds : 1.0);
    if (!is_rehearsal)
        smpi_execute(costs.items[done]);
    done++;
}

/* The ranks share one heap. A large request makes malloc sort what they all have freed, which would
 * fall on the first of them to go on. */
int burst_begin(int status)
{
    free(allocate(LARGE_REQUEST, 1));
    start = cpu_seconds();
    return status;
}

int burst_start_all(int count, MPI_Request *requests)
{
    burst_end();
    const int status = PMPI_Startall(count, requests);
    has_waited = is_rehearsal;
    return burst_begin(has_waited ? PMPI_Waitall(count, requests, MPI_STATUSES_IGNORE) : status);
}

int burst_wait_all(int count, MPI_Request *requests, MPI_Status *statuses)
{
    burst_end();
    const int status = has_waited ? MPI_SUCCESS : PMPI_Waitall(count, requests, statuses);
    has_waited = false;
    return burst_begin(status);
}

static FILE *open_bursts(const char *mode)
{
    const char *directory = getenv("LODESTONE_BURSTS");
    char *path = text_format("%s/%d", directory ? directory : ".", comm_rank());
    FILE *file = fopen(path, mode);
    free(path);
    return file;
}

static void read_costs(void)
{
    FILE *file = open_bursts("rb");
    for (double seconds; file && fread(&seconds, sizeof seconds, 1, file) == 1;)
        *LIST_APPEND(costs) = seconds;
    if (file)
        fclose(file);
}

static void write_costs(void)
{
    const size_t count = (size_t)costs.count;
    FILE *file = open_bursts("wb");
    if (!file || fwrite(costs.items, sizeof *costs.items, count, file) != count ||
        fclose(file) != 0)
        abort_run("cannot keep the bursts' times");
}

static void mark(const char *event, const struct solution *solution)
{
    burst_end();
    if (comm_is_root())
        printf("@ %s %.9f %" PRId64 " %g\n", event, MPI_Wtime(), solution->domain.mesh.total,
               yardstick_seconds);
    burst_begin(0);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
__typeof__(spectra_write) __real_spectra_write;
__typeof__(run_step) __real_run_step;
__typeof__(outputs_write) __real_outputs_write;
__typeof__(sweep_run) __real_sweep_run;
__typeof__(outputs_begin) __real_outputs_begin;

/* SimGrid takes minutes over the transposes of 512 ranks, so only the spectra that count are made.
 */
bool __wrap_spectra_write(struct solution *solution, int64_t number, struct error *error)
{
    return !is_timed || __real_spectra_write(solution, number, error);
}

/* The set-up and the first outputs are free. */
bool __wrap_outputs_begin(struct outputs *outputs, struct subject subject, struct error *error)
{
    const bool is_fine = __real_outputs_begin(outputs, subject, error);
    const char *worth = getenv("LODESTONE_YARDSTICK");
    yardstick_worth = worth ? strtod(worth, NULL) : 0.0;
    yardstick = stand_in_new(YARDSTICK_CELLS, 0, 1);
    stand_in_prepare(yardstick);
    time_yardstick();
    is_rehearsal = getenv("LODESTONE_REHEARSAL");
    if (!is_rehearsal)
        read_costs();
    rehearsed = costs.count;
    is_timed = true;
    burst_begin(0);
    return is_fine;
}

bool __wrap_run_step(struct run *run, double until, unsigned requests, struct error *error)
{
    const bool is_fine = __real_run_step(run, until, requests, error);
    mark("step", &run->solution);
    return is_fine;
}

bool __wrap_outputs_write(struct outputs *outputs, struct subject subject, bool last,
                          struct error *error)
{
    const bool is_fine = __real_outputs_write(outputs, subject, last, error);
    if (!last)
        return is_fine;
    mark("outputs", subject.solution);
    is_timed = false;
    if (is_rehearsal)
        write_costs();
    else if (rehearsed > 0 && done != rehearsed)
        abort_run("this run did not repeat its rehearsals");
    return is_fine;
}

/* So that a lone rank's bursts are no longer than a stage either. */
struct scalar_bounds __wrap_sweep_run(struct domain *domain, const struct sweep *sweep)
{
    if (is_timed) {
        burst_end();
        if (comm_size() == 1 && !getenv("LODESTONE_KEEP_CACHES"))
            evict_caches();
        burst_begin(0);
    }
    return __real_sweep_run(domain, sweep);
}

/* It is written once a minute, which would fall on one of only four steps. */
void __wrap_progress_file_update(struct progress_file *file, const struct solution *solution)
{
    (void)file;
    (void)solution;
}

/* HDF5 belongs to another MPI, and the heap to all ranks. */
void __wrap_h5_start(void)
{
}

void __wrap_memory_give_back(void)
{
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
