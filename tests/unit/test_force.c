/* The random process, and the kernels of the driving force and the curls. */
#include <stdlib.h>
#include <string.h>

#include "src/app/run/run.h"
#include "src/params/sections/read.h"
#include "src/physics/driving/band.h"
#include "src/physics/driving/forcing_modes.h"
#include "src/util/machine/machine.h"
#include "src/util/text.h"
#include "tests/unit/batches.h"

static struct config config;

static void configure(const char *cells, const char *settings)
{
    char *text = text_format("problem.name=turbulence\nmesh.cells=%s\n%s", cells, settings);
    struct error error = {0};
    config_free(&config);
    assert_true(config_parse(&config, "test", text, strlen(text), (struct overrides){0}, &error));
    free(text);
}

/* Means over the box and over time of the force of a process whose correlation time is 1. */
struct force_statistics {
    double variance, compressive, lagged, shell[8];
};

static struct force_statistics sample_force(void)
{
    enum { SAMPLES = 1200, MOST_WAVES = 400 };
    static double before[MOST_WAVES][3][2];
    struct force_statistics found = {0};
    struct ornstein_uhlenbeck process;
    ornstein_uhlenbeck_init(&process, &config, 0.0, 1.0);
    assert_true(process.count <= MOST_WAVES);
    for (int sample = 0; sample <= SAMPLES; sample++) {
        double weight[2];
        ornstein_uhlenbeck_advance(&process, 0.03 + sample, weight); /* between two updates */
        for (int n = 0; n < 2 * process.count; n++) {
            const int w = n / 2, part = n % 2;
            double k[3], along = 0.0, square = 0.0;
            band_variance(&config, process.waves[0][w].n, k);
            const double size = sqrt(k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
            for (int axis = 0; axis < 3; axis++) {
                const double a = weight[0] * process.waves[0][w].amplitude[axis][part] +
                                 weight[1] * process.waves[1][w].amplitude[axis][part];
                found.lagged += sample ? 0.5 * a * before[w][axis][part] / SAMPLES : 0.0;
                before[w][axis][part] = a;
                along += a * k[axis] / size;
                square += a * a;
            }
            found.variance += 0.5 * square / (SAMPLES + 1);
            found.compressive += 0.5 * along * along / (SAMPLES + 1);
            found.shell[(int)(size + 0.5)] += 0.5 * square / (SAMPLES + 1);
        }
    }
    ornstein_uhlenbeck_free(&process);
    return found;
}

static void the_force_has_its_variance_memory_and_mixture(void **unused)
{
    (void)unused;
    for (int trial = 0; trial < 6; trial++) {
        const int dimensions = 2 + trial % 2;
        const double zeta = (double[]){0.0, 0.3, 1.0}[trial / 2];
        char *settings = text_format("driving.solenoidal=%g\ndriving.seed=%d", zeta, trial);
        configure(dimensions == 2 ? "8 8" : "8 8 8", settings);
        free(settings);
        const struct force_statistics found = sample_force();
        const double compressive =
            (1 - zeta) * (1 - zeta) / (1 - 2 * zeta + dimensions * zeta * zeta);
        const double correlation_time = -1.0 / log(found.lagged / found.variance);
        print_message(
            "%dD, zeta %g: variance %.3f, correlation time %.3f, compressive %.3f of %.3f\n",
            dimensions, zeta, found.variance, correlation_time, found.compressive / found.variance,
            compressive);
        assert_near(found.variance, 1.0, 0.04);
        assert_near(correlation_time, 1.0, 0.035);
        assert_near(found.compressive / found.variance, compressive, 0.01);
    }
}

static void the_force_has_its_spectrum(void **unused)
{
    (void)unused;
    static const char *const shapes[] = {"band", "power_law", "parabolic"};
    for (int n = 0; n < COUNT_OF(shapes); n++) {
        char *settings =
            text_format("driving.k_min=2.5\ndriving.k_max=5.5\ndriving.spectrum=%s", shapes[n]);
        configure("8 8 8", settings);
        free(settings);
        const struct force_statistics found = sample_force();
        double expected[8] = {0}, total = 0.0;
        for (int w = 0; w < 11 * 11 * 11; w++) {
            const int x = w % 11 - 5, y = w / 11 % 11 - 5, z = w / 121 - 5;
            const double k = sqrt(x * x + y * y + z * z);
            const double of_shell[] = {1.0, 1.0 / (k * k), 1.0 - pow((k - 4.0) / 1.5, 2)};
            if (k > 2.5 && k < 5.5) {
                expected[lround(k)] += of_shell[n] / (k * k);
                total += of_shell[n] / (k * k);
            }
        }
        for (int k = 0; k < 8; k++)
            assert_near(found.shell[k], expected[k] / total, 0.02 * expected[k] / total);
    }
}

static double force_at(const struct ornstein_uhlenbeck *process, int parity, int component,
                       const double x[3])
{
    double sum = 0.0;
    for (const struct force_wave *w = process->waves[parity];
         w < process->waves[parity] + process->count; w++) {
        double phase = 0.0;
        for (int axis = 0; axis < 3 && axis < config.grid.dimensions; axis++)
            phase += 2.0 * M_PI * w->n[axis] * x[axis] / config.grid.upper[axis];
        sum += w->amplitude[component][0] * cos(phase) - w->amplitude[component][1] * sin(phase);
    }
    return sum;
}

static void check_pattern_of_cell(const struct domain *domain,
                                  const struct ornstein_uhlenbeck *process,
                                  const struct forcing_modes *modes, int64_t cell, int parity,
                                  int component)
{
    static struct basis fine;
    const struct basis *basis = &domain->scheme->basis;
    const int64_t lanes = domain->layout.lanes;
    struct plain_point points[MAX_POINTS];
    double centre[3], expected[MAX_MODES] = {0};
    basis_init(&fine, basis->dimensions, MAX_ORDER);
    leaf_centre(&config.grid, domain->mesh.leaves[cell], centre);
    for (int q = 0, count = plain_points(&fine, -1, points); q < count; q++) {
        double x[3];
        for (int axis = 0; axis < 3; axis++)
            x[axis] = centre[axis] + 0.5 * domain->cell_size[cell] * points[q].xi[axis];
        const double value = force_at(process, parity, component, x);
        for (int m = 0; m < basis->modes; m++)
            expected[m] += points[q].weight * value * plain_mode(basis, m, points[q].xi, -1);
    }
    const float *pattern = forcing_modes_of_batch(modes, cell / lanes, parity);
    for (int m = 0; m < basis->modes; m++)
        assert_near(pattern[(component * basis->modes + m) * lanes + cell % lanes], expected[m],
                    1e-6);
}

static void patterns_are_the_projections_of_the_waves(void **unused)
{
    (void)unused;
    static const char *const isas[] = {
        [ISA_AVX512] = "avx512", [ISA_AVX2] = "avx2", [ISA_GENERIC] = "generic"};
    static struct run run;
    for (int n = 2 * ISA_AVX512; n < 2 * ISA_COUNT; n++) {
        if (!isa_name(n / 2))
            continue;
        char *settings = text_format(
            "%s\nmachine.isa=%s\namr.levels=1",
            n % 2 ? "mesh.upper=2 1 1\nscheme.order=3\namr.box_lower=0 0 0\namr.box_upper=.3 .3 .3"
                  : "mesh.upper=1 2\nscheme.order=5\namr.box_lower=0 0\namr.box_upper=.3 .3",
            isas[n / 2]);
        configure(n % 2 ? "10 5 5" : "7 14", settings);
        free(settings);
        assert_true(run_start(&run, &config, &(struct error){0}));
        struct ornstein_uhlenbeck process;
        struct forcing_modes modes = forcing_modes_add(&run.solution);
        ornstein_uhlenbeck_init(&process, &config, 0.0, 1.0);
        forcing_modes_update(&modes, &run.solution.domain, &process);
        for (int64_t cell = 0; cell < run.solution.domain.mesh.count; cell += 13)
            check_pattern_of_cell(&run.solution.domain, &process, &modes, cell, (int)cell % 2,
                                  (int)(cell / 2) % config.grid.dimensions);
        ornstein_uhlenbeck_free(&process);
        run_free(&run);
    }
}

static struct batch before, after;
static float patterns[2][3 * MAX_MODES * MAX_LANES];

static struct force fill_batch(struct kernel_case *c)
{
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const struct plain_cell cell = random_cell(c, random_state(c), 0.3);
        layout_put_cell(c->layout, before.w, lane, cell.w);
    }
    for (int n = 0; n < 2 * COUNT_OF(patterns[0]); n++)
        patterns[n % 2][n / 2] = (float)random_between(&c->seed, -0.1, 0.1);
    after = before;
    return (struct force){
        .pattern = {patterns[0], patterns[1]}, .weight = {0.7, -0.4}, .uniform = {0.1, 0.2, 0.3}};
}

static double acceleration(const struct kernel_case *c, const struct force *force, int lane,
                           int axis, const double xi[3])
{
    const struct basis *basis = &c->scheme.basis;
    double a = axis < basis->dimensions ? -force->uniform[axis] : 0.0;
    for (int n = 0; axis < basis->dimensions && n < 2 * basis->modes; n++)
        a += force->weight[n % 2] * plain_mode(basis, n / 2, xi, -1) *
             force->pattern[n % 2][(axis * basis->modes + n / 2) * c->layout.lanes + lane];
    return a;
}

static void check_impulse(struct kernel_case *c)
{
    static const double frame[3] = {0.3, -0.2, 0.1};
    const struct basis *basis = &c->scheme.basis;
    const struct force force = fill_batch(c);
    const int lane = random_below(&c->seed, c->layout.lanes);
    double found[FORCE_MOMENTS][MAX_LANES], expected[FORCE_MOMENTS] = {0};
    c->kernels->weigh_force(&c->scheme, after.w, &force, frame, found);
    c->kernels->add_impulse(&c->scheme, after.w, &force);
    const struct plain_cell cell = cell_of(c, before.w, lane);
    struct plain_cell pushed = cell;
    struct plain_point points[MAX_POINTS];
    for (const struct plain_point *p = points, *end = p + plain_points(basis, -1, points); p < end;
         p++) {
        const struct plain_state s = plain_evaluate(&c->scheme, &cell, p->xi);
        expected[MOMENT_RHO] += p->weight * s.u[RHO];
        expected[MOMENT_PRESSURE] += p->weight * plain_pressure(s, c->scheme.eos);
        for (int j = 0; j < 3; j++) {
            const double a = acceleration(c, &force, lane, j, p->xi), v = s.u[MOM_X + j] / s.u[RHO];
            if (c->scheme.equations.has_field)
                expected[MOMENT_FIELD_SQUARED] += p->weight * s.u[B_X + j] * s.u[B_X + j];
            expected[MOMENT_MOMENTUM + j] += p->weight * s.u[MOM_X + j];
            expected[MOMENT_FORCE + j] += p->weight * s.u[RHO] * a;
            expected[MOMENT_POWER] += p->weight * s.u[MOM_X + j] * a;
            expected[MOMENT_INERTIA] += p->weight * s.u[RHO] * a * a;
            expected[MOMENT_SPEED_SQUARED] += p->weight * pow(v - frame[j], 2);
            for (int m = 0; m < basis->modes; m++) {
                const double test = p->weight * plain_mode(basis, m, p->xi, -1) * s.u[RHO];
                pushed.w[(MOM_X + j) * basis->modes + m] += test * a;
                if (!is_isothermal(c->scheme.eos))
                    pushed.w[MHD_ENERGY * basis->modes + m] += test * 0.5 * (pow(v + a, 2) - v * v);
            }
        }
    }
    for (int i = 0; i < FORCE_MOMENTS; i++)
        assert_near(found[i][lane], expected[i], 1e-11);
    for (int w = 0; w < c->layout.cell_size; w++)
        assert_near(after.w[w * c->layout.lanes + lane], pushed.w[w], 1e-12);
}

/* A confined force is the envelope times a free one, at each Gauss point. */
static void check_confined_impulse(struct kernel_case *c)
{
    static const double frame[3] = {0.3, -0.2, 0.1};
    static float envelope[MAX_POINTS * MAX_LANES];
    const struct basis *basis = &c->scheme.basis;
    struct force force = fill_batch(c);
    for (int n = 0; n < basis->points * c->layout.lanes; n++)
        envelope[n] = (float)fmax(0.0, random_between(&c->seed, -0.3, 1.0));
    force.envelope = envelope;
    const int lane = random_below(&c->seed, c->layout.lanes);
    double found[CONFINED_MOMENTS][MAX_LANES], expected[CONFINED_MOMENTS] = {0};
    c->kernels->weigh_force(&c->scheme, after.w, &force, frame, found);
    c->kernels->add_impulse(&c->scheme, after.w, &force);
    const struct plain_cell cell = cell_of(c, before.w, lane);
    struct plain_cell pushed = cell;
    struct plain_point points[MAX_POINTS];
    for (int q = 0, count = plain_points(basis, -1, points); q < count; q++) {
        const struct plain_state s = plain_evaluate(&c->scheme, &cell, points[q].xi);
        const double w = envelope[q * c->layout.lanes + lane], volume = w * points[q].weight;
        expected[MOMENT_ENVELOPE] += volume;
        expected[MOMENT_RHO] += volume * s.u[RHO];
        expected[MOMENT_RHO_TWICE] += volume * w * s.u[RHO];
        expected[MOMENT_PRESSURE] += volume * plain_pressure(s, c->scheme.eos);
        for (int j = 0; j < 3; j++) {
            const double a = acceleration(c, &force, lane, j, points[q].xi);
            const double v = s.u[MOM_X + j] / s.u[RHO];
            expected[MOMENT_FIELD_SQUARED] += volume * s.u[B_X + j] * s.u[B_X + j];
            expected[MOMENT_MOMENTUM + j] += volume * s.u[MOM_X + j];
            expected[MOMENT_FORCE + j] += volume * s.u[RHO] * a;
            expected[MOMENT_FORCE_TWICE + j] += volume * w * s.u[RHO] * a;
            expected[MOMENT_POWER] += volume * s.u[MOM_X + j] * a;
            expected[MOMENT_INERTIA] += volume * w * s.u[RHO] * a * a;
            expected[MOMENT_SPEED_SQUARED] += volume * pow(v - frame[j], 2);
            for (int m = 0; m < basis->modes; m++) {
                const double test = volume * plain_mode(basis, m, points[q].xi, -1) * s.u[RHO];
                pushed.w[(MOM_X + j) * basis->modes + m] += test * a;
                if (!is_isothermal(c->scheme.eos))
                    pushed.w[MHD_ENERGY * basis->modes + m] += test * a * (v + 0.5 * w * a);
            }
        }
    }
    for (int i = 0; i < CONFINED_MOMENTS; i++)
        assert_near(found[i][lane], expected[i], 1e-11);
    for (int w = 0; w < c->layout.cell_size; w++)
        assert_near(after.w[w * c->layout.lanes + lane], pushed.w[w], 1e-12);
}

static void check_curls(struct kernel_case *c)
{
    const double h = 1e-5, size = 0.5;
    double found[2][MAX_LANES], expected[2] = {0};
    fill_batch(c);
    c->kernels->curls(&c->scheme, before.w, cell_sizes(size), found[0], found[1]);
    const struct plain_cell cell = cell_of(c, before.w, 1);
    struct plain_point points[MAX_POINTS];
    for (int q = 0, count = plain_points(&c->scheme.basis, -1, points); q < count; q++) {
        double gradient[2][3][3] = {{{0}}}; /* of v and B: [along][component], by differences */
        for (int n = 0; n < 6; n++) {
            struct plain_point point = points[q];
            point.xi[n / 2] += n % 2 ? h : -h;
            const struct plain_state s = plain_evaluate(&c->scheme, &cell, point.xi);
            for (int j = 0; j < 3; j++) {
                gradient[0][n / 2][j] += (n % 2 ? 1 : -1) * s.u[MOM_X + j] / s.u[RHO] / (h * size);
                gradient[1][n / 2][j] += (n % 2 ? 1 : -1) * s.u[B_X + j] / (h * size);
            }
        }
        for (int n = 0; n < 6; n++) {
            const int i = n % 3, j = (n + 1) % 3;
            expected[n / 3] +=
                points[q].weight * pow(gradient[n / 3][i][j] - gradient[n / 3][j][i], 2);
        }
    }
    for (int n = 0; n < 2; n++)
        assert_near(found[n][1], expected[n], 1e-7 * expected[n]);
}

KERNEL_TEST(impulses_and_their_moments_match_the_formulas, check_impulse)
KERNEL_TEST(confined_impulses_match_the_formulas, check_confined_impulse)
KERNEL_TEST(curls_match_differences, check_curls)

PARALLEL_MAIN(cmocka_unit_test(the_force_has_its_variance_memory_and_mixture),
              cmocka_unit_test(the_force_has_its_spectrum),
              cmocka_unit_test(patterns_are_the_projections_of_the_waves),
              cmocka_unit_test(impulses_and_their_moments_match_the_formulas),
              cmocka_unit_test(confined_impulses_match_the_formulas),
              cmocka_unit_test(curls_match_differences))
