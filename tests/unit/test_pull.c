/* The kernels of self-gravity. */
#include <string.h>

#include "src/util/memory.h"
#include "tests/unit/batches.h"

#define SIZE 0.5

static struct batch before, after, tally;
static float patterns[3][MAX_DIMENSIONS * MAX_MODES * MAX_LANES];
static double momentum[MAX_DIMENSIONS * MAX_LANES];

static struct pull fill_batch(struct kernel_case *c)
{
    for (int lane = 0; lane < c->layout.lanes; lane++)
        put_cell(c->layout, before.w, lane, random_cell(c, random_state(c), 0.3).w);
    for (int n = 0; n < 3 * COUNT_OF(patterns[0]); n++)
        patterns[n % 3][n / 3] = (float)random_between(&c->seed, -0.1, 0.1);
    memset(momentum, 0, sizeof momentum);
    after = before;
    return (struct pull){{patterns[0], patterns[1]}, {0.7, -0.4}, momentum, 0.3, NULL, patterns[2]};
}

/* The modes of rho a and (m + lead rho a) . a, where a is the pull times a factor. */
static struct plain_cell plain_force(const struct kernel_case *c, const struct pull *pull, int lane,
                                     double factor, double lead)
{
    const struct basis *basis = &c->scheme.basis;
    const struct plain_cell cell = cell_of(c, before.w, lane);
    struct plain_cell force = {0};
    struct plain_point points[MAX_POINTS];
    for (const struct plain_point *p = points, *end = p + plain_points(basis, -1, points); p < end;
         p++) {
        const struct plain_state s = plain_evaluate(&c->scheme, &cell, p->xi);
        for (int j = 0; j < basis->dimensions; j++) {
            double a = 0.0;
            for (int n = 0; n < 2 * basis->modes; n++)
                a += factor * pull->weight[n % 2] * plain_mode(basis, n / 2, p->xi, -1) *
                     pull->pattern[n % 2][(j * basis->modes + n / 2) * c->layout.lanes + lane];
            for (int m = 0; m < basis->modes; m++) {
                const double test = p->weight * plain_mode(basis, m, p->xi, -1) * a;
                force.w[(MOM_X + j) * basis->modes + m] += test * s.u[RHO];
                if (c->scheme.equations.has_energy)
                    force.w[scheme_energy_row(&c->scheme) * basis->modes + m] +=
                        test * (s.u[MOM_X + j] + lead * s.u[RHO] * a);
            }
        }
    }
    return force;
}

static void check_gain(const struct kernel_case *c, int lane, const struct plain_cell *force,
                       double per_force)
{
    for (int w = 0; w < c->layout.cell_size; w++)
        assert_near(cell_of(c, after.w, lane).w[w], cell_of(c, before.w, lane).w[w] + force->w[w],
                    1e-12);
    for (int j = 0; j < c->scheme.basis.dimensions; j++)
        assert_near(momentum[j * c->layout.lanes + lane],
                    per_force * force->w[(ptrdiff_t)(MOM_X + j) * c->scheme.basis.modes], 1e-12);
}

static void check_rates(struct kernel_case *c)
{
    const struct pull pull = fill_batch(c);
    const int lane = random_below(&c->seed, c->layout.lanes);
    const struct plain_cell force = plain_force(c, &pull, lane, 1.0, 0.0);
    c->kernels->add_pull(
        &c->scheme, &(struct cell_batch){.coefficients = before.w, .cell_size = cell_sizes(SIZE)},
        &pull, after.w);
    check_gain(c, lane, &force, pull.duration / SIZE);
}

static void check_kick(struct kernel_case *c)
{
    const struct pull pull = fill_batch(c);
    const int lane = random_below(&c->seed, c->layout.lanes);
    const struct plain_cell force = plain_force(c, &pull, lane, pull.duration / SIZE, 0.5);
    c->kernels->kick(&c->scheme, cell_sizes(SIZE), &pull, after.w);
    check_gain(c, lane, &force, 1.0);
}

/* The rates move some mass, and a limiter flattens it. In lane 0 the mean changes too. Lane 1 has
 * lost heat, so it cannot pay, and the others have gained some. */
static void check_lifting(struct kernel_case *c)
{
    static struct batch rates;
    const int64_t lanes = c->layout.lanes, modes = c->scheme.basis.modes;
    if (!c->scheme.equations.has_energy)
        return;
    struct pull pull = fill_batch(c);
    pull.unexplained = tally.w;
    pull.weight[0] = 1e-2;
    memset(&rates, 0, sizeof rates);
    double work[MAX_LANES] = {0};
    for (int64_t n = 0; n < modes * lanes; n++) {
        rates.w[n] = (real)random_between(&c->seed, -0.01, 0.01);
        const double moved = before.w[n] + pull.duration / SIZE * rates.w[n];
        after.w[n] = (real)(n > 0 && n < lanes ? moved : 0.5 * moved);
        work[n % lanes] += n < lanes ? 0.0 : -0.5 * moved * pull.weight[0] * pull.potential[n];
    }
    const int64_t energy = scheme_energy_row(&c->scheme) * modes * lanes;
    for (int64_t lane = 0; lane < lanes; lane++)
        after.w[energy + lane] *= (real)(lane == 1 ? 0.5 : 2.0);
    const struct batch unpaid = after;
    c->kernels->note_density(&c->scheme, &pull, before.w);
    c->kernels->add_pull(
        &c->scheme, &(struct cell_batch){.coefficients = before.w, .cell_size = cell_sizes(SIZE)},
        &pull, rates.w);
    c->kernels->pay_for_lifting(&c->scheme, &pull, after.w);
    work[0] = 0.0;
    work[1] = fmin(work[1], 0.0);
    for (int64_t lane = 0; lane < lanes; lane++)
        assert_near(after.w[energy + lane], unpaid.w[energy + lane] - work[lane], 1e-12);
}

enum { CELLS = 40, TARGETS = 11, WIDTH = 3, TERMS = 4, STRIDE = 64 };

/* Both precisions hold the same numbers. */
static struct numbers_in_both {
    alignas(MAX_VECTOR_BYTES) double doubles[TERMS * MAX_MODES * STRIDE];
    float floats[TERMS * MAX_MODES * STRIDE];
} matrices, x, y;

static void *fill(struct numbers_in_both *numbers, bool is_double, uint64_t *seed)
{
    for (int n = 0; n < COUNT_OF(numbers->floats); n++)
        numbers->doubles[n] = numbers->floats[n] = (float)random_between(seed, -1.0, 1.0);
    return is_double ? (void *)numbers->doubles : numbers->floats;
}

static void check_stencil(struct kernel_case *c)
{
    const int modes = c->scheme.basis.modes, stride = stencil_stride(modes);
    for (int trial = 0; modes > 1 && trial < 4; trial++) {
        const bool is_double = trial % 2, has_base = trial / 2;
        const struct stencil stencil = {
            modes, TERMS, is_double, {1, 0, 2, 1}, fill(&matrices, is_double, &c->seed)};
        int32_t items[TARGETS * WIDTH];
        for (int n = 0; n < COUNT_OF(items); n++)
            items[n] = n % WIDTH ? random_below(&c->seed, CELLS) : 2 * (n / WIDTH);
        const void *source = fill(&x, is_double, &c->seed);
        void *target = fill(&y, is_double, &c->seed);
        c->kernels->apply_stencil(&stencil, (struct stencil_job){items, TARGETS, WIDTH, source,
                                                                 has_base ? source : NULL, target});
        for (int n = 0; n < CELLS * modes; n++) {
            const int cell = n / modes;
            const bool is_target = cell % 2 == 0 && cell < 2 * TARGETS;
            double expected = is_target   ? has_base * x.doubles[n]
                              : is_double ? y.floats[n]
                                          : y.doubles[n];
            for (int k = 0; is_target && k < TERMS * modes; k++)
                expected += matrices.doubles[k * stride + n % modes] *
                            x.doubles[items[cell / 2 * WIDTH + stencil.source[k / modes]] * modes +
                                      k % modes];
            assert_near(is_double ? y.doubles[n] : y.floats[n], expected, is_double ? 1e-12 : 1e-4);
        }
    }
}

KERNEL_TEST(a_pull_adds_its_force_and_work, check_rates)
KERNEL_TEST(a_kick_leaves_the_heat_alone, check_kick)
KERNEL_TEST(the_heat_pays_for_mass_that_a_limiter_lifts, check_lifting)
KERNEL_TEST(stencils_match_their_sums, check_stencil)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pull_adds_its_force_and_work),
        cmocka_unit_test(a_kick_leaves_the_heat_alone),
        cmocka_unit_test(the_heat_pays_for_mass_that_a_limiter_lifts),
        cmocka_unit_test(stencils_match_their_sums)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
