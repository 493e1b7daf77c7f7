/* A field beside the gas, and the hooks of a term, on a mesh that changes at random. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/app/run/run.h"
#include "src/io/snapshots/field_file.h"
#include "src/io/snapshots/snapshot.h"
#include "src/mesh/balance.h"
#include "src/mesh/partition.h"
#include "src/params/sections/read.h"
#include "src/params/sections/resume_overrides.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/text.h"
#include "tests/unit/support.h"

enum { ROWS = 2, ROUNDS = 4, DEAR_COST = 50 * PLAIN_COST };

static const char *const CELLS[] = {"11", "5 3", "3 2 2"};
static const char *const DOUBLED[] = {"mesh.cells=22", "mesh.cells=10,6", "mesh.cells=6,4,4"};
static struct config config;
static struct run run;

static void start(const char *cells)
{
    char *text = text_format("problem.name=uniform\nmesh.cells=%s\nmesh.boundary=reflect\n"
                             "amr.levels=2\namr.imbalance=0",
                             cells);
    struct error error = {0};
    assert_true(config_parse(&config, "test", text, strlen(text), (struct overrides){0}, &error));
    assert_true(run_start(&run, &config, &error));
    free(text);
}

static void finish(void)
{
    run_free(&run);
    config_free(&config);
}

/* Row r is (r + 1) times the sum of (a + 1) x_a^2, which order 3 holds exactly. In a cell of the
 * half width h, x^2 = c^2 + h^2 / 3 + (2 c h / sqrt 3) phi_1 + (2 h^2 / (3 sqrt 5)) phi_2. */
static void project(const struct solution *solution, struct leaf leaf, double *cell)
{
    const struct basis *basis = &solution->scheme.basis;
    const double h = 0.5 * grid_cell_size(&solution->config->grid, leaf.level);
    double c[MAX_DIMENSIONS];
    leaf_centre(&solution->config->grid, leaf, c);
    for (int n = 0; n < ROWS * basis->modes; n++) {
        const int *degree = basis->degree[n % basis->modes];
        const int total = degree[0] + degree[1] + degree[2], row = n / basis->modes;
        cell[n] = 0.0;
        for (int a = 0; a < basis->dimensions && total < 3; a++) {
            const double square[] = {c[a] * c[a] + h * h / 3, 2 * c[a] * h / sqrt(3.0),
                                     2 * h * h / (3 * sqrt(5.0))};
            cell[n] += degree[a] == total ? (row + 1) * (a + 1) * square[total] : 0.0;
        }
    }
}

static struct mesh_field *add_field(struct solution *solution, bool is_single)
{
    return solution_add_field(solution, (struct field_kind){is_single ? "floats" : "doubles", ROWS,
                                                            .is_single = is_single});
}

static struct mesh_field *add_parabola(bool is_single)
{
    struct mesh_field *field = add_field(&run.solution, is_single);
    const struct domain *domain = &run.solution.domain;
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        double coefficients[ROWS * MAX_MODES];
        project(&run.solution, domain->mesh.leaves[cell], coefficients);
        mesh_field_put(field, domain, cell, coefficients);
    }
    return field;
}

/* In this rank's cells, and in those of other ranks that touch them. */
static void assert_parabola(const struct solution *solution, struct mesh_field *field)
{
    const struct domain *domain = &solution->domain;
    const int64_t own = domain->mesh.count;
    mesh_field_exchange(field, domain);
    for (int64_t cell = 0; cell < own + domain->neighbours.links.count; cell++) {
        double found[ROWS * MAX_MODES], exact[ROWS * MAX_MODES] = {0};
        mesh_field_get(field, domain, cell, found);
        project(solution,
                cell < own ? domain->mesh.leaves[cell]
                           : domain->neighbours.links.items[cell - own].remote,
                exact);
        for (int n = 0; n < field->layout.cell_size; n++)
            assert_near(found[n], exact[n], field->kind.is_single ? 1e-5 : 1e-13);
    }
}

/* The first rounds split a third of the cells, and the later ones merge. */
static void change_mesh(int round)
{
    struct domain *domain = &run.solution.domain;
    signed char *changes = allocate(domain->mesh.count, 1);
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        const struct leaf leaf = domain->mesh.leaves[cell];
        uint64_t seed = leaf.key * 64 + (uint64_t)round;
        const bool splits = round < 2 && leaf.level < 2 && random_below(&seed, 3) == 0;
        changes[cell] = (signed char)(splits       ? CHANGE_SPLIT
                                      : round >= 2 ? CHANGE_MERGE
                                                   : CHANGE_NONE);
    }
    balance_changes(&domain->mesh, &domain->neighbours, &domain->halo, changes);
    assert_true(remesh(&run.adaptation, &run.solution, &run.terms, changes, &(struct error){0}));
    free(changes);
}

static void a_parabola_survives_splits_merges_and_migration(void **unused)
{
    (void)unused;
    for (int n = 0; n < COUNT_OF(CELLS); n++) {
        start(CELLS[n]);
        struct mesh_field *fields[] = {add_parabola(false), add_parabola(true)};
        for (int round = 0; round < ROUNDS; round++) {
            change_mesh(round);
            assert_parabola(&run.solution, fields[0]);
            assert_parabola(&run.solution, fields[1]);
        }
        assert_true(run.adaptation.most_cells > grid_base_count(&config.grid));
        assert_int_equal(run.solution.domain.mesh.total, grid_base_count(&config.grid));
        finish();
    }
}

static void assert_resumes(const char *path, struct overrides overrides)
{
    static struct source source;
    static struct config resumed;
    static struct run again;
    struct error error = {0};
    assert_true(restore_open(&source, path, &error) &&
                resume_overrides_apply(&resumed, &source.config, path, ".", overrides, &error) &&
                run_open(&again, &resumed, SETUP_TO_RESUME, &error) &&
                run_restore(&again, &source, &error));
    struct mesh_field *field = add_field(&again.solution, false);
    assert_true(
        field_file_read(&again.solution, path, resume_doublings(&resumed, &source.config), &error));
    assert_parabola(&again.solution, field);
    run_free(&again);
    config_free(&resumed);
    restore_close(&source);
}

static void it_is_saved_and_resumes_at_any_resolution(void **unused)
{
    (void)unused;
    char *path = text_format("fields_%d.h5", (int)comm_max(getpid()));
    for (int n = 0; n < COUNT_OF(CELLS); n++) {
        start(CELLS[n]);
        add_parabola(false);
        change_mesh(0);
        struct archive archive = {0};
        solution_archive(&run.solution, &archive);
        stepper_archive(&run.stepper, &run.solution, &archive);
        assert_true(snapshot_write(&run.solution, NULL, &archive, path, &(struct error){0}));
        archive_free(&archive);
        assert_resumes(path, (struct overrides){0});
        assert_resumes(path,
                       (struct overrides){2, (char *[]){(char *)DOUBLED[n], "scheme.order=4"}});
        if (comm_is_root())
            remove(path);
        finish();
    }
    free(path);
}

struct calls {
    int stages, meshes;
    double last_time;
};

static void before_stage(void *self, struct solution *solution, const struct stored *state,
                         double time)
{
    struct calls *calls = self;
    assert_true((state == solution->registers[0]) == (calls->stages++ == 0));
    calls->last_time = time;
}

static void after_remesh(void *self, struct solution *solution)
{
    (void)solution;
    ((struct calls *)self)->meshes++;
}

static int32_t add_cost(const void *self, const struct solution *solution, int64_t cell)
{
    (void)self;
    double x[MAX_DIMENSIONS];
    leaf_centre(&solution->config->grid, solution->domain.mesh.leaves[cell], x);
    return x[0] < 0.25 ? DEAR_COST : 0;
}

static void a_term_sees_each_stage_and_mesh_and_weighs_on_the_partition(void **unused)
{
    (void)unused;
    static const struct term term = {
        .before_stage = before_stage, .after_remesh = after_remesh, .add_cost = add_cost};
    start("400");
    struct calls *calls = allocate(1, sizeof *calls);
    run.terms.active[run.terms.count++] = (struct active_term){&term, calls};
    assert_true(step_take(&run.stepper, &run.solution, &run.terms, 1.0, 0, &(struct error){0}));
    const struct integrator *integrator = integrator_named(config.scheme.integrator);
    assert_int_equal(calls->stages, integrator->stages);
    assert_near(calls->last_time / run.solution.now.time,
                integrator_abscissa(integrator, integrator->stages - 1), 1e-14);
    change_mesh(0);
    assert_int_equal(calls->meshes, 1);
    const struct mesh *mesh = &run.solution.domain.mesh;
    if (comm_size() > 1 && comm_is_root()) /* it has only dear cells, and not all of those */
        assert_true(mesh->count < mesh->total / 5);
    finish();
}

PARALLEL_MAIN(cmocka_unit_test(a_parabola_survives_splits_merges_and_migration),
              cmocka_unit_test(it_is_saved_and_resumes_at_any_resolution),
              cmocka_unit_test(a_term_sees_each_stage_and_mesh_and_weighs_on_the_partition))
