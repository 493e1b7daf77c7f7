#include "src/util/machine/affinity.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>

#include "src/util/comm.h"
#include "src/util/memory.h"
#include "src/util/text.h"

static void print_ranges(FILE *stream, const cpu_set_t *cores)
{
    const char *separator = "";
    for (int first = 0; first < CPU_SETSIZE; first++) {
        if (!CPU_ISSET(first, cores))
            continue;
        fprintf(stream, "%s%d", separator, first);
        int last = first;
        while (last + 1 < CPU_SETSIZE && CPU_ISSET(last + 1, cores))
            last++;
        if (last > first)
            fprintf(stream, "-%d", last);
        first = last;
        separator = ",";
    }
}

/* The first CPU of the same physical core, or -1 if this one is absent or offline. */
static int core_of(const char *directory, int cpu)
{
    char *path = text_format("%s/cpu%d/topology/thread_siblings_list", directory, cpu);
    FILE *file = fopen(path, "r");
    char line[32];
    const long first = file && fgets(line, sizeof line, file) ? strtol(line, NULL, 10) : -1;
    if (file)
        fclose(file);
    free(path);
    return first <= cpu ? (int)first : -1;
}

bool affinity_leaves_cores_idle(const char *directory, const double *load, int cpus)
{
    double *core_load = allocate(cpus, sizeof *core_load);
    int *hyperthreads = allocate(cpus, sizeof *hyperthreads);
    for (int cpu = 0; cpu < cpus; cpu++) {
        const int core = core_of(directory, cpu);
        if (core >= 0) {
            core_load[core] += fmin(load[cpu], 1.0);
            hyperthreads[core]++;
        }
    }
    bool is_shared = false, is_idle = false;
    for (int core = 0; core < cpus; core++) {
        is_shared |= core_load[core] > 1.001;
        is_idle |= hyperthreads[core] > 0 && core_load[core] == 0.0;
    }
    free(hyperthreads);
    free(core_load);
    return is_shared && is_idle;
}

struct affinity affinity_find(MPI_Comm node)
{
    const int threads = omp_get_max_threads();
    cpu_set_t *sets = allocate(threads, sizeof *sets);
#pragma omp parallel
    sched_getaffinity(0, sizeof *sets, &sets[omp_get_thread_num()]);

    /* A thread loads each of its cores equally. */
    double load[CPU_SETSIZE] = {0};
    struct text text;
    FILE *stream = text_open(&text);
    bool are_alike = true;
    for (int thread = 0; thread < threads; thread++) {
        const cpu_set_t *set = &sets[thread];
        are_alike = are_alike && CPU_EQUAL(set, sets);
        for (int core = 0; core < CPU_SETSIZE; core++)
            load[core] += CPU_ISSET(core, set) ? 1.0 / CPU_COUNT(set) : 0.0;
    }
    for (int thread = 0; thread < (are_alike ? 1 : threads); thread++) {
        fputs(thread ? " " : "", stream);
        print_ranges(stream, &sets[thread]);
    }
    MPI_Allreduce(MPI_IN_PLACE, load, CPU_SETSIZE, MPI_DOUBLE, MPI_SUM, node);
    struct affinity affinity = {0};
    for (int core = 0; core < CPU_SETSIZE; core++)
        affinity.is_crowded = affinity.is_crowded || load[core] > 1.001;
    affinity.is_crowded = comm_max(affinity.is_crowded);
    int rank_on_node = 0;
    MPI_Comm_rank(node, &rank_on_node);
    affinity.leaves_cores_idle =
        comm_max(rank_on_node == 0 &&
                 affinity_leaves_cores_idle("/sys/devices/system/cpu", load, CPU_SETSIZE));
    char *cores = text_close(&text);
    snprintf(affinity.cores, sizeof affinity.cores, "%s", cores);
    free(cores);
    free(sets);
    return affinity;
}
