/* With no counters to read, a stand-in for LIKWID checks that the markers pair up on each thread.
 */
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#define LIKWID_PERFMON
#include <likwid-marker.h>

#include "src/app/run/run.h"
#include "src/params/sections/read.h"
#include "src/time/revisit.h"
#include "src/util/machine/machine.h"
#include "src/util/machine/markers.h"
#include "src/util/machine/phases.h"
#include "tests/unit/support.h"

enum { THREADS = 2 };

static struct {
    const char *open;
    int entries[PHASES], faults;
} threads[THREADS];
static int inits, closes;

void likwid_markerInit(void)
{
    inits++;
}

void likwid_markerThreadInit(void)
{
    threads[omp_get_thread_num()].faults += inits != 1;
}

int likwid_markerStartRegion(const char *regionTag)
{
    const int thread = omp_get_thread_num();
    threads[thread].faults += threads[thread].open != NULL || inits != 1 || closes > 0;
    threads[thread].open = regionTag;
    for (int phase = 0; phase < PHASES; phase++)
        threads[thread].entries[phase] += strcmp(regionTag, PHASE_NAMES[phase]) == 0;
    return 0;
}

int likwid_markerStopRegion(const char *regionTag)
{
    const int thread = omp_get_thread_num();
    threads[thread].faults += threads[thread].open != regionTag;
    threads[thread].open = NULL;
    return 0;
}

void likwid_markerClose(void)
{
    closes++;
}

static void every_phase_is_a_closed_region_on_every_thread(void **unused)
{
    (void)unused;
    static const char text[] =
        "problem.name=turbulence\ndriving.mach=0.1\ngravity.self=true\nmesh.cells=12 "
        "12\namr.levels=2\namr.interval=1\n"
        "amr.threshold=none\namr.box_lower=0 0\namr.box_upper=0.02 0.02";
    static struct config config;
    static struct run run;
    struct error error = {0};
    omp_set_num_threads(THREADS);
    assert_int_equal(setenv("LIKWID_FILEPATH", "unused", 1), 0);
    assert_true(config_parse(&config, "test", text, strlen(text), (struct overrides){0}, &error) &&
                run_start(&run, &config, &error) && run_step(&run, 1.0, 0, &error) &&
                run_step(&run, 1.0, 0, &error));
    while (run.stepper.last_finest_steps == 1)
        assert_true(run.solution.step < 20 && run_step(&run, 1.0, 0, &error));
    revisit_fix_positivity(&run.solution, &(struct attempt){.findings = &run.stepper.findings},
                           run.solution.registers[0]);
    phase_enter(PHASE_PARTICLES);
    phase_enter(PHASE_OUTPUT);
    run_free(&run);
    markers_enter(NULL);
    assert_int_equal(closes, 1);
    for (int thread = 0; thread < THREADS; thread++) {
        assert_int_equal(threads[thread].faults, 0);
        assert_null(threads[thread].open);
        for (int phase = 0; phase < PHASES; phase++)
            assert_true(threads[thread].entries[phase] > 0);
    }
}

PARALLEL_MAIN(cmocka_unit_test(every_phase_is_a_closed_region_on_every_thread))
