#include "src/util/machine/machine.h"

#include <fcntl.h>
#include <math.h>
#include <mpi.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "src/util/comm.h"
#include "src/util/files/h5.h"
#include "src/util/machine/cgroup.h"
#include "src/util/machine/markers.h"
#include "src/util/memory.h"

static double start_time;
static int ranks_on_node = 1;
static double job_memory = INFINITY;
static int64_t memory_at_start;
static struct affinity affinity;

/* What is typed into the shell of `srun --pty` inherits the size of that step, but is no task. */
static bool is_in_interactive_step(void)
{
    const char *task = getenv("SLURM_TASK_PID");
    return getenv("SLURM_PTY_PORT") && (!task || strtol(task, NULL, 10) != getpid());
}

/* Under another MPI's launcher every process takes itself for rank 0 of 1. */
static bool launcher_matches(struct error *error)
{
    static const char *const size_variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                                                 "SLURM_STEP_NUM_TASKS"};
    const int count = COUNT_OF(size_variables) - is_in_interactive_step();
    for (int i = 0; comm_size() == 1 && i < count; i++) {
        const char *size = getenv(size_variables[i]);
        if (size && strtol(size, NULL, 10) > 1)
            return fail(error, STATUS_BAD_INPUT,
                        "the launcher started %s processes (%s), but MPI sees only one; use the "
                        "launcher of the MPI library that Lodestone was built with%s",
                        size, size_variables[i],
                        getenv("SLURM_STEP_NUM_TASKS")
                            ? ", or tell srun its protocol: SLURM_MPI_TYPE=pmi2 for MPICH, and "
                              "SLURM_MPI_TYPE=pmix for Open MPI"
                            : "");
    }
    return true;
}

/* An equal share of the cores that the node's ranks may use, and no more than this rank's own. */
static int fair_thread_count(MPI_Comm node)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        CPU_ZERO(&cores);
    MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node);
    /* With OMP_PROC_BIND the mask is already one thread's, but OpenMP knows the process's. */
    const int own = omp_get_num_procs();
    const int shared = CPU_COUNT(&cores) > own ? CPU_COUNT(&cores) : own;
    const int share = shared / ranks_on_node < own ? shared / ranks_on_node : own;
    return share > 1 ? share : 1;
}

/* Or the first file that is opened would take the log. */
static void fill_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            abort_run("a standard stream is closed, and /dev/null cannot take its place");
}

/* LIKWID pins threads to its cores in the order of their birth, and MPI starts some of its own. */
static void start_threads(void)
{
    int started = 0;
#pragma omp parallel reduction(+ : started)
    started++;
    omp_set_num_threads(started);
}

/* A line of the kernel's report on this process, in bytes; 0 if there is none. */
static int64_t reported_memory(const char *name)
{
    FILE *report = fopen("/proc/self/status", "r");
    int64_t bytes = 0;
    for (char line[256]; report && fgets(line, sizeof line, report);)
        if (strncmp(line, name, strlen(name)) == 0)
            bytes = 1024 * strtoll(line + strlen(name), NULL, 10);
    if (report)
        fclose(report);
    return bytes;
}

bool machine_start(int *argc, char ***argv, struct error *error)
{
    start_time = omp_get_wtime();
    job_memory = cgroup_memory_limit("/proc/self/cgroup", "/sys/fs/cgroup");
    fill_closed_streams();
    const char *requested = getenv("OMP_NUM_THREADS");
    if (requested && *requested)
        start_threads();
    h5_start();
    int support = 0;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &support);

    MPI_Comm node;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks_on_node);
    const int threads = fair_thread_count(node);
    if (!requested || !*requested)
        omp_set_num_threads(threads);
    affinity = affinity_find(node);
    MPI_Comm_free(&node);
    memory_at_start = reported_memory("VmRSS:");

    if (support < MPI_THREAD_FUNNELED && machine_threads() > 1)
        fail(error, STATUS_BAD_INPUT, "this MPI library allows no threads; set OMP_NUM_THREADS=1");
    launcher_matches(error);
    return comm_agree(error);
}

void machine_stop(void)
{
    markers_enter(NULL);
    MPI_Finalize();
}

int machine_threads(void)
{
    return omp_get_max_threads();
}

const struct affinity *machine_affinity(void)
{
    return &affinity;
}

double machine_memory_per_rank(void)
{
    const double node = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double bytes = fmin(node > 0.0 ? node : INFINITY, job_memory) / ranks_on_node;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes;
}

int64_t machine_memory_at_start(void)
{
    return memory_at_start;
}

/* getrusage comes second, since it also counts the peak of the program that started this one. */
int64_t machine_peak_memory(void)
{
    const int64_t reported = reported_memory("VmHWM:");
    if (reported > 0)
        return reported;
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? (int64_t)usage.ru_maxrss * 1024 : 0;
}

double machine_clock(void)
{
    return omp_get_wtime() - start_time;
}

void machine_flush_denormals(bool flushes)
{
#ifdef __x86_64__
    const unsigned results_and_inputs = 0x8040;
#pragma omp parallel
    __builtin_ia32_ldmxcsr((__builtin_ia32_stmxcsr() & ~results_and_inputs) |
                           (flushes ? results_and_inputs : 0));
#else
    (void)flushes;
#endif
}
