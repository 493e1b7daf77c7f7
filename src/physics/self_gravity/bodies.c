#include "src/physics/self_gravity/bodies.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "src/physics/self_gravity/poisson/modes.h"
#include "src/physics/self_gravity/sphere.h"
#include "src/util/exact_sum.h"

static bool is_in_box(const struct grid *grid, const double position[3])
{
    bool is_in = true;
    for (int axis = 0; axis < 3; axis++)
        is_in &= position[axis] >= grid->lower[axis] && position[axis] <= grid->upper[axis];
    return is_in;
}

static int64_t level_at(const struct mesh *leaves, const double position[3])
{
    const struct grid *grid = &leaves->grid;
    int64_t index[MAX_DIMENSIONS];
    if (!is_in_box(grid, position))
        return -1;
    for (int axis = 0; axis < 3; axis++)
        index[axis] =
            (int64_t)fmin((position[axis] - grid->lower[axis]) / grid_cell_size(grid, grid->levels),
                          (double)(grid->cells[axis] << grid->levels) - 1.0);
    const uint64_t key = leaf_at(grid, grid->levels, index).key;
    return leaves->count > 0 && mesh_owns(leaves, key)
               ? leaves->leaves[leaves_find(leaves->leaves, leaves->count, key, 0)].level
               : -1;
}

void bodies_find_levels(struct bodies *bodies, const struct mesh *leaves)
{
    const int64_t count = bodies->list.count;
    if (count == 0)
        return;
    int64_t *levels = allocate(count, sizeof *levels);
    for (int64_t n = 0; n < count; n++)
        levels[n] = level_at(leaves, bodies->list.items[n].position);
    MPI_Allreduce(MPI_IN_PLACE, levels, (int)count, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    for (int64_t n = 0; n < count; n++)
        bodies->list.items[n].level = levels[n];
    free(levels);
}

void bodies_kick(struct bodies *bodies, double duration)
{
    for (struct body *b = bodies->list.items; b < bodies->list.items + bodies->list.count; b++)
        for (int axis = 0; axis < 3; axis++) {
            b->velocity[axis] += duration * b->pull[axis];
            bodies->momentum[axis] += b->mass * duration * b->pull[axis];
        }
}

/* The part of a cloud that lies in one of this rank's cells. */
struct piece_of_cloud {
    int64_t body, node;
    int tier;
    double modes[MAX_MODES];
};

enum { WEIGHT, PULL, SUMS = PULL + 3 };

struct spreading {
    const struct multigrid *multigrid;
    const struct potential *gas;
    const double *elapsed;
    int64_t body;
    double radius;
    struct exact_sum *sums; /* [body][SUMS] */
    LIST_OF(struct piece_of_cloud) pieces;
};

static void project_cloud(const struct basis *basis, const double offset[3], double size,
                          double radius, double *modes)
{
    double squares[3][MAX_ORDER] = {0}, values[MAX_POINTS];
    const int n = basis->order;
    for (int axis = 0; axis < 3; axis++)
        for (int q = 0; q < n; q++) {
            const double x = (offset[axis] + 0.5 * size * gauss_point(n, q).node) / radius;
            squares[axis][q] = x * x;
        }
    for (int q = 0; q < basis->points; q++) {
        const double inside =
            1.0 - squares[0][q % n] - squares[1][q / n % n] - squares[2][q / n / n];
        values[q] = inside > 0.0 ? inside * inside : 0.0;
    }
    modes_from_points(basis, values, modes);
}

static void weigh(struct spreading *s, const struct piece_of_cloud *piece)
{
    const struct basis *basis = s->multigrid->basis;
    const int tier = piece->tier;
    const int64_t node = piece->node;
    const double size = s->multigrid->tiers.of[tier].size, volume = size * size * size;
    *LIST_APPEND(s->pieces) = *piece;
    double potential[MAX_MODES];
    for (int64_t m = 0, at = node * basis->modes; m < basis->modes; m++, at++)
        potential[m] = s->gas->value[at] + s->elapsed[tier] * s->gas->rate[at];
    struct exact_sum *sums = s->sums + s->body * SUMS;
    exact_sum_add(&sums[WEIGHT], volume * piece->modes[0]);
    for (int axis = 0; axis < 3; axis++)
        exact_sum_add(
            &sums[PULL + axis],
            -volume / size *
                modes_times_derivative(&s->multigrid->derivatives[axis], piece->modes, potential));
}

static void spread(const struct near_cell *cell, void *context)
{
    struct spreading *s = context;
    const struct tree *tree = &s->multigrid->tree;
    const int tier = tree->tiers->base + cell->level;
    struct piece_of_cloud piece = {s->body, tree_find_own(tree, tier, cell->place), .tier = tier};
    if (tree->nodes.items[piece.node].kind != NODE_LEAF)
        return;
    project_cloud(s->multigrid->basis, cell->offset, tree->tiers->of[tier].size, s->radius,
                  piece.modes);
    weigh(s, &piece);
}

/* Beyond the box a body is a point in one empty cell, which is as wide as a cloud. */
static void place_point(struct spreading *s, const double position[3])
{
    const struct tree *tree = &s->multigrid->tree;
    const struct basis *basis = s->multigrid->basis;
    for (int tier = tree->tiers->outermost; tier <= tree->finest; tier++) {
        struct place place;
        double phi[3][MAX_ORDER];
        for (int axis = 0; axis < 3; axis++) {
            const double at =
                (position[axis] - tree->tiers->grid.lower[axis]) / tree->tiers->of[tier].size;
            const double x = 2.0 * (at - floor(at)) - 1.0;
            place.at[axis] = (int32_t)fmax(-INT32_MAX, fmin(floor(at), INT32_MAX));
            memcpy(phi[axis], (double[MAX_ORDER])LEGENDRE_VALUES(x), sizeof phi[axis]);
        }
        struct piece_of_cloud piece = {s->body, tree_find_own(tree, tier, place), .tier = tier};
        if (tree->nodes.items[piece.node].kind != NODE_LEAF)
            continue;
        for (int m = 0; m < basis->modes; m++)
            piece.modes[m] = phi[0][basis->degree[m][0]] * phi[1][basis->degree[m][1]] *
                             phi[2][basis->degree[m][2]];
        weigh(s, &piece);
    }
}

void bodies_leave_mesh(struct multigrid *multigrid, int first)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes;
    memset(multigrid->source + tree->first[first] * modes, 0,
           (size_t)((tree->first[tree->finest + 1] - tree->first[first]) * modes) * sizeof(double));
}

static void deposit(const struct spreading *s, const struct bodies *bodies, const double *totals,
                    int first)
{
    const int64_t modes = s->multigrid->basis->modes;
    double *source = s->multigrid->source;
    for (const struct piece_of_cloud *p = s->pieces.items; p < s->pieces.items + s->pieces.count;
         p++)
        for (int64_t m = 0; p->tier >= first && p->modes[0] > 0.0 && m < modes; m++)
            source[p->node * modes + m] +=
                bodies->list.items[p->body].mass / totals[p->body * SUMS + WEIGHT] * p->modes[m];
}

void bodies_meet_mesh(struct bodies *bodies, struct multigrid *multigrid,
                      const struct potential *gas, double constant, int first,
                      const double *elapsed)
{
    const struct grid *grid = &multigrid->tiers.grid;
    const int64_t count = bodies->list.count;
    struct spreading s = {.multigrid = multigrid,
                          .gas = gas,
                          .elapsed = elapsed,
                          .sums = allocate(count * SUMS, sizeof *s.sums)};
    for (; s.body < count; s.body++) {
        const struct body *body = &bodies->list.items[s.body];
        if (body->level < 0 || !is_in_box(grid, body->position)) {
            place_point(&s, body->position);
            continue;
        }
        for (int level = body_coarsest(body); level <= body_finest(grid, body); level++) {
            s.radius = body_radius(bodies, grid, body);
            sphere_visit(grid, level, body->position, s.radius, spread, &s);
        }
    }
    double *totals = exact_sum_table_totals(s.sums, count * SUMS);
    for (int64_t n = 0; n < count; n++) {
        struct body *body = &bodies->list.items[n];
        const double *of = totals + n * SUMS;
        if (of[WEIGHT] == 0.0)
            potential_far_pull(&multigrid->tiers, constant * gas->mass, body->position, body->pull);
        for (int axis = 0; of[WEIGHT] > 0.0 && axis < 3; axis++)
            body->pull[axis] = of[PULL + axis] / of[WEIGHT];
    }
    bodies_leave_mesh(multigrid, first);
    deposit(&s, bodies, totals, first);
    free(totals);
    free(s.sums);
    free(s.pieces.items);
}
