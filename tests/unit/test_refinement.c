/* Balance, partition and transfer of a whole solver, under random splits and merges. */
#include <stdlib.h>
#include <string.h>

#include "src/amr/cell_cost.h"
#include "src/amr/remesh.h"
#include "src/app/run/run.h"
#include "src/dg/sweep/neighbour_means.h"
#include "src/mesh/balance.h"
#include "src/params/sections/read.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"
#include "src/util/text.h"
#include "tests/unit/plain.h"
#include "tests/unit/support.h"
#include "tests/unit/trees.h"

enum { TRIALS = 6, ROUNDS = 4 };

static struct config config;
static struct run run;

static void start(int trial, const char *boundary)
{
    static const char *const cells[] = {"11", "5 3", "3 2 2"};
    char *text = text_format("problem.name=uniform\nproblem.state=2 0.4 -0.3 0.2 1 0.5 0.7 -0.6\n"
                             "mesh.cells=%s\nmesh.boundary=%s\namr.levels=3\namr.imbalance=%g\n"
                             "scheme.order=%d\nscheme.divergence=%s\nmachine.block_cells=16",
                             cells[trial % 3], boundary, trial < 3 ? 0.0 : 10.0, 2 + trial / 2,
                             trial % 2 ? "cleaning" : "powell");
    struct error error = {0};
    assert_true(config_parse(&config, "test", text, strlen(text), (struct overrides){0}, &error));
    assert_true(run_start(&run, &config, &error));
    free(text);
}

/* Drawn from the leaf itself, so that it does not depend on the partition. */
static enum change wish_of(struct leaf leaf, int round)
{
    uint64_t seed = (leaf.key * 64 + (uint64_t)leaf.level) * 64 + (uint64_t)round;
    const bool splits =
        random_below(&seed, 1 + grid_children(&config.grid) * (int)(1 + leaf.level)) == 0;
    if (splits && leaf.level < config.grid.levels)
        return CHANGE_SPLIT;
    return random_below(&seed, 16) ? CHANGE_MERGE : CHANGE_NONE;
}

static void change_mesh(enum change (*wish)(struct leaf, int), int round)
{
    struct domain *domain = &run.solution.domain;
    signed char *changes = allocate(domain->mesh.count, 1);
    for (int64_t cell = 0; cell < domain->mesh.count; cell++)
        changes[cell] = (signed char)wish(domain->mesh.leaves[cell], round);
    balance_changes(&domain->mesh, &domain->neighbours, &domain->halo, changes);
    struct error error = {0};
    assert_true(remesh(&run.adaptation, &run.solution, &run.terms, changes, &error));
    free(changes);
}

/* But for the rounding to batches, and the leaves that a cut moves on past. */
static void assert_cost_is_even(void)
{
    const struct domain *domain = &run.solution.domain;
    int32_t *costs = cell_costs(&domain->mesh, &domain->neighbours);
    int64_t own = 0, dearest = 0;
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        own += costs[cell];
        dearest = costs[cell] > dearest ? costs[cell] : dearest;
    }
    const int64_t slack = (int64_t)MAX_LANES * PLAIN_COST +
                          comm_max(dearest) * config.grid.levels * grid_children(&config.grid);
    assert_true(own <= comm_sum(own) / comm_size() + slack);
    free(costs);
}

static void assert_mesh_is(const struct tree *tree)
{
    const struct mesh *mesh = &run.solution.domain.mesh;
    assert_int_equal(mesh->total, tree->leaves.count);
    for (int64_t cell = 0; cell < mesh->count; cell++)
        assert_memory_equal(&mesh->leaves[cell], &tree->leaves.items[mesh->first + cell],
                            sizeof(struct leaf));
    if (mesh->count > 0 && mesh->leaves[0].level > 0) /* so no family is divided */
        assert_int_equal(leaf_child_number(&mesh->grid, mesh->leaves[0]), 0);
    if (config.amr.imbalance == 0.0)
        assert_cost_is_even();
}

static void adaptation_matches_brute_force(void **unused)
{
    (void)unused;
    int64_t merged = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        start(trial, trial < 3 ? "periodic" : "outflow");
        struct tree tree = tree_of_base_grid(&config.grid);
        for (int round = 0; round < ROUNDS; round++) {
            change_mesh(wish_of, ROUNDS * trial + round);
            merged += tree_adapt(&tree, wish_of, ROUNDS * trial + round);
            assert_true(tree_is_balanced(&tree));
            assert_mesh_is(&tree);
        }
        free(tree.leaves.items);
        run_free(&run);
    }
    assert_true(merged > 10);
}

static void uniform_flow_stays_uniform_on_random_trees(void **unused)
{
    (void)unused;
    for (int trial = 0; trial < TRIALS; trial++) {
        start(trial, "periodic");
        struct plain_cell exact = {0};
        double mean[MAX_ROWS];
        gas_to_conserved(&run.solution.scheme, gas_from_numbers(config.problem.state.value), mean);
        for (ptrdiff_t row = RHO; row <= MHD_ENERGY; row++)
            exact.w[row * run.solution.scheme.basis.modes] = mean[row];
        struct error error = {0};
        for (int round = 0; round < ROUNDS; round++) {
            change_mesh(wish_of, round);
            assert_true(step_prepare_adapted(&run.stepper, &run.solution, &error) &&
                        step_take(&run.stepper, &run.solution, &run.terms, 1.0, 0, &error));
        }
        assert_true(comm_sum(run.solution.domain.neighbours.finer.count) > 0);
        for (int64_t cell = 0; cell < run.solution.domain.mesh.count; cell++) {
            struct plain_cell found;
            storage_get_cell(&run.solution.domain, run.solution.registers[0], cell, found.w);
            for (int w = 0; w < run.solution.domain.layout.cell_size; w++)
                assert_near(found.w[w], exact.w[w], 1e-13);
        }
        run_free(&run);
    }
}

static const double GRADIENT[3] = {0.5, -0.25, 0.125};

static double linear_density(const double x[3])
{
    return 2.0 + GRADIENT[0] * x[0] + GRADIENT[1] * x[1] + GRADIENT[2] * x[2];
}

static void set_linear_density(void)
{
    const struct domain *domain = &run.solution.domain;
    for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
        double centre[3];
        leaf_centre(&config.grid, domain->mesh.leaves[cell], centre);
        double *coefficients =
            (double *)run.solution.registers[0] + layout_cell_offset(domain->layout, cell);
        coefficients[0] = linear_density(centre);
        for (int64_t axis = 0; axis < 3 && axis < config.grid.dimensions; axis++)
            coefficients[(1 + axis) * domain->layout.lanes] =
                GRADIENT[axis] * domain->cell_size[cell] / sqrt(12.0);
    }
    storage_fill_last_batch(domain, run.solution.registers[0], domain->mesh.count);
}

/* Every mean is then the density at a known point, whichever rank it came from. */
static void linear_density_survives_remeshing_and_is_seen_at_scale(void **unused)
{
    (void)unused;
    static const double distance[] = {[NEIGHBOUR_SAME] = 1.0,
                                      [NEIGHBOUR_COARSER] = 1.0,
                                      [NEIGHBOUR_FINER] = 0.75,
                                      [NEIGHBOUR_BOUNDARY] = 0.0};
    for (int trial = 0; trial < TRIALS; trial++) {
        struct domain *domain = &run.solution.domain;
        start(trial, "outflow");
        set_linear_density();
        for (int round = 0; round < ROUNDS; round++)
            change_mesh(wish_of, round);
        neighbour_means_exchange(domain, run.solution.registers[0]);
        const int64_t lanes = domain->layout.lanes;
        for (int64_t cell = 0; cell < domain->mesh.count; cell++) {
            struct neighbourhood near;
            neighbour_means_of_batch(domain, &run.solution.now, run.solution.registers[0],
                                     cell / lanes, ALL_AXES, &near);
            for (int face = 0; face < domain->neighbours.faces; face++) {
                double x[3];
                leaf_centre(&config.grid, domain->mesh.leaves[cell], x);
                x[face / 2] += (face % 2 ? 1.0 : -1.0) * domain->cell_size[cell] *
                               distance[neighbour_across(&domain->neighbours, cell, face).relation];
                assert_near(neighbour_mean(&near, face, RHO, (int)(cell % lanes)),
                            linear_density(x), 1e-13);
            }
        }
        run_free(&run);
    }
}

PARALLEL_MAIN(cmocka_unit_test(adaptation_matches_brute_force),
              cmocka_unit_test(uniform_flow_stays_uniform_on_random_trees),
              cmocka_unit_test(linear_density_survives_remeshing_and_is_seen_at_scale))
