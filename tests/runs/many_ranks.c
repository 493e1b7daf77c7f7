/* Adapts random meshes on many simulated ranks. Each rank also adapts the whole mesh by itself, and
 * holds its share, its costs and its neighbours against that. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/amr/cell_cost.h"
#include "src/amr/new_owners.h"
#include "src/util/comm.h"
#include "tests/unit/support.h"

#define CHECK(claim) ((claim) ? (void)0 : abort_run("line %d: not so: %s", __LINE__, #claim))

enum { ROUNDS = 6 };

struct tree {
    struct mesh mesh;
    struct neighbours neighbours;
};

static struct {
    int64_t evened, mended, empty, merges, most_cells, most_owners, most_pieces;
} seen;

static void note_most(int64_t *most, int64_t value)
{
    *most = value > *most ? value : *most;
}

static void tree_free(struct tree *tree)
{
    neighbours_free(&tree->neighbours);
    mesh_free(&tree->mesh);
}

static void tree_take(struct tree *tree, struct mesh mesh)
{
    tree_free(tree);
    tree->mesh = mesh;
    neighbours_init(&tree->neighbours, &tree->mesh);
}

static int64_t place_of(const struct tree *whole, uint64_t key)
{
    return leaves_find(whole->mesh.leaves, whole->mesh.count, key, 0);
}

/* Splits come in a patch, so that the load is lopsided. */
static signed char *random_changes(const struct tree *whole, uint64_t *seed)
{
    const struct mesh *mesh = &whole->mesh;
    signed char *changes = allocate(mesh->count, 1);
    const int patch = random_below(seed, (int)mesh->count);
    const int length = 1 + random_below(seed, 1 + (int)mesh->count / grid_children(&mesh->grid));
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        if (cell >= patch && cell < patch + length && mesh->leaves[cell].level < mesh->grid.levels)
            changes[cell] = random_below(seed, 2) ? CHANGE_SPLIT : CHANGE_NONE;
        else if (random_below(seed, 16))
            changes[cell] = CHANGE_MERGE;
    }
    struct halo halo;
    halo_init(&halo, &whole->neighbours, 1, NULL, &(struct room){0});
    balance_changes(mesh, &whole->neighbours, &halo, changes);
    halo_free(&halo);
    return changes;
}

struct changed {
    LIST_OF(struct leaf) leaves;
    LIST_OF(int32_t) costs;
};

static struct changed apply(const struct tree *tree, const struct tree *whole,
                            const signed char *all_changes)
{
    const struct mesh *mesh = &tree->mesh;
    signed char *changes = allocate(mesh->count, 1);
    double *link_changes = allocate(tree->neighbours.links.count, sizeof(double));
    memcpy(changes, all_changes + mesh->first, (size_t)mesh->count);
    for (int64_t n = 0; n < tree->neighbours.links.count; n++)
        link_changes[n] = all_changes[place_of(whole, tree->neighbours.links.items[n].remote.key)];
    const struct costing costing = {mesh, &tree->neighbours, changes, link_changes};
    const int children = grid_children(&mesh->grid);
    struct changed changed = {0};
    for (int64_t cell = 0; cell < mesh->count; cell += changes[cell] < 0 ? children : 1)
        for (int child = 0; child < (changes[cell] > 0 ? children : 1); child++) {
            const struct leaf leaf = mesh->leaves[cell];
            *LIST_APPEND(changed.leaves) =
                child > 0 ? leaf_child(&mesh->grid, leaf, child)
                          : (struct leaf){leaf.key, leaf.level + changes[cell]};
            *LIST_APPEND(changed.costs) = cell_cost(&costing, cell, child);
            seen.merges += changes[cell] < 0;
        }
    free(link_changes);
    free(changes);
    return changed;
}

static int64_t next_opening(const struct mesh *whole, int64_t place)
{
    while (place < whole->count && whole->leaves[place].level > 0 &&
           leaf_child_number(&whole->grid, whole->leaves[place]) != 0)
        place++;
    return place;
}

static int64_t sum_of(const int32_t *costs, int64_t count)
{
    int64_t sum = 0;
    for (int64_t n = 0; n < count; n++)
        sum += costs[n];
    return sum;
}

/* The first place that has the cost of `rank` equal shares before it. */
static int64_t even_place(const int32_t *costs, int64_t count, int rank)
{
    const int64_t plain = (sum_of(costs, count) + PLAIN_COST - 1) / PLAIN_COST;
    int64_t place = 0;
    for (int64_t missing = PLAIN_COST * mesh_share_start(plain, rank, comm_size());
         missing > 0 && place < count;)
        missing -= costs[place++];
    return place;
}

static void check_share(const struct partition *partition, const struct mesh *whole,
                        const int32_t *costs, int64_t held_first, int64_t held, double tolerance)
{
    const double most = (double)comm_max(sum_of(costs + held_first, held));
    const double mean = (double)sum_of(costs, whole->count) / comm_size();
    CHECK(partition->is_evened == (most / mean - 1.0 > tolerance));
    int64_t cuts[2] = {held_first, held_first + held};
    for (int end = 0; end < 2; end++)
        cuts[end] = next_opening(whole, partition->is_evened
                                            ? even_place(costs, whole->count, comm_rank() + end)
                                            : cuts[end]);
    CHECK(partition->share.first == cuts[0] && partition->share.count == cuts[1] - cuts[0]);
    CHECK(partition->share.cost == sum_of(costs + cuts[0], cuts[1] - cuts[0]));
    seen.evened += partition->is_evened;
    seen.mended += !partition->is_evened && cuts[0] != held_first;
    seen.empty += cuts[0] == cuts[1];
    note_most(&seen.most_pieces, partition->given.count + partition->got.count);
}

/* The places on the curve of the cells across a face, or -1. */
static void list_across(const struct tree *tree, const struct tree *whole, int64_t cell, int face,
                        int64_t places[MAX_SUBFACES])
{
    const struct neighbours *neighbours = &tree->neighbours;
    const struct neighbour across = neighbour_across(neighbours, cell, face);
    memset(places, 0xff, MAX_SUBFACES * sizeof *places);
    if (across.relation == NEIGHBOUR_BOUNDARY) {
        const struct cell_face side = neighbours->boundaries.items[across.index];
        CHECK(side.cell == cell && side.face == face);
        return;
    }
    const bool is_finer = across.relation == NEIGHBOUR_FINER;
    for (int sub = 0; sub < (is_finer ? grid_children(&tree->mesh.grid) / 2 : 1); sub++) {
        int64_t other = (int64_t)across.index;
        if (across.relation != NEIGHBOUR_SAME)
            other = is_finer ? neighbours->finer.items[other + sub]
                             : neighbours->coarser.items[other].coarse;
        places[sub] =
            other < tree->mesh.count
                ? tree->mesh.first + other
                : place_of(whole, neighbours->links.items[other - tree->mesh.count].remote.key);
    }
}

static void check_neighbours(const struct tree *part, const struct tree *whole)
{
    const struct mesh *mesh = &part->mesh;
    CHECK(mesh->total == whole->mesh.count);
    for (int64_t cell = 0; cell < mesh->count; cell++)
        CHECK(place_of(whole, mesh->leaves[cell].key) == mesh->first + cell &&
              mesh->leaves[cell].level == whole->mesh.leaves[mesh->first + cell].level);
    for (int64_t cell = 0; cell < mesh->count; cell++)
        for (int face = 0; face < part->neighbours.faces; face++) {
            int64_t found[MAX_SUBFACES], expected[MAX_SUBFACES];
            list_across(part, whole, cell, face, found);
            list_across(whole, whole, mesh->first + cell, face, expected);
            CHECK(!memcmp(found, expected, sizeof found));
        }
    int64_t(*stretches)[2] = allocate(mesh->ranks, sizeof *stretches);
    const int64_t own[2] = {mesh->first, mesh->first + mesh->count};
    MPI_Allgather(own, 2, MPI_INT64_T, stretches, 2, MPI_INT64_T, MPI_COMM_WORLD);
    for (int64_t n = 0; n < part->neighbours.links.count; n++) {
        const struct link *link = &part->neighbours.links.items[n];
        const int64_t place = place_of(whole, link->remote.key);
        CHECK(place >= stretches[link->rank][0] && place < stretches[link->rank][1]);
    }
    free(stretches);
}

static void adapt(struct tree *part, struct tree *whole, double tolerance, uint64_t *seed)
{
    signed char *changes = random_changes(whole, seed);
    const struct changed own = apply(part, whole, changes), all = apply(whole, whole, changes);
    const uint64_t first_key =
        part->mesh.first < part->mesh.total ? whole->mesh.leaves[part->mesh.first].key : 0;
    struct mesh next = whole->mesh;
    next.leaves = all.leaves.items;
    next.total = next.count = all.leaves.count;
    tree_take(whole, next);
    int32_t *costs = cell_costs(&whole->mesh, &whole->neighbours);
    const int64_t first =
        part->mesh.first < part->mesh.total ? place_of(whole, first_key) : next.count;
    for (int64_t n = 0; n < own.costs.count; n++)
        CHECK(own.costs.items[n] == costs[first + n]);

    const struct census census = partition_census(
        (struct holding){&next.grid, own.leaves.items, own.costs.items, own.leaves.count, 1});
    CHECK(census.all.changes == comm_size());
    struct partition partition;
    partition_plan(&partition, &census, tolerance);
    check_share(&partition, &next, costs, first, own.leaves.count, tolerance);
    int64_t received = 0;
    struct leaf *leaves = partition_deliver(&partition, own.leaves.items, own.leaves.count,
                                            sizeof *leaves, &received);
    CHECK(received == partition.share.count);
    tree_take(part, new_owners_mesh(&partition, &part->mesh, &part->neighbours, leaves,
                                    census.all.cells));
    check_neighbours(part, whole);
    note_most(&seen.most_owners, part->mesh.owners.count);
    note_most(&seen.most_cells, next.count);
    partition_free(&partition);
    void *used[] = {changes, own.leaves.items, own.costs.items, all.costs.items, costs};
    for (int n = 0; n < COUNT_OF(used); n++)
        free(used[n]);
}

static struct mesh read_rows(const struct mesh *whole, int64_t first, int64_t count)
{
    struct leaf *leaves = allocate(count, sizeof *leaves);
    memcpy(leaves, whole->leaves + first, (size_t)count * sizeof *leaves);
    struct mesh mesh;
    mesh_init(&mesh, &whole->grid, leaves, count);
    return mesh;
}

/* As a resume does it. */
static void resume(struct tree *part, const struct tree *whole)
{
    const int64_t total = whole->mesh.count;
    const int64_t first = mesh_share_start(total, comm_rank(), comm_size());
    const int64_t count = mesh_share_start(total, comm_rank() + 1, comm_size()) - first;
    struct mesh equal = read_rows(&whole->mesh, first, count);
    struct partition partition;
    cell_cost_partition(&partition, &equal);
    int32_t *costs = cell_costs(&whole->mesh, &whole->neighbours);
    if (total > grid_base_count(&equal.grid))
        check_share(&partition, &whole->mesh, costs, first, count, 0.0);
    else
        CHECK(partition.share.first == first && partition.share.count == count);
    tree_take(part, read_rows(&whole->mesh, partition.share.first, partition.share.count));
    check_neighbours(part, whole);
    free(costs);
    partition_free(&partition);
    mesh_free(&equal);
}

/* From far fewer cells than ranks, up to `most_cells`. */
static struct grid random_grid(int trial, int most_cells, uint64_t *seed)
{
    struct grid grid = {.dimensions = 1 + trial % 3, .levels = 2 + random_below(seed, 3)};
    const int along = (int)pow(trial % 2 ? most_cells : 30, 1.0 / grid.dimensions);
    for (int axis = 0; axis < grid.dimensions; axis++) {
        grid.upper[axis] = (double)(grid.cells[axis] = along - random_below(seed, along / 3 + 1));
        if (random_below(seed, 2)) {
            grid.boundary[face_number(axis, LOW)] = BOUNDARY_OUTFLOW;
            grid.boundary[face_number(axis, HIGH)] = BOUNDARY_REFLECT;
        }
    }
    grid_init(&grid);
    return grid;
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    CHECK(argc == 3);
    uint64_t seed = (uint64_t)comm_size();
    for (int trial = 0; trial < strtol(argv[1], NULL, 10); trial++) {
        const struct grid grid = random_grid(trial, (int)strtol(argv[2], NULL, 10), &seed);
        struct tree part = {0}, whole = {0};
        struct mesh mesh;
        mesh_init_base(&mesh, &grid, 0, 1);
        tree_take(&whole, mesh);
        resume(&part, &whole);
        mesh_init_base(&mesh, &grid, comm_rank(), comm_size());
        tree_take(&part, mesh);
        check_neighbours(&part, &whole);
        for (int round = 0; round < ROUNDS; round++) {
            adapt(&part, &whole, random_below(&seed, 2) ? 0.02 : INFINITY, &seed);
            if (round == ROUNDS / 2)
                resume(&part, &whole);
        }
        tree_free(&part);
        tree_free(&whole);
    }
    const int64_t figures[] = {comm_max(seen.evened),     comm_sum(seen.mended),
                               comm_sum(seen.empty),      comm_max(seen.merges),
                               seen.most_cells,           comm_max(seen.most_owners),
                               comm_max(seen.most_pieces)};
    static const char *const names[] = {"evened", "mended", "empty", "merges",
                                        "cells",  "owners", "pieces"};
    for (int n = 0; comm_is_root() && n < COUNT_OF(names); n++)
        printf("%s %" PRId64 "\n", names[n], figures[n]);
    MPI_Finalize();
    return 0;
}
