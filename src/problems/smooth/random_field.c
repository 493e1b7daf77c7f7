/* Each wave of the band has the same energy, a random phase, and a random direction across its wave
 * vector. In 2D that direction lies in the plane. */
#include "src/problems/smooth/random_field.h"

#include <stdlib.h>

#include "src/base/memory.h"
#include "src/base/random.h"

enum { SPAN = 2 * MAX_FIELD_K + 1, MOST_WAVES = SPAN * SPAN * SPAN / 2 };

/* Sets these draws apart from the driving's, whose seed may be the same. */
enum { FIELD_STREAM = 0xB };

struct turn {
    double cosine, sine;
};

struct field_wave {
    int n[3]; /* periods along each axis */
    struct turn phase;
    double direction[3];
};

struct random_field {
    double lower[3], per_length[3];
    int reach; /* the largest |n| */
    int count;
    struct field_wave waves[MOST_WAVES];
};

static struct turn turn_of(double share)
{
    return (struct turn){cos(2.0 * M_PI * share), sin(2.0 * M_PI * share)};
}

static struct turn product(struct turn a, struct turn b)
{
    return (struct turn){a.cosine * b.cosine - a.sine * b.sine,
                         a.sine * b.cosine + a.cosine * b.sine};
}

static struct field_wave draw_wave(int64_t seed, int dimensions, const int n[3], const double k[3])
{
    uint64_t key = random_mix(random_mix(FIELD_STREAM, 0), seed);
    for (int axis = 0; axis < 3; axis++)
        key = random_mix(key, n[axis]);
    struct field_wave wave = {{n[0], n[1], n[2]}, turn_of(random_share(random_mix(key, 0))), {0}};
    const struct turn tilt = turn_of(dimensions == 3 ? random_share(random_mix(key, 1)) : 0.0);
    const double azimuth = atan2(k[1], k[0]), polar = atan2(hypot(k[0], k[1]), k[2]);
    const double east[3] = {-sin(azimuth), cos(azimuth), 0.0};
    const double south[3] = {cos(polar) * cos(azimuth), cos(polar) * sin(azimuth), -sin(polar)};
    for (int axis = 0; axis < 3; axis++)
        wave.direction[axis] = tilt.cosine * east[axis] + tilt.sine * south[axis];
    return wave;
}

struct random_field *random_field_draw(const struct problem_settings *settings,
                                       const struct grid *grid)
{
    struct random_field *field = allocate(1, sizeof *field);
    for (int axis = 0; axis < grid->dimensions; axis++) {
        field->lower[axis] = grid->lower[axis];
        field->per_length[axis] =
            (double)problem_copies(settings, axis) / (grid->upper[axis] - grid->lower[axis]);
    }
    const double slack = 1e-9; /* a side's round-off must not move a wave out of the band */
    field->reach = (int)(settings->field_k_max + slack);
    /* The waves before the middle of this list are the opposites of those after it. */
    for (int w = 0; w < MOST_WAVES; w++) {
        const int n[3] = {w % SPAN - MAX_FIELD_K, w / SPAN % SPAN - MAX_FIELD_K,
                          w / (SPAN * SPAN) - MAX_FIELD_K};
        double k[3];
        for (int axis = 0; axis < 3; axis++)
            k[axis] = n[axis] * problem_longest_period(settings, grid) * field->per_length[axis];
        const double size = sqrt(k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
        if ((grid->dimensions == 3 || n[2] == 0) && size >= settings->field_k_min - slack &&
            size <= settings->field_k_max + slack)
            field->waves[field->count++] = draw_wave(settings->seed, grid->dimensions, n, k);
    }
    if (field->count > 0)
        return field;
    free(field);
    return NULL;
}

void random_field_at(const struct random_field *field, const double x[3], double b[3])
{
    struct turn turns[3][SPAN];
    for (int axis = 0; axis < 3; axis++) {
        const struct turn one = turn_of((x[axis] - field->lower[axis]) * field->per_length[axis]);
        struct turn *of_n = &turns[axis][MAX_FIELD_K];
        of_n[0] = (struct turn){1.0, 0.0};
        for (int n = 1; n <= field->reach; n++) {
            of_n[n] = product(of_n[n - 1], one);
            of_n[-n] = (struct turn){of_n[n].cosine, -of_n[n].sine};
        }
    }
    double sum[3] = {0};
    for (const struct field_wave *wave = field->waves; wave < field->waves + field->count; wave++) {
        struct turn turn = wave->phase;
        for (int axis = 0; axis < 3; axis++)
            turn = product(turn, turns[axis][MAX_FIELD_K + wave->n[axis]]);
        for (int axis = 0; axis < 3; axis++)
            sum[axis] += turn.cosine * wave->direction[axis];
    }
    for (int axis = 0; axis < 3; axis++)
        b[axis] = sqrt(2.0 / field->count) * sum[axis];
}
