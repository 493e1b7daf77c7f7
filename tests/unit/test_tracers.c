/* A tracer's path through a cell, and its coordinates. */
#include "tests/unit/support.h"

#include "src/physics/tracers/flight.h"
#include "src/physics/tracers/shares.h"
#include "src/physics/tracers/swarm.h"

enum { TRIALS = 600, STEPS = 400 };

static double density_at(const struct cell_flow *flow, double time)
{
    return flow->before + (flow->after - flow->before) * time;
}

static double speed(const struct cell_flow *flow, int axis, double x, double time)
{
    return (flow->through[face_number(axis, LOW)] * (1.0 - x) +
            flow->through[face_number(axis, HIGH)] * x) /
           density_at(flow, time);
}

static double integrate(const struct cell_flow *flow, int axis, double x, double from, double to)
{
    const double h = (to - from) / STEPS;
    for (int n = 0; n < STEPS; n++) {
        const double t = from + n * h, a = speed(flow, axis, x, t);
        const double b = speed(flow, axis, x + 0.5 * h * a, t + 0.5 * h);
        const double c = speed(flow, axis, x + 0.5 * h * b, t + 0.5 * h);
        x += h * (a + 2.0 * (b + c) + speed(flow, axis, x + h * c, t + h)) / 6.0;
    }
    return x;
}

/* Weak flows take the series, and strong ones libm. */
static void a_flight_follows_the_flux_to_the_first_face(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    int exits = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const int dimensions = 1 + trial % 3;
        const double strength = trial % 2 ? 0.1 : 2.0, began = random_between(&seed, 0.0, 0.5);
        struct cell_flow flow = {.before = 1.0,
                                 .after = exp(0.5 * random_between(&seed, -strength, strength))};
        double start[MAX_DIMENSIONS], place[MAX_DIMENSIONS], elapsed = began;
        for (int face = 0; face < MAX_FACES; face++)
            flow.through[face] = random_between(&seed, -strength, strength);
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            start[axis] = place[axis] = random_between(&seed, 0.0, 1.0);
        const struct flight flight = flight_through(&flow, dimensions, place, &elapsed);
        for (int axis = 0; axis < dimensions; axis++)
            assert_near(place[axis], integrate(&flow, axis, start[axis], began, elapsed), 1e-9);
        assert_near(exp(flight.exposure * (flow.after - flow.before)),
                    density_at(&flow, elapsed) / density_at(&flow, began), 1e-11);
        if (flight.face == NO_FACE)
            assert_near(elapsed, 1.0, 0.0);
        else
            assert_near(place[face_axis(flight.face)], face_side(flight.face), 1e-11);
        exits += flight.face != NO_FACE;
    }
    assert_in_range(exits, TRIALS / 10, TRIALS / 2);
}

static void a_strong_flow_takes_nothing_through_a_closed_face(void **unused)
{
    (void)unused;
    const struct cell_flow flow = {{1e4, 0.0}, 1e-6, 1e4};
    double place[MAX_DIMENSIONS] = {0.5}, elapsed = 0.0;
    assert_int_equal(flight_through(&flow, 1, place, &elapsed).face, NO_FACE);
    assert_near(place[0], 1.0 - 0.5e-10, 1e-13);
}

static void each_child_takes_its_share_and_gives_it_back(void **unused)
{
    (void)unused;
    const double masses[MAX_CHILDREN] = {1.0, 5.0, 0.0, 2.0, 4.0, 3.0, 0.5, 4.5};
    const int draws = 100000;
    double found[MAX_CHILDREN] = {0}, middle[MAX_DIMENSIONS] = {0};
    uint64_t seed = 2;
    for (int n = 0; n < draws; n++) {
        double start[MAX_DIMENSIONS], place[MAX_DIMENSIONS];
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            start[axis] = place[axis] = random_between(&seed, 0.0, 1.0);
        const int child = shares_split(MAX_DIMENSIONS, masses, place);
        found[child] += 20.0 / draws;
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            middle[axis] += place[axis] / draws;
        shares_join(MAX_DIMENSIONS, masses, child, place);
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            assert_near(place[axis], start[axis], 1e-14);
    }
    for (int child = 0; child < MAX_CHILDREN; child++)
        assert_near(found[child], masses[child], 4.0 * sqrt(20.0 * masses[child] / draws));
    for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
        assert_near(middle[axis], 0.5, 4.0 / sqrt(12.0 * draws));
}

/* The density is 2 + 1.2 (2 x - 1) along x, and too steep along y. */
static void a_position_has_the_mass_below_it_that_its_place_says(void **unused)
{
    (void)unused;
    const struct basis basis = {.dimensions = 2, .order = 2};
    const double density[] = {2.0, 1.2 / ROOT_3, -5.0};
    for (int n = 0; n <= 8; n++) {
        const double below = n / 8.0;
        double at[MAX_DIMENSIONS];
        tracer_locate(&(struct tracer){.place = {below, below}}, &basis, density, at);
        assert_near(0.4 * at[0] + 0.6 * at[0] * at[0], below, 1e-14);
        assert_near(2.0 * at[1] - at[1] * at[1], below, 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flight_follows_the_flux_to_the_first_face),
        cmocka_unit_test(a_strong_flow_takes_nothing_through_a_closed_face),
        cmocka_unit_test(each_child_takes_its_share_and_gives_it_back),
        cmocka_unit_test(a_position_has_the_mass_below_it_that_its_place_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
