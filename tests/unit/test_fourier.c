/* Sparse deliveries, and the transform by pencils against the sum that defines it. */
#include <stdlib.h>
#include <string.h>

#include "src/diagnostics/spectra/fourier.h"
#include "src/util/comm.h"
#include "src/util/delivery.h"
#include "src/util/machine/machine.h"
#include "tests/unit/support.h"

/* Odd, even and prime sides, flat boxes, and fewer lines than ranks. */
static const int64_t SHAPES[][3] = {{6, 4, 5}, {7, 9, 3}, {10, 7, 1},
                                    {2, 2, 2}, {1, 3, 4}, {9, 1, 2}};

static double sample_at(const int64_t x[3])
{
    uint64_t seed = (uint64_t)(x[0] + 100 * x[1] + 10000 * x[2]);
    return random_between(&seed, -1.0, 1.0);
}

static void place_in(struct pencil pencil, int64_t n, int64_t x[3])
{
    x[0] = pencil.first[0] + n % pencil.size[0];
    x[1] = pencil.first[1] + n / pencil.size[0] % pencil.size[1];
    x[2] = pencil.first[2] + n / pencil.size[0] / pencil.size[1];
}

static double *samples_of(struct pencil pencil)
{
    double *samples = allocate(pencil_points(pencil), sizeof *samples);
    for (int64_t n = 0, x[3]; n < pencil_points(pencil); n++) {
        place_in(pencil, n, x);
        samples[n] = sample_at(x);
    }
    return samples;
}

static double complex plain_coefficient(const int64_t points[3], const int64_t periods[3])
{
    const struct pencil whole = {.size = {points[0], points[1], points[2]}};
    double complex sum = 0.0;
    for (int64_t n = 0, x[3]; n < pencil_points(whole); n++) {
        place_in(whole, n, x);
        double turns = 0.0;
        for (int axis = 0; axis < 3; axis++)
            turns += (double)(periods[axis] * x[axis]) / (double)points[axis];
        sum += sample_at(x) * cexp(-2.0 * M_PI * I * turns);
    }
    return sum / (double)pencil_points(whole);
}

/* The errors are compared only after the last message, so that a failure hangs no other rank. */
static void check_transforms(const struct pencils *pencils)
{
    const struct pencil real = pencils_share(pencils, PENCIL_OF_SAMPLES, comm_rank());
    const struct pencil own = pencils_share(pencils, PENCIL_Z, comm_rank());
    double complex *found = fourier_transform(pencils, samples_of(real));
    int64_t waves = 0, wrong = 0;
    for (int64_t n = 0, periods[3]; n < pencil_points(own); n++) {
        waves += fourier_periods(pencils, &own, n, periods);
        wrong += !(cabs(found[n] - plain_coefficient(pencils->points, periods)) < 1e-14);
    }
    double *back = fourier_invert(pencils, found), *samples = samples_of(real);
    for (int64_t n = 0; n < pencil_points(real); n++)
        wrong += !(fabs(back[n] - samples[n]) < 1e-14);
    free(back);
    free(samples);
    assert_int_equal(comm_sum(wrong), 0);
    assert_int_equal(comm_sum(waves), pencils->points[0] * pencils->points[1] * pencils->points[2]);
}

static void the_transform_is_the_plain_sum_and_the_inverse_undoes_it(void **unused)
{
    (void)unused;
    for (int s = 0; s < COUNT_OF(SHAPES); s++) {
        const struct pencils chosen = pencils_over(SHAPES[s], comm_size());
        check_transforms(&chosen);
    }
    for (int columns = 1; columns <= comm_size() && columns <= 4; columns++)
        check_transforms(
            &(struct pencils){{7, 6, 5}, columns, (comm_size() / columns - 1) % 5 + 1});
}

/* Long enough for several portions, and none at all for some pairs. */
static int64_t items_between(int64_t sender, int64_t receiver)
{
    const int64_t choices[] = {300000, 0, 1, 70000, 5};
    return choices[(sender + 2 * receiver) % COUNT_OF(choices)];
}

static int64_t *list_items(int64_t own, bool is_sender, shipment_list *list)
{
    LIST_OF(int64_t) items = {0};
    for (int64_t other = 0; other < comm_size(); other++) {
        const int64_t sender = is_sender ? own : other, receiver = is_sender ? other : own;
        delivery_add(list, other, items_between(sender, receiver));
        for (int64_t n = 0; n < items_between(sender, receiver); n++)
            *LIST_APPEND(items) = n + (sender << 32) + (receiver << 48);
    }
    return items.items ? items.items : allocate(0, 1);
}

struct arrivals {
    const int64_t *expected;
    int64_t count, wrong;
};

static void check_portion(const void *items, int64_t count, void *context)
{
    struct arrivals *arrivals = context;
    const int64_t *expected = arrivals->expected + arrivals->count;
    const bool is_own = (*expected >> 32 & 0xffff) == comm_rank();
    arrivals->wrong += memcmp(items, expected, (size_t)count * sizeof *expected) != 0 ||
                       (!is_own && count * (int64_t)sizeof *expected > DELIVERY_PORTION_BYTES);
    arrivals->count += count;
}

static void items_arrive_in_the_order_of_their_senders(void **unused)
{
    (void)unused;
    struct delivery delivery = {0};
    shipment_list senders = {0};
    int64_t *sent = list_items(comm_rank(), true, &delivery.sent);
    int64_t *expected = list_items(comm_rank(), false, &senders);
    const int64_t count = delivery_count(senders);
    delivery_announce(&delivery);
    assert_int_equal(comm_max(delivery_count(delivery.received) != count), 0);
    int64_t *whole = delivery_whole(&delivery, sent, sizeof *sent);
    struct arrivals arrivals = {expected, 0, memcmp(whole, expected, (size_t)count * 8) != 0};
    delivery_in_portions(&delivery, sent, sizeof *sent, check_portion, &arrivals);
    free(whole);
    free(sent);
    free(expected);
    free(senders.items);
    delivery_free(&delivery);
    assert_int_equal(comm_max(arrivals.wrong > 0 || arrivals.count != count), 0);
}

static void pencils_are_even_on_any_number_of_ranks(void **unused)
{
    (void)unused;
    const int64_t points[] = {3072, 3072, 3072};
    const int counts[] = {512, 3072, 10000, 99991, 100000}; /* the fourth is prime */
    for (int c = 0; c < COUNT_OF(counts); c++) {
        const struct pencils pencils = pencils_over(points, counts[c]);
        assert_true(pencils.columns + pencils.rows < 800); /* its peers */
        for (enum pencil_kind kind = PENCIL_X; kind <= PENCIL_OF_SAMPLES; kind++) {
            const int64_t first = pencil_points(pencils_share(&pencils, kind, 0));
            int64_t total = 0;
            for (int rank = 0; rank < counts[c]; rank++) {
                const int64_t own = pencil_points(pencils_share(&pencils, kind, rank));
                assert_true(own <= first);
                total += own;
            }
            assert_int_equal(total, (kind == PENCIL_OF_SAMPLES ? 3072 : 1537) * points[1] * 3072);
            assert_true((double)first < 1.12 * (double)total / counts[c]);
        }
    }
}

PARALLEL_MAIN(cmocka_unit_test(the_transform_is_the_plain_sum_and_the_inverse_undoes_it),
              cmocka_unit_test(items_arrive_in_the_order_of_their_senders),
              cmocka_unit_test(pencils_are_even_on_any_number_of_ranks))
