/* A cycle restricts the leaves' defect to all tiers, and then finds the correction from the
 * coarsest tier up, with Gauss-Seidel sweeps by colour. No cell's result depends on the ranks. */
#include "src/physics/self_gravity/poisson/multigrid.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

enum { SWEEPS = 4, COARSEST_SWEEPS = 12, ITEMS_OF_TASK = 512 };

/* A guess from the last steps stays stable only if each solve shrinks its error well. */
enum { LEAST_CYCLES = 2 };

/* A hanging face is stiffer than the coarse tier takes it to be, so a cycle overshoots there. From
 * the third on, every other one is therefore cut short. */
#define DAMPING 0.6

/* What counts as round-off in a correction's modes: these fractions of the potential, and of what
 * the mean source would give across the box. */
#define NOISE_OF_POTENTIAL 1e-12
#define NOISE_OF_SOURCE 1e-14

/* A level's force counts as at least this fraction of the next coarser level's. */
#define LEAST_FORCE 0.01

void multigrid_init(struct multigrid *multigrid, const struct grid *grid, const struct basis *basis,
                    const struct kernels *kernels)
{
    multigrid->basis = basis;
    multigrid->kernels = kernels;
    for (int axis = 0; axis < basis->dimensions; axis++)
        derivative_init(&multigrid->derivatives[axis], basis, axis);
    tiers_init(&multigrid->tiers, grid, basis->order);
    for (int tier = 0; tier < multigrid->tiers.count; tier++) {
        const int folded = multigrid->tiers.of[tier].folded;
        if (!multigrid->operators[folded])
            multigrid->operators[folded] = operators_make(basis, folded);
    }
}

static int64_t numbers_of(const struct multigrid *multigrid)
{
    return multigrid->tree.nodes.count * multigrid->basis->modes + STENCIL_PADDING;
}

double *multigrid_make_array(const struct multigrid *multigrid)
{
    return allocate(numbers_of(multigrid), sizeof(double));
}

static void forget_mesh(struct multigrid *multigrid)
{
    wiring_free(&multigrid->wiring);
    tree_free(&multigrid->tree);
    free(multigrid->potential);
    free(multigrid->source);
    free(multigrid->result);
    free(multigrid->defect);
    free(multigrid->correction);
}

void multigrid_set_mesh(struct multigrid *multigrid, const struct mesh *mesh)
{
    forget_mesh(multigrid);
    tree_init(&multigrid->tree, &multigrid->tiers, mesh);
    wiring_init(&multigrid->wiring, &multigrid->tree);
    multigrid->potential = multigrid_make_array(multigrid);
    multigrid->source = multigrid_make_array(multigrid);
    multigrid->result = multigrid_make_array(multigrid);
    multigrid->defect = allocate(numbers_of(multigrid), sizeof(float));
    multigrid->correction = allocate(numbers_of(multigrid), sizeof(float));
}

void multigrid_free(struct multigrid *multigrid)
{
    forget_mesh(multigrid);
    for (int n = 0; n < COUNT_OF(multigrid->operators); n++)
        operators_free(multigrid->operators[n]);
}

static const struct operators *operators_of(const struct multigrid *multigrid, int tier)
{
    return multigrid->operators[multigrid->tiers.of[tier].folded];
}

/* One stencil's arrays, for the cells under which no leaf is coarser than the `first` tier. */
struct applying {
    const struct multigrid *multigrid;
    int first;
    const void *x, *base;
    void *y;
};

static void apply(struct applying a, const struct stencil *stencil, const struct item_list *list)
{
    const int64_t count =
        stencil->terms > 0 ? item_list_within(list, &a.multigrid->tree, a.first) : 0;
    if (count > CELLS_WORTH_THREADS) {
#pragma omp parallel for
        for (int64_t done = 0; done < count; done += ITEMS_OF_TASK)
            a.multigrid->kernels->apply_stencil(
                stencil,
                (struct stencil_job){list->items + done * list->width,
                                     count - done < ITEMS_OF_TASK ? count - done : ITEMS_OF_TASK,
                                     list->width, a.x, a.base, a.y});
    } else if (count > 0) {
        a.multigrid->kernels->apply_stencil(
            stencil, (struct stencil_job){list->items, count, list->width, a.x, a.base, a.y});
    }
}

static void apply_on_faces(struct applying a, const struct stencil stencils[][MAX_CHILDREN],
                           const struct item_list lists[][MAX_CHILDREN])
{
    a.base = a.y;
    for (int face = 0; face < MAX_FACES; face++)
        for (int child = 0; child < MAX_CHILDREN; child++)
            if (lists[face][child].count > 0)
                apply(a, &stencils[face][child], &lists[face][child]);
}

enum { LAPLACIAN = -1 };

static const struct composite *composite_of(const struct multigrid *multigrid, int tier, int axis)
{
    const struct operators *operators = operators_of(multigrid, tier);
    return axis == LAPLACIAN ? &operators->laplacian : &operators->gradient[axis];
}

static int first_with_leaves(const struct multigrid *multigrid, int first)
{
    return first > multigrid->tiers.outermost ? first : multigrid->tiers.outermost;
}

static void apply_composite(struct applying a, int axis)
{
    const struct multigrid *multigrid = a.multigrid;
    for (int tier = first_with_leaves(multigrid, a.first); tier <= multigrid->tree.finest; tier++) {
        const struct tier_wiring *lists = &multigrid->wiring.of[tier];
        const struct composite *composite = composite_of(multigrid, tier, axis);
        apply(a, &composite->regular, &lists->gas);
        if (axis == LAPLACIAN)
            apply(a, &composite->regular, &lists->empty);
        apply_on_faces(a, composite->to_fine, lists->to_fine);
        if (tier < multigrid->tree.finest)
            apply_on_faces(a, composite_of(multigrid, tier + 1, axis)->to_coarse, lists->to_coarse);
    }
}

void multigrid_share(struct multigrid *multigrid, double *array, int first)
{
    const int64_t bytes = multigrid->basis->modes * (int64_t)sizeof *array;
    for (int tier = first_with_leaves(multigrid, first); tier <= multigrid->tree.finest; tier++)
        for (int reach = tier > multigrid->tiers.outermost ? COARSER : BESIDE; reach < REACHES;
             reach++)
            import_run(&multigrid->wiring.imports[tier][reach], array, array, bytes);
}

void multigrid_differentiate(struct multigrid *multigrid, const double *array, int axis, int first)
{
    apply_composite((struct applying){multigrid,
                                      first > multigrid->tiers.base ? first : multigrid->tiers.base,
                                      array, NULL, multigrid->result},
                    axis);
}

static void import_floats(struct multigrid *multigrid, int tier, enum reach reach, float *array)
{
    import_run(&multigrid->wiring.imports[tier][reach], array, array,
               multigrid->basis->modes * (int64_t)sizeof *array);
}

static void find_defect(struct multigrid *multigrid, struct solving solving)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes, end = tree->first[tree->finest + 1] * modes;
    const int64_t start = tree->first[first_with_leaves(multigrid, solving.first)] * modes;
    const double per_scale = 1.0 / solving.scale, *result = multigrid->result;
    float *defect = multigrid->defect;
    multigrid_share(multigrid, multigrid->potential, solving.first);
    apply_composite((struct applying){multigrid, solving.first, multigrid->potential,
                                      multigrid->source, multigrid->result},
                    LAPLACIAN);
#pragma omp parallel for simd if (end - start > modes * CELLS_WORTH_THREADS)
    for (int64_t n = start; n < end; n++)
        defect[n] = (float)(per_scale * result[n]);
}

static void restrict_defect(struct multigrid *multigrid, int tier, int first)
{
    import_floats(multigrid, tier, FINER, multigrid->defect);
    for (int lone = 0; lone < MAX_CHILDREN; lone++)
        apply((struct applying){multigrid, first, multigrid->defect, NULL, multigrid->defect},
              &operators_of(multigrid, tier + 1)->restriction[lone],
              &multigrid->wiring.of[tier].restriction[lone]);
}

static void prolong_correction(struct multigrid *multigrid, int tier, int first)
{
    const struct operators *operators = operators_of(multigrid, tier);
    const struct tier_wiring *lists = &multigrid->wiring.of[tier];
    float *correction = multigrid->correction;
    import_floats(multigrid, tier, COARSER, correction);
    for (int lone = 0; lone < MAX_CHILDREN; lone++)
        for (int child = 0; child < MAX_CHILDREN; child++)
            if (lists->prolong[lone][child].count > 0)
                apply((struct applying){multigrid, first, correction, NULL, correction},
                      &operators->prolong[lone][child], &lists->prolong[lone][child]);
    apply_on_faces((struct applying){multigrid, first, correction, NULL, multigrid->defect},
                   operators->to_fine, lists->to_fine);
}

static void relax(struct multigrid *multigrid, int tier, int first, int sweeps)
{
    const struct operators *operators = operators_of(multigrid, tier);
    const struct item_list *colours = multigrid->wiring.of[tier].colours;
    const int count = multigrid->tiers.of[tier].colours;
    for (int colour = 0; colour < count; colour++)
        apply((struct applying){multigrid, first, multigrid->defect, NULL, multigrid->defect},
              &operators->invert, &colours[colour]);
    for (int n = 0; n < sweeps * count; n++) {
        import_floats(multigrid, tier, BESIDE, multigrid->correction);
        apply((struct applying){multigrid, first, multigrid->correction, multigrid->defect,
                                multigrid->correction},
              &operators->relax, &colours[n % count]);
    }
}

/* The largest in a tier's gas: the correction's modes but the mean, the potential's, and its mean.
 */
enum { OF_CORRECTION, OF_FORCE, OF_MEAN, NORMS };

static void correct(struct multigrid *multigrid, const struct item_list *leaves, double scale,
                    double norms[NORMS])
{
    const int64_t modes = multigrid->basis->modes;
    double change = 0.0, force = 0.0, mean = 0.0;
#pragma omp parallel for reduction(max                                                             \
                                   : change, force, mean) if (leaves->count > CELLS_WORTH_THREADS)
    for (int64_t n = 0; n < leaves->count; n++) {
        double *potential = multigrid->potential + leaves->items[n * leaves->width] * modes;
        const float *correction = multigrid->correction + leaves->items[n * leaves->width] * modes;
        double changes = 0.0, forces = 0.0;
        potential[0] += scale * correction[0];
        for (int64_t m = 1; m < modes; m++) {
            potential[m] += scale * correction[m];
            changes += fabsf(correction[m]);
            forces += fabs(potential[m]);
        }
        change = changes <= change ? change : isnan(changes) ? INFINITY : changes;
        force = forces > force ? forces : force;
        mean = fabs(potential[0]) > mean ? fabs(potential[0]) : mean;
    }
    memcpy(norms, (double[NORMS]){scale * change, force, mean}, sizeof(double[NORMS]));
}

/* The cells that take no part in a cycle count as zeros in it. */
static void clear_correction(struct multigrid *multigrid, int tier, int first)
{
    const struct tree *tree = &multigrid->tree;
    const int64_t modes = multigrid->basis->modes;
    if (tier >= first) {
        memset(multigrid->correction + tree->first[tier] * modes, 0,
               (size_t)((tree->first[tier + 1] - tree->first[tier]) * modes) * sizeof(float));
        return;
    }
    for (int colour = 0; colour < MAX_COLOURS; colour++) {
        const struct item_list *list = &multigrid->wiring.of[tier].colours[colour];
        for (int64_t n = 0, count = item_list_within(list, tree, first); n < count; n++)
            memset(multigrid->correction + list->items[n * list->width] * modes, 0,
                   (size_t)modes * sizeof(float));
    }
}

/* The tiers below the outermost misplace its boundary, and those below an odd ring stretch it. That
 * tells most on small ones, which therefore rely on their own sweeps. */
static int sweeps_of(const struct tiers *tiers, int tier)
{
    const struct tier *of = &tiers->of[tier];
    const bool is_misfit = tier <= tiers->outermost && (tiers->isolated || of->colours > 2);
    return tier == 0 || (is_misfit && tier_cells(of) < CELLS_WORTH_THREADS) ? COARSEST_SWEEPS
                                                                            : SWEEPS;
}

static void cycle(struct multigrid *multigrid, struct solving solving, double weight,
                  double norms[][NORMS])
{
    const int finest = multigrid->tree.finest, first = solving.first;
    int coarsest = first;
    while (coarsest > 0 && multigrid->wiring.deepest[coarsest - 1] >= first)
        coarsest--;
    find_defect(multigrid, solving);
    for (int tier = finest - 1; tier >= coarsest; tier--)
        restrict_defect(multigrid, tier, first);
    for (int tier = coarsest; tier <= finest; tier++) {
        if (tier > coarsest)
            prolong_correction(multigrid, tier, first);
        relax(multigrid, tier, first, sweeps_of(&multigrid->tiers, tier));
    }
    for (int tier = coarsest; tier <= finest; tier++) {
        if (tier >= first) {
            correct(multigrid, &multigrid->wiring.of[tier].empty, weight * solving.scale,
                    norms[tier]);
            correct(multigrid, &multigrid->wiring.of[tier].gas, weight * solving.scale,
                    norms[tier]);
        }
        clear_correction(multigrid, tier, first);
    }
}

/* The last correction over what the tolerance allows, on the worst level. */
static double excess_of(const struct multigrid *multigrid, struct solving solving,
                        double norms[][NORMS])
{
    const double side = grid_longest_side(&multigrid->tiers.grid);
    double excess = 0.0, force = 0.0;
    for (int tier = multigrid->tiers.base; tier <= multigrid->tree.finest; tier++) {
        force = fmax(norms[tier][OF_FORCE], 0.5 * LEAST_FORCE * force);
        const double allowed =
            solving.tolerance * force + NOISE_OF_POTENTIAL * norms[tier][OF_MEAN] +
            NOISE_OF_SOURCE * solving.scale * multigrid->tiers.of[tier].size / side;
        excess = isinf(norms[tier][OF_CORRECTION])
                     ? INFINITY
                     : fmax(excess, norms[tier][OF_CORRECTION] / allowed);
    }
    return excess;
}

int64_t multigrid_solve(struct multigrid *multigrid, struct solving solving)
{
    const bool has_hanging = multigrid->tree.finest > multigrid->tiers.outermost;
    for (int64_t cycles = 1; cycles <= solving.most_cycles; cycles++) {
        double norms[MAX_TIERS][NORMS] = {0};
        const double weight = has_hanging && cycles > LEAST_CYCLES && cycles % 2 ? DAMPING : 1.0;
        cycle(multigrid, solving, weight, norms);
        if (cycles < LEAST_CYCLES)
            continue;
        MPI_Allreduce(MPI_IN_PLACE, norms, (multigrid->tree.finest + 1) * NORMS, MPI_DOUBLE,
                      MPI_MAX, MPI_COMM_WORLD);
        const double excess = excess_of(multigrid, solving, norms) / weight;
        if (excess <= 1.0 || isinf(excess))
            return excess <= 1.0 ? cycles : 0;
    }
    return 0;
}
