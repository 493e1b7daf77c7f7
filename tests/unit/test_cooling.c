/* The kernels of cooling, against exact solutions at each point and a plain projection. */
#include <string.h>

#include "kernels/cooling.h"
#include "tests/unit/batches.h"

enum { OCTAVES = 14 };

#define MIN_TEMPERATURE 0.01

/* dx/dt = heating - rho x^power above x = 1. With heating the power must be 1 or 2. */
struct law {
    double power, heating;
};

static double exact_above_one(struct law law, double rho, double x, double time)
{
    if (law.power == 1.0)
        return law.heating / rho + (x - law.heating / rho) * exp(-rho * time);
    if (law.heating == 0.0) {
        const double n = 1.0 - law.power;
        return pow(fmax(pow(x, n) - n * rho * time, 0.0), 1.0 / n);
    }
    const double balance = sqrt(law.heating / rho), turn = tanh(rho * balance * time);
    return balance * (x + balance * turn) / (balance + x * turn);
}

static double exact(struct law law, double rho, double x, double time)
{
    if (x + law.heating * time < 1.0)
        return x + law.heating * time;
    const double rising = x < 1.0 ? (1.0 - x) / law.heating : 0.0;
    return fmax(exact_above_one(law, rho, fmax(x, 1.0), time - rising), 1.0);
}

static struct cooling sampled(struct law law, double min_temperature, double length)
{
    static real loss[OCTAVES * COOLING_NODES_PER_OCTAVE + 2];
    const int nodes = cooling_nodes(OCTAVES);
    for (int n = 0; n < nodes; n++)
        loss[n] = (real)pow(cooling_node(n < nodes - 1 ? n : n - 1), law.power);
    return (struct cooling){loss, OCTAVES, min_temperature, law.heating, length};
}

/* The cell after a time, less `before` it; only its energy changes. */
static void plain_change(const struct scheme *scheme, struct law law, double min_temperature,
                         double time, const struct plain_cell *before, double *change)
{
    struct plain_point points[MAX_POINTS];
    const int count = plain_points(&scheme->basis, -1, points);
    memset(change, 0, MAX_MODES * sizeof *change);
    for (int q = 0; q < count; q++) {
        const struct plain_state s = plain_evaluate(scheme, before, points[q].xi);
        const double x = plain_pressure(s, scheme->eos) / s.u[RHO] / min_temperature;
        const double gain = s.u[RHO] * (exact(law, s.u[RHO], x, time) - x) * min_temperature /
                            (scheme->eos.gamma - 1.0);
        for (int m = 0; m < scheme->basis.modes; m++)
            change[m] += points[q].weight * gain * plain_mode(&scheme->basis, m, points[q].xi, -1);
    }
}

static void fill(struct kernel_case *c, struct batch *batch, double roughness)
{
    for (int lane = 0; lane < c->layout.lanes; lane++) {
        const double v[3] = {0.3, -0.2, 0.1 * lane / c->layout.lanes}, b[3] = {0.4, 0.5, -0.3};
        const struct plain_state mean =
            plain_conserved(random_between(&c->seed, 0.5, 2.0), v,
                            random_between(&c->seed, 0.8, 2.0), b, c->scheme.eos);
        put_cell(c->layout, batch->w, lane, random_cell(c, mean, roughness).w);
    }
}

static void check_whole_steps(struct kernel_case *c)
{
    static const struct {
        struct law law;
        double min_temperature, length;
    } trials[] = {
        {{0.5, 0.0}, MIN_TEMPERATURE, 0.01}, /* gentle */
        {{0.5, 0.0}, MIN_TEMPERATURE, 3.0},  /* fast */
        {{-1.0, 0.0}, MIN_TEMPERATURE, 1e9}, /* a runaway, to the least temperature */
        {{3.0, 0.0}, MIN_TEMPERATURE, 1e-2}, /* a long fall that slows */
        {{2.0, 1e4}, MIN_TEMPERATURE, 3e-3}, /* on the way to balance */
        {{2.0, 1e4}, MIN_TEMPERATURE, 1e3},  /* stiff, to balance */
        {{1.0, 4.0}, 1.5, 0.2},              /* heated from below the least temperature */
        {{1.0, 0.0}, 100.0, 1.0},            /* too cold to cool */
    };
    static struct batch before, after;
    const int modes = c->scheme.basis.modes, energy = MHD_ENERGY * modes;
    for (size_t t = 0; c->scheme.equations.has_energy && t < sizeof trials / sizeof *trials; t++) {
        const struct cooling cooling =
            sampled(trials[t].law, trials[t].min_temperature, trials[t].length);
        struct cooled_cells cooled;
        fill(c, &before, 0.05);
        after = before;
        c->kernels->finish_cooling(&c->scheme, &cooling, NULL, NULL, after.w, &cooled);
        for (int lane = (int)t % 2; lane < c->layout.lanes; lane += 1 + modes / 10) {
            const struct plain_cell old = cell_of(c, before.w, lane),
                                    new = cell_of(c, after.w, lane);
            double change[MAX_MODES];
            plain_change(&c->scheme, trials[t].law, cooling.min_temperature, cooling.length, &old,
                         change);
            const double heat = plain_pressure(plain_mean(&c->scheme, &new), c->scheme.eos) /
                                (c->scheme.eos.gamma - 1.0);
            for (int w = 0; w < c->layout.cell_size; w++)
                if (w >= energy && w < energy + modes)
                    assert_near(new.w[w], old.w[w] + change[w - energy], 2e-5 * heat);
                else
                    assert_near(new.w[w], old.w[w], 0.0);
            assert_near(cooled.energy[lane], old.w[energy] - new.w[energy], 1e-14);
        }
    }
}

/* One Euler stage with no flux stands for the step. Odd lanes are too dense for a head start. */
static void check_head_starts(struct kernel_case *c)
{
    static struct batch before, after, rates, head_start;
    const struct law law = {0.5, 0.0};
    const struct cooling cooling = sampled(law, MIN_TEMPERATURE, 0.1);
    const int modes = c->scheme.basis.modes, energy = MHD_ENERGY * modes, lanes = c->layout.lanes;
    const double size = 0.25, none[3] = {0};
    if (!c->scheme.equations.has_energy)
        return;
    fill(c, &before, 0.05);
    for (int lane = 1; lane < lanes; lane += 2) {
        const struct plain_state dense = plain_conserved(50.0, none, 50.0, none, c->scheme.eos);
        put_cell(c->layout, before.w, lane, random_cell(c, dense, 0.05).w);
    }
    memset(&rates, 0, sizeof rates);
    c->kernels->start_cooling(&c->scheme, &cooling, before.w, head_start.w);
    c->kernels->add_cooling(&c->scheme, &cooling, cell_sizes(size), head_start.w, rates.w);
    for (int n = 0; n < c->layout.cell_size * lanes; n++)
        after.w[n] = before.w[n] + (real)(cooling.length / size) * rates.w[n];
    struct cooled_cells cooled;
    c->kernels->finish_cooling(&c->scheme, &cooling, before.w, head_start.w, after.w, &cooled);
    for (int lane = 0; lane < lanes; lane += 1 + modes / 10 * 2) {
        const struct plain_cell old = cell_of(c, before.w, lane), new = cell_of(c, after.w, lane);
        double half[MAX_MODES], whole[MAX_MODES];
        plain_change(&c->scheme, law, MIN_TEMPERATURE, 0.5 * cooling.length, &old, half);
        plain_change(&c->scheme, law, MIN_TEMPERATURE, cooling.length, &old, whole);
        for (int m = 0; m < modes; m++) {
            assert_near(cell_of(c, rates.w, lane).w[energy + m],
                        lane % 2 ? 0.0 : 2.0 * half[m] * size / cooling.length, 1e-5);
            assert_near(new.w[energy + m], old.w[energy + m] + whole[m], 1e-5 * old.w[energy]);
        }
        assert_near(cooled.energy[lane], old.w[energy] - new.w[energy], 1e-13);
    }
}

/* Half of each cell is colder than the least temperature, which is just below its mean. */
static void check_least_mean(struct kernel_case *c)
{
    static struct batch batch;
    const double none[3] = {0};
    const int energy = MHD_ENERGY * c->scheme.basis.modes;
    if (!c->scheme.equations.has_energy || c->scheme.basis.order == 1)
        return;
    struct plain_cell cell =
        random_cell(c, plain_conserved(1.0, none, 1.0, none, c->scheme.eos), 0.0);
    cell.w[energy + 1] = 0.3 * cell.w[energy];
    for (int lane = 0; lane < c->layout.lanes; lane++)
        put_cell(c->layout, batch.w, lane, cell.w);
    const struct cooling cooling = sampled((struct law){1.0, 0.0}, 0.99, 100.0);
    struct cooled_cells cooled;
    c->kernels->finish_cooling(&c->scheme, &cooling, NULL, NULL, batch.w, &cooled);
    assert_near(cell_of(c, batch.w, 0).w[energy], 0.99 * cell.w[energy], 1e-13);
}

static void check_lanes(struct kernel_case *c)
{
    static struct batch mixed, alone;
    if (!c->scheme.equations.has_energy)
        return;
    const struct cooling cooling = sampled((struct law){2.0, 1e4}, MIN_TEMPERATURE, 1e-4);
    const int last = c->layout.lanes - 1;
    struct cooled_cells cooled;
    fill(c, &mixed, 0.1);
    for (int lane = 0; lane <= last; lane++)
        put_cell(c->layout, alone.w, lane, cell_of(c, mixed.w, last).w);
    c->kernels->finish_cooling(&c->scheme, &cooling, NULL, NULL, mixed.w, &cooled);
    c->kernels->finish_cooling(&c->scheme, &cooling, NULL, NULL, alone.w, &cooled);
    const struct plain_cell found = cell_of(c, mixed.w, last), expected = cell_of(c, alone.w, 0);
    assert_memory_equal(&found, &expected, sizeof found);
}

KERNEL_TEST(whole_steps_match_exact_solutions, check_whole_steps)
KERNEL_TEST(head_starts_add_up_to_the_whole_step, check_head_starts)
KERNEL_TEST(no_cell_cools_below_the_least_temperature, check_least_mean)
KERNEL_TEST(lanes_are_independent, check_lanes)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_steps_match_exact_solutions),
        cmocka_unit_test(head_starts_add_up_to_the_whole_step),
        cmocka_unit_test(no_cell_cools_below_the_least_temperature),
        cmocka_unit_test(lanes_are_independent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
