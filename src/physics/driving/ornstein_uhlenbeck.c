#include "src/physics/driving/ornstein_uhlenbeck.h"

#include <stdlib.h>
#include <string.h>

#include "src/physics/driving/band.h"
#include "src/util/memory.h"
#include "src/util/random.h"

enum {
    UPDATES_PER_CORRELATION = 10,
    UPDATES_TO_FORGET = 40 * UPDATES_PER_CORRELATION, /* exp(-40) is below the round-off */
};

/* From one update to the next. Interpolating between them adds a third of one to the memory.
 */
#define MEMORY exp(-1.0 / (UPDATES_PER_CORRELATION - 1.0 / 3.0))

/* Two independent normal deviates, by the Box-Muller transform. */
static void draw_pair(uint64_t key, double pair[2])
{
    const double radius = sqrt(-2.0 * log(ldexp((double)(random_mix(key, 0) >> 11) + 1.0, -53)));
    const double angle = 2.0 * M_PI * ldexp((double)(random_mix(key, 1) >> 11), -53);
    pair[0] = radius * cos(angle);
    pair[1] = radius * sin(angle);
}

/* A fresh sample of one wave, whose mean square over the box is expected to be `variance`. */
static void draw_wave(const struct config *config, int64_t update, const double k[3],
                      double variance, struct force_wave *wave)
{
    const int dimensions = config->grid.dimensions;
    const double zeta = config->driving.solenoidal;
    const double size = sqrt(variance / (1.0 - 2.0 * zeta + dimensions * zeta * zeta));
    uint64_t key = random_mix(random_mix(0, config->driving.seed), update);
    for (int axis = 0; axis < 3; axis++)
        key = random_mix(key, wave->n[axis]);
    for (int axis = 0; axis < dimensions; axis++)
        draw_pair(random_mix(key, axis), wave->amplitude[axis]);
    for (int part = 0; part < 2; part++) {
        double along = 0.0;
        for (int axis = 0; axis < dimensions; axis++)
            along +=
                k[axis] * wave->amplitude[axis][part] / (k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
        for (int axis = 0; axis < dimensions; axis++) {
            double *amplitude = &wave->amplitude[axis][part];
            *amplitude = size * (zeta * *amplitude + (1.0 - 2.0 * zeta) * along * k[axis]);
        }
    }
}

/* x <- f x + sqrt(1 - f^2) xi, from the other set of waves into that of `update`. */
static void draw_update(struct ornstein_uhlenbeck *process, int64_t update, double memory)
{
    const struct force_wave *before = process->waves[(update + 1) % 2];
    struct force_wave *after = process->waves[update % 2];
    double k[3];
    double total = 0.0;
    for (int w = 0; w < process->count; w++)
        total += band_variance(process->config, after[w].n, k);
    for (int w = 0; w < process->count; w++) {
        const double share = band_variance(process->config, after[w].n, k) / total;
        draw_wave(process->config, update, k, (1.0 - memory * memory) * share, &after[w]);
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            for (int part = 0; part < 2; part++)
                after[w].amplitude[axis][part] += memory * before[w].amplitude[axis][part];
    }
}

static void begin_at(struct ornstein_uhlenbeck *process, int64_t update)
{
    process->update = update;
    draw_update(process, update, 0.0);
    draw_update(process, update + 1, MEMORY);
}

void ornstein_uhlenbeck_init(struct ornstein_uhlenbeck *process, const struct config *config,
                             double start, double correlation_time)
{
    *process =
        (struct ornstein_uhlenbeck){.config = config,
                                    .start = start,
                                    .update_interval = correlation_time / UPDATES_PER_CORRELATION};
    for (int parity = 0; parity < 2; parity++) {
        LIST_OF(struct force_wave) waves = {0};
        for (struct force_wave wave = {0}; band_next_wave(config, wave.n);)
            if (band_variance(config, wave.n, (double[3]){0}) > 0.0)
                *LIST_APPEND(waves) = wave;
        process->waves[parity] = waves.items;
        process->count = (int)waves.count;
    }
    begin_at(process, 0);
}

void ornstein_uhlenbeck_free(struct ornstein_uhlenbeck *process)
{
    free(process->waves[0]);
    free(process->waves[1]);
}

void ornstein_uhlenbeck_advance(struct ornstein_uhlenbeck *process, double time, double weight[2])
{
    const double updates = fmin((time - process->start) / process->update_interval, 1e18);
    if ((int64_t)updates - process->update > UPDATES_TO_FORGET)
        begin_at(process, (int64_t)updates - UPDATES_TO_FORGET);
    for (; process->update < (int64_t)updates; process->update++)
        draw_update(process, process->update + 2, MEMORY);
    const double late = updates - floor(updates);
    const double norm = sqrt(1.0 - 2.0 * late * (1.0 - late) * (1.0 - MEMORY));
    weight[process->update % 2] = (1.0 - late) / norm;
    weight[(process->update + 1) % 2] = late / norm;
}

bool ornstein_uhlenbeck_is_same(const struct config *a, const struct config *b)
{
    return config_is_driven(a) && config_is_driven(b) && a->driving.seed == b->driving.seed &&
           a->driving.solenoidal == b->driving.solenoidal &&
           a->driving.spectrum == b->driving.spectrum && a->driving.slope == b->driving.slope &&
           a->driving.k_min == b->driving.k_min && a->driving.k_max == b->driving.k_max &&
           a->driving.is_flat == b->driving.is_flat;
}

void ornstein_uhlenbeck_archive(struct ornstein_uhlenbeck *process, double time,
                                struct archive *archive)
{
    double update_interval = process->update_interval;
    archive_reals(archive, "force_tick_length", &update_interval, 1);
    if (!archive_expect(archive, is_possible_amount(update_interval)) ||
        update_interval != process->update_interval)
        return;
    archive_reals(archive, "force_start", &process->start, 1);
    archive_integers(archive, "force_tick", &process->update, 1);
    archive_expect(archive, is_possible_amount(process->start) && process->start <= time &&
                                is_possible_count(process->update));
    const int count = process->count;
    double(*values)[MAX_DIMENSIONS][2] = allocate(2 * (int64_t)count, sizeof *values);
    for (int n = 0; n < 2 * count; n++)
        memcpy(values[n], process->waves[n / count][n % count].amplitude, sizeof *values);
    archive_table(archive, "force", 4, (int64_t[]){2, count, MAX_DIMENSIONS, 2}, (double *)values);
    for (int n = 0; n < 2 * count; n++)
        memcpy(process->waves[n / count][n % count].amplitude, values[n], sizeof *values);
    free(values);
}
