/* Charges the simulated ranks for their arithmetic, and prints when each step ends.
 *
 * All ranks take turns on one core, whose speed wavers, and a step waits for its slowest rank. So a
 * run is repeated, and each burst costs the least CPU time that it has taken so far. Those times
 * are kept in the directory that LODESTONE_BURSTS names.
 *
 * A real rank also keeps its caches in the middle of a stage. So with LODESTONE_REHEARSAL set, a
 * run only takes times: it waits for its messages at once, and then does the whole stage.
 *
 * The linker sends calls of NAME to __wrap_NAME. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "src/base/comm.h"
#include "src/base/text.h"
#include "src/cli/evolve.h"
#include "src/output/spectra.h"
#include "src/sweep/sweep.h"

static LIST_OF(double) least;
static int64_t done;
static double start;
static bool is_timed, is_rehearsal, has_waited;

static double cpu_seconds(void)
{
    struct timespec now;
    (clock_gettime)(CLOCK_THREAD_CPUTIME_ID, &now); /* not SimGrid's macro */
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void burst_end(void)
{
    if (!is_timed)
        return;
    const double seconds = cpu_seconds() - start;
    if (done == least.count)
        *LIST_APPEND(least) = seconds;
    least.items[done] = fmin(least.items[done], seconds);
    if (!is_rehearsal)
        smpi_execute(least.items[done]);
    done++;
}

int burst_begin(int status)
{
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

/* Those of the steps. The last outputs are timed afresh. */
static void keep_bursts(void)
{
    const size_t count = (size_t)least.count;
    FILE *file = open_bursts("wb");
    if (done != least.count)
        abort_run("this run did not repeat the last one");
    if (!file || fwrite(least.items, sizeof *least.items, count, file) != count ||
        fclose(file) != 0)
        abort_run("cannot keep the bursts' times");
}

static void mark(const char *event, const struct solution *solution)
{
    burst_end();
    if (comm_is_root())
        printf("@ %s %.9f %" PRId64 "\n", event, MPI_Wtime(), solution->domain.mesh.total);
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
    return !is_timed || is_rehearsal || __real_spectra_write(solution, number, error);
}

/* The set-up and the first outputs are free. */
bool __wrap_outputs_begin(struct outputs *outputs, struct subject subject, struct error *error)
{
    const bool is_fine = __real_outputs_begin(outputs, subject, error);
    FILE *file = open_bursts("rb");
    for (double seconds; file && fread(&seconds, sizeof seconds, 1, file) == 1;)
        *LIST_APPEND(least) = seconds;
    if (file)
        fclose(file);
    is_timed = true;
    is_rehearsal = getenv("LODESTONE_REHEARSAL");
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
    if (last)
        keep_bursts();
    const bool is_fine = __real_outputs_write(outputs, subject, last, error);
    if (last)
        mark("outputs", subject.solution);
    is_timed = !last;
    return is_fine;
}

/* So that a lone rank's bursts are no longer than a stage either. */
struct scalar_bounds __wrap_sweep_run(struct domain *domain, const struct sweep *sweep)
{
    burst_end();
    burst_begin(0);
    return __real_sweep_run(domain, sweep);
}

/* HDF5 belongs to another MPI, and the heap to all ranks. */
void __wrap_h5_start(void)
{
}

void __wrap_memory_give_back(void)
{
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
