/* Morton order, neighbours, the halo and the blocks' plans, on random trees and partitions. */
#include <stdlib.h>

#include "src/dg/domain.h"
#include "src/dg/storage.h"
#include "src/dg/sweep/walk.h"
#include "src/util/machine/machine.h"
#include "tests/unit/support.h"
#include "tests/unit/trees.h"

enum { TRIALS = 25 };

static void base_cells_come_once_each_in_morton_order(void **unused)
{
    (void)unused;
    for (uint64_t trial = 0, seed = 1; trial < TRIALS; trial++) {
        struct tree tree;
        tree_make_random(&tree, &seed);
        const struct grid *grid = &tree.grid;
        for (int64_t n = 0; n < grid_base_count(grid); n++) {
            const struct leaf leaf = grid_base_leaf(grid, n);
            int64_t index[MAX_DIMENSIONS];
            leaf_index(grid, leaf, index);
            assert_true(n == 0 || leaf.key > grid_base_leaf(grid, n - 1).key);
            assert_int_equal(leaf_at(grid, 0, index).key, leaf.key);
            for (int axis = 0; axis < grid->dimensions; axis++)
                assert_in_range(index[axis], 0, grid->cells[axis] - 1);
        }
        free(tree.leaves.items);
    }
}

static void the_largest_grid_wraps_round(void **unused)
{
    (void)unused;
    for (int dimensions = 1; dimensions <= MAX_DIMENSIONS; dimensions++) {
        const int64_t n = grid_max_extent(dimensions);
        struct grid grid = {.dimensions = dimensions, .cells = {n, n, n}, .upper = {1, 1, 1}};
        grid_init(&grid);
        struct leaf across;
        int64_t index[MAX_DIMENSIONS];
        assert_true(leaf_across(&grid, grid_base_leaf(&grid, grid_base_count(&grid) - 1),
                                2 * dimensions - 1, &across));
        leaf_index(&grid, across, index);
        for (int axis = 0; axis < dimensions; axis++)
            assert_int_equal(index[axis], axis == dimensions - 1 ? 0 : n - 1);
    }
}

/* The place on the whole curve of a cell or a remote ghost, once the halo has carried them. */
static int64_t global_id(const struct domain *domain, int64_t cell)
{
    return cell < domain->mesh.count ? domain->mesh.first + cell
                                     : (int64_t)domain->halo.incoming[cell - domain->mesh.count];
}

static int list_neighbours(const struct domain *domain, int64_t cell, int face, int64_t *cells)
{
    const struct neighbours *neighbours = &domain->neighbours;
    const struct neighbour across = neighbour_across(neighbours, cell, face);
    if (across.relation == NEIGHBOUR_FINER) {
        for (int sub = 0; sub < domain->scheme->basis.subfaces; sub++)
            cells[sub] = neighbours->finer.items[(int64_t)across.index + sub];
        return domain->scheme->basis.subfaces;
    }
    cells[0] = across.relation == NEIGHBOUR_COARSER ? neighbours->coarser.items[across.index].coarse
                                                    : (int64_t)across.index;
    return across.relation != NEIGHBOUR_BOUNDARY;
}

static void check_neighbours(const struct tree *tree, const struct domain *domain)
{
    for (int64_t cell = 0; cell < domain->mesh.count; cell++)
        for (int face = 0; face < domain->neighbours.faces; face++) {
            int64_t found[MAX_SUBFACES] = {0};
            const int count = list_neighbours(domain, cell, face, found);
            int matched = 0; /* subfaces follow the Morton order too */
            for (int64_t n = 0; n < tree->leaves.count; n++)
                if (tree_touches(&tree->grid, domain->mesh.leaves[cell], face,
                                 tree->leaves.items[n])) {
                    assert_true(matched < count);
                    assert_int_equal(global_id(domain, found[matched++]), n);
                }
            assert_int_equal(matched, count);
        }
}

static int64_t awaited_ghosts; /* those from this offset on may not be read yet */

/* Stands in for the flux: each record gets the offset of the cell that it is meant for. */
static void label_records(const struct scheme *scheme, const struct stage_parameters *now,
                          struct cell_arrays arrays, const struct face_batch *faces)
{
    (void)arrays;
    const int64_t lanes = kernels_select(ISA_AUTO, scheme)->lanes;
    (void)now;
    const int lists = faces->kind == FACE_CONFORMING ? 2 : 1 + scheme->basis.subfaces;
    for (int64_t list = 0; list < lists; list++)
        for (int64_t lane = 0; lane < lanes; lane++) {
            const bool is_left = (list == 0) == (faces->kind != FACE_COARSE_RIGHT);
            double *record =
                (double *)faces->records + list * scheme_record_size(scheme) * lanes + lane;
            assert_true(faces->cells[list * lanes + lane] >= 0 ||
                        ~faces->cells[list * lanes + lane] < awaited_ghosts);
            record[0] = (double)faces->cells[list * lanes + lane];
            record[lanes] = face_number(faces->axis, is_left ? HIGH : LOW);
        }
}

static void check_labels(const struct domain *domain, int64_t batch, const struct cell_batch *cells)
{
    const int lanes = domain->layout.lanes;
    for (int face = 0; face < domain->neighbours.faces; face++)
        for (int lane = 0; lane < lanes; lane++) {
            const double *record =
                (const double *)cells->records + cells->record_offsets[face * lanes + lane];
            const int64_t cell =
                layout_cell_in_lane(domain->layout, domain->mesh.count, batch, lane);
            assert_int_equal(record[0], layout_cell_offset(domain->layout, cell));
            assert_int_equal(record[lanes], face);
        }
}

/* A part makes all its own fetches, inside their arrays, and an early one none of a halo buffer in
 * flight. */
static void check_fetches(const struct walk *walk, enum block_part part)
{
    const struct block *block = walk->block;
    assert_int_equal(walk->fetches_done,
                     part == PART_EARLY ? block->early_fetches : block->fetches.count);
    for (int n = 0; n < walk->fetches_done; n++) {
        const struct fetch fetch = block->fetches.items[n];
        const int64_t count = fetch.kind == FETCH_RECORD
                                  ? storage_bytes(walk->domain->scheme, block->scratch_size) /
                                        walk->spaces[FETCH_RECORD].bytes
                                  : walk->domain->plan.ghost_places.sent.count;
        assert_in_range(fetch.number, 0, count - 1);
        assert_false(part == PART_EARLY && fetch.kind == FETCH_INCOMING);
    }
}

static void neighbours_and_plans_match_brute_force(void **unused)
{
    (void)unused;
    static struct scheme scheme = {.variables = MHD_ENERGY + 1,
                                   .powell_state = POWELL_INTERPOLATED};
    scheme.equations = *equations_named("ideal_mhd");
    struct domain domain = {0}; /* each reuses the last one's memory */
    for (uint64_t trial = 0, seed = 2; trial < TRIALS; trial++) {
        struct tree tree;
        tree_make_random(&tree, &seed);
        basis_init(&scheme.basis, tree.grid.dimensions, 2);
        const struct mesh mesh = tree_distribute(&tree, &seed);
        const struct plan_settings settings = {1 + random_below(&seed, 64),
                                               0.5 * (double)(trial % 3), false};
        struct domain old =
            domain_init(&domain, mesh, &scheme, NULL, kernels_select(ISA_AUTO, &scheme), settings);
        domain_free(&old);
        for (int64_t n = 0; n < domain.neighbours.links.count; n++)
            domain.halo.outgoing[n] =
                (double)global_id(&domain, domain.neighbours.links.items[n].own.cell);
        halo_start(&domain.halo, 1);
        halo_finish(&domain.halo);
        check_neighbours(&tree, &domain);

        struct stored *state =
            allocate(layout_batch_offset(domain.layout, domain.batches), sizeof(double));
        int64_t batches = 0;
        for (int64_t b = 0; b < domain.plan.blocks.count; b++)
            for (enum block_part part = PART_EARLY; part <= PART_LATE; part++) {
                struct walk walk =
                    walk_begin(&domain, &(struct stage_parameters){0}, &domain.plan.blocks.items[b],
                               part, state, label_records);
                awaited_ghosts = part == PART_EARLY
                                     ? layout_batch_offset(
                                           domain.layout, domain.plan.ghost_places.boundary_batches)
                                     : INT64_MAX;
                for (; walk_next(&walk); batches++)
                    check_labels(&domain, walk.batch, &walk.cells);
                check_fetches(&walk, part);
            }
        assert_int_equal(batches, domain.batches);
        free(state);
        free(tree.leaves.items);
    }
    domain_free(&domain);
}

PARALLEL_MAIN(cmocka_unit_test(base_cells_come_once_each_in_morton_order),
              cmocka_unit_test(the_largest_grid_wraps_round),
              cmocka_unit_test(neighbours_and_plans_match_brute_force))
