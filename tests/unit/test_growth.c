/* Growing the registers. */
#include <omp.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "src/app/run/run.h"
#include "src/params/sections/read.h"
#include "src/util/machine/machine.h"
#include "tests/unit/support.h"

enum { THREADS = 2, GROWTH = 2 };

/* A thread takes a fault for each page that it is the first to touch. */
static void add_faults(int64_t faults[THREADS], int sign)
{
#pragma omp parallel num_threads(THREADS)
    {
        struct rusage usage = {0};
        if (getrusage(RUSAGE_THREAD, &usage) == 0)
            faults[omp_get_thread_num()] += sign * usage.ru_minflt;
    }
}

static void the_state_is_kept_and_each_thread_touches_its_half(void **unused)
{
    (void)unused;
    static const char text[] = "problem.name=orszag_tang\nmesh.cells=64 64";
    static struct config config;
    static struct run run;
    struct error error = {0};
    assert_int_equal(machine_threads(), THREADS);
    assert_int_equal(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0), 0);
    assert_true(config_parse(&config, "test", text, strlen(text), (struct overrides){0}, &error));
    assert_true(run_start(&run, &config, &error));
    struct solution *solution = &run.solution;
    const size_t bytes = (size_t)solution->domain.batches * storage_batch_bytes(&solution->domain);
    void *before = memcpy(allocate(1, bytes), solution->registers[0], bytes);

    int64_t faults[THREADS] = {0};
    add_faults(faults, -1);
    assert_true(solution_reserve(solution, GROWTH * solution->domain.mesh.count));
    add_faults(faults, 1);
    assert_memory_equal(solution->registers[0], before, bytes);
#ifdef NDEBUG /* otherwise the allocation itself fills the pages */
    const double half = (double)bytes * GROWTH * solution->register_count / THREADS;
    for (int thread = 0; thread < THREADS; thread++)
        assert_near((double)(faults[thread] * sysconf(_SC_PAGESIZE)) / half, 1.0, 0.1);
#endif
    free(before);
    run_free(&run);
    config_free(&config);
}

PARALLEL_MAIN(cmocka_unit_test(the_state_is_kept_and_each_thread_touches_its_half))
