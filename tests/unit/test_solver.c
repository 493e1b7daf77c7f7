/* The solver's parts that a whole run does not show. */
#include <stdlib.h>
#include <string.h>

#include "src/app/run/run.h"
#include "src/params/sections/courant.h"
#include "src/params/sections/read.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/machine/cgroup.h"
#include "src/util/machine/machine.h"
#include "src/util/text.h"
#include "tests/unit/plain.h"
#include "tests/unit/support.h"

static struct config config;
static struct run run;

static void start(const char *parameters)
{
    struct error error = {0};
    assert_true(config_parse(&config, "test", parameters, strlen(parameters), (struct overrides){0},
                             &error));
    assert_true(run_start(&run, &config, &error));
}

static double largest_divergence(const struct stored *state)
{
    double largest = 0.0;
    for (int64_t cell = 0; cell < run.solution.domain.mesh.count; cell++) {
        struct plain_cell coefficients;
        storage_get_cell(&run.solution.domain, state, cell, coefficients.w);
        largest = fmax(largest, fabs(plain_divergence(&run.solution.scheme, &coefficients,
                                                      (double[]){0.9, -0.6, 0.4})));
    }
    return comm_max_real(largest);
}

static void cells_are_divergence_free_after_every_stage(void **unused)
{
    (void)unused;
    static const char *const cases[] = {
        "problem.name=orszag_tang\nmesh.cells=12 "
        "12\nscheme.limiter=characteristic\nscheme.limiter_threshold=1\nscheme.divergence=powell",
        "problem.name=blast\nproblem.radius=0.3\nmesh.cells=5 5 "
        "5\nscheme.order=4\nscheme.limiter=characteristic\nscheme.limiter_threshold=1\nscheme."
        "divergence=powell",
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        start(cases[i]);
        struct error error = {0};
        int64_t limited = 0;
        for (int step = 0; step < 20; step++) {
            const double time_step = courant_step(&config, run.stepper.found.crossing_rate.value);
            const struct attempt attempt = {integrator_named(config.scheme.integrator),
                                            &run.terms,
                                            run.solution.now,
                                            time_step,
                                            run.solution.now.time + time_step,
                                            &run.stepper.findings,
                                            NULL,
                                            false,
                                            NULL,
                                            {0.0, 0.0},
                                            NULL};
            for (int stage = 0; stage < attempt.integrator->stages; stage++)
                assert_near(largest_divergence(stage_run(&run.solution, &attempt, stage)), 0.0,
                            1e-14);
            assert_true(step_take(&run.stepper, &run.solution, &run.terms, INFINITY, 0, &error));
            limited += run.stepper.found.limited_cells;
        }
        assert_true(limited > 0);
        run_free(&run);
    }
}

static void nan_on_one_rank_stops_all_and_keeps_the_state(void **unused)
{
    (void)unused;
    start("problem.name=uniform\nmesh.cells=64\nmesh.boundary=outflow");
    if (mesh_owns(&run.solution.domain.mesh, 63))
        storage_put(
            &run.solution.scheme, run.solution.registers[0],
            layout_cell_offset(run.solution.domain.layout, run.solution.domain.mesh.count - 1), RHO,
            NAN);
    const struct stored *state = run.solution.registers[0];
    struct error error = {0};
    assert_false(step_take(&run.stepper, &run.solution, &run.terms, 1.0, 0, &error));
    assert_int_equal(error.status, STATUS_SOLUTION_FAILED);
    assert_non_null(
        strstr(error.message, "not finite at t = 0 (step 0), in the cell at x = 0.976562"));
    assert_ptr_equal(run.solution.registers[0], state);
    assert_int_equal(run.solution.step, 0);
    run_free(&run);
}

static void exact_sums_lose_nothing(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    struct exact_sum sum = {0};
    for (int i = 0; i < 10000; i++) { /* each term comes back, negated, on the next rank */
        const double term =
            ldexp(random_between(&seed, -1.0, 1.0), random_below(&seed, 2090) - 1070);
        if (i % comm_size() == comm_rank())
            exact_sum_add(&sum, term);
        if ((i + 1) % comm_size() == comm_rank())
            exact_sum_add(&sum, -term);
    }
    exact_sum_add(&sum, comm_is_root() ? -0.1 : 0.0);
    exact_sum_reduce(&sum, 1);
    assert_near(exact_sum_value(&sum), -0.1, 0.0);
    exact_sum_add(&sum, INFINITY);
    assert_true(isnan(exact_sum_value(&sum)));
}

static void a_table_of_exact_sums_loses_nothing(void **unused)
{
    (void)unused;
    uint64_t seed = 2;
    for (int trial = 0; trial < 24; trial++) { /* each rank's terms have digits of their own */
        const int lowest = random_below(&seed, 1700) - 1074;
        struct exact_sum sums[4] = {0};
        double expected[2] = {0};
        for (int rank = 0; rank < comm_size(); rank++) {
            const double term =
                ldexp(random_between(&seed, -1.0, 1.0), lowest + random_below(&seed, 390));
            if (rank == comm_rank())
                exact_sum_add(&sums[0], term);
            if ((rank + 1) % comm_size() == comm_rank())
                exact_sum_add(&sums[0], -term);
        }
        for (int i = 0; i < COUNT_OF(expected); i++) {
            expected[i] = ldexp(random_below(&seed, 2000001) - 1000000, lowest + 100 * i);
            if ((trial + i) % comm_size() == comm_rank())
                exact_sum_add(&sums[i], expected[i]);
        }
        exact_sum_add(&sums[3], trial % comm_size() == comm_rank() ? INFINITY : 0.0);
        double *totals = exact_sum_table_totals(sums, COUNT_OF(sums));
        assert_true(totals[0] == expected[0] && totals[1] == expected[1]);
        assert_true(totals[2] == 0.0 && isnan(totals[3]));
        free(totals);
    }
    double *nothing = exact_sum_table_totals(&(struct exact_sum){0}, 1);
    assert_true(*nothing == 0.0);
    free(nothing);
}

static void stages_know_their_times(void **unused)
{
    (void)unused;
    static const double third[] = {0.0, 1.0, 0.5, 1.0};
    static const double fourth[] = {0.0, 0.39175222700392, 0.58607968896779, 0.47454236302687,
                                    0.93501063100924};
    for (int stage = 0; stage < COUNT_OF(third); stage++)
        assert_near(integrator_abscissa(integrator_named(INTEGRATOR_RK3), stage), third[stage],
                    0.0);
    for (int stage = 0; stage < COUNT_OF(fourth); stage++)
        assert_near(integrator_abscissa(integrator_named(INTEGRATOR_RK4), stage), fourth[stage],
                    1e-9);
}

/* Gives its path. */
static char *make_file(const char *root, const char *name, const char *text)
{
    char *path = text_format("%s/%s", root, name);
    struct error error = {0};
    assert_true(files_make_directory(path, &error) && remove(path) == 0 &&
                files_write_text(path, text, &error));
    return path;
}

static void remove_with_directories(char *path)
{
    for (char *end = strchr(path, '\0'); end; end = strrchr(path, '/')) {
        *end = '\0';
        remove(path);
    }
    free(path);
}

static void shared_hyperthreads_beside_idle_cores_are_noticed(void **unused)
{
    (void)unused;
    char root[] = "cpus_XXXXXX";
    assert_non_null(mkdtemp(root));
    char *paths[4];
    for (int cpu = 0; cpu < COUNT_OF(paths); cpu++) {
        char *name = text_format("cpu%d/topology/thread_siblings_list", cpu);
        paths[cpu] = make_file(root, name, cpu % 2 ? "1,3\n" : "0,2\n");
        free(name);
    }
    assert_true(affinity_leaves_cores_idle(root, (double[6]){1, 0, 1, 0}, 6));
    assert_false(affinity_leaves_cores_idle(root, (double[6]){1, 1, 1, 1}, 6));
    assert_false(affinity_leaves_cores_idle(root, (double[6]){0.5, 0, 0.5, 0}, 6));
    assert_false(affinity_leaves_cores_idle(root, (double[6]){2, 0, 0, 0}, 6));
    for (int cpu = 0; cpu < COUNT_OF(paths); cpu++)
        remove_with_directories(paths[cpu]);
}

static void the_least_limit_of_any_enclosing_cgroup_holds(void **unused)
{
    (void)unused;
    static const char *const files[][2] = {{"first", "7:cpu:/other\n4:memory:/job\n"},
                                           {"memory/job/memory.limit_in_bytes", "5000\n"},
                                           {"second", "0::/job/step\n"},
                                           {"job/memory.max", "3000\n"},
                                           {"job/step/memory.max", "max\n"}};
    char root[] = "cgroup_XXXXXX";
    assert_non_null(mkdtemp(root));
    char *paths[COUNT_OF(files)];
    for (int i = 0; i < COUNT_OF(files); i++)
        paths[i] = make_file(root, files[i][0], files[i][1]);
    assert_near(cgroup_memory_limit(paths[0], root), 5000.0, 0.0);
    assert_near(cgroup_memory_limit(paths[2], root), 3000.0, 0.0);
    assert_true(isinf(cgroup_memory_limit(paths[2], "nowhere")));
    for (int i = 0; i < COUNT_OF(files); i++)
        remove_with_directories(paths[i]);
}

PARALLEL_MAIN(cmocka_unit_test(stages_know_their_times),
              cmocka_unit_test(the_least_limit_of_any_enclosing_cgroup_holds),
              cmocka_unit_test(shared_hyperthreads_beside_idle_cores_are_noticed),
              cmocka_unit_test(cells_are_divergence_free_after_every_stage),
              cmocka_unit_test(nan_on_one_rank_stops_all_and_keeps_the_state),
              cmocka_unit_test(exact_sums_lose_nothing),
              cmocka_unit_test(a_table_of_exact_sums_loses_nothing))
