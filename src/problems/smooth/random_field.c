/* Each wave of the band has the same energy, a random phase, and a random direction across its wave
 * vector. In 2D that direction lies in the plane. */
#include "src/problems/smooth/random_field.h"

#include <stdlib.h>

#include "src/util/memory.h"
#include "src/util/random.h"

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
    int reach[3]; /* the largest |n| */
    int count;
    struct field_wave waves[];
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
    struct field_wave wave = {
        {n[0], n[1], n[2]}, turn_of(random_fraction(random_mix(key, 0))), {0}};
    const struct turn tilt = turn_of(dimensions == 3 ? random_fraction(random_mix(key, 1)) : 0.0);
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
    const double slack = 1e-9; /* a side's round-off must not move a wave out of the band */
    const double longest = problem_longest_period(settings, grid);
    struct random_field box = {0};
    int span[3] = {1, 1, 1};
    for (int axis = 0; axis < grid->dimensions; axis++) {
        box.lower[axis] = grid->lower[axis];
        box.per_length[axis] =
            (double)problem_copies(settings, axis) / (grid->upper[axis] - grid->lower[axis]);
        box.reach[axis] = (int)((settings->field_k_max + slack) / (longest * box.per_length[axis]));
        span[axis] = 2 * box.reach[axis] + 1;
    }
    const int most = span[0] * span[1] * span[2] / 2;
    struct random_field *field = allocate(1, sizeof *field + (size_t)most * sizeof *field->waves);
    *field = box;
    /* The waves before the middle of this list are the opposites of those after it. */
    for (int w = 0; w < most; w++) {
        const int n[3] = {w % span[0] - box.reach[0], w / span[0] % span[1] - box.reach[1],
                          w / (span[0] * span[1]) - box.reach[2]};
        double k[3];
        for (int axis = 0; axis < 3; axis++)
            k[axis] = n[axis] * longest * box.per_length[axis];
        const double size = sqrt(squared_length(k));
        if (size >= settings->field_k_min - slack && size <= settings->field_k_max + slack)
            field->waves[field->count++] = draw_wave(settings->seed, grid->dimensions, n, k);
    }
    if (field->count > 0)
        return field;
    free(field);
    return NULL;
}

void random_field_at(const struct random_field *field, const double x[3], double b[3])
{
    struct turn turns[3][2 * MAX_WAVE_NUMBER + 1];
    for (int axis = 0; axis < 3; axis++) {
        const struct turn one = turn_of((x[axis] - field->lower[axis]) * field->per_length[axis]);
        struct turn *of_n = &turns[axis][MAX_WAVE_NUMBER];
        of_n[0] = (struct turn){1.0, 0.0};
        for (int n = 1; n <= field->reach[axis]; n++) {
            of_n[n] = product(of_n[n - 1], one);
            of_n[-n] = (struct turn){of_n[n].cosine, -of_n[n].sine};
        }
    }
    double sum[3] = {0};
    for (const struct field_wave *wave = field->waves; wave < field->waves + field->count; wave++) {
        struct turn turn = wave->phase;
        for (int axis = 0; axis < 3; axis++)
            turn = product(turn, turns[axis][MAX_WAVE_NUMBER + wave->n[axis]]);
        for (int axis = 0; axis < 3; axis++)
            sum[axis] += turn.cosine * wave->direction[axis];
    }
    for (int axis = 0; axis < 3; axis++)
        b[axis] = sqrt(2.0 / field->count) * sum[axis];
}
