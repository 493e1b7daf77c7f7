#include "src/app/forecast/measured_steps.h"

#include <stdlib.h>

#include "src/params/sections/courant.h"
#include "src/util/memory.h"

/* The later half of the run so far is measured in so many parts. */
enum { PARTS = 4 };

/* What a flow may yet do that it has not done. */
#define MARGIN 0.15

/* With fewer steps than this, it was the outputs that set their length. */
#define FEWEST_FOR_EACH_OUTPUT 8.0

typedef LIST_OF(struct run_mark) mark_list;

/* From the start to the state. */
static mark_list read_marks(const char *history, struct run_mark end)
{
    mark_list marks = {0};
    *LIST_APPEND(marks) = (struct run_mark){0};
    FILE *file = fopen(history, "r");
    char *line = NULL, *rest = NULL;
    for (size_t room = 0; file && getline(&line, &room, file) > 0;) {
        const int64_t step = strtoll(line, &rest, 10);
        const double time = *rest == ',' ? strtod(rest + 1, NULL) : NAN;
        const struct run_mark last = marks.items[marks.count - 1];
        if (step > last.step && step < end.step && time > last.time && time < end.time)
            *LIST_APPEND(marks) = (struct run_mark){time, step};
    }
    *LIST_APPEND(marks) = end;
    if (file)
        fclose(file);
    free(line);
    return marks;
}

static double step_at(mark_list marks, double time)
{
    const struct run_mark *after = marks.items + 1;
    while (after < marks.items + marks.count - 1 && after->time < time)
        after++;
    const double share = (time - after[-1].time) / (after->time - after[-1].time);
    return (double)after[-1].step + share * (double)(after->step - after[-1].step);
}

static double landing_interval(const struct config *config)
{
    double interval = fmin(INFINITY, config->output.snapshot_interval);
    for (int stream = 0; stream <= config->named_grid_count; stream++)
        interval = fmin(interval, config_sampling(config, stream).interval);
    return interval;
}

/* A young run says little of its future, so the range then widens towards the model's. */
void measured_steps_extend(struct step_estimate *estimate, const char *history,
                           const struct config *config, const struct config *stored,
                           struct run_mark from, double cells)
{
    const mark_list marks = read_marks(history, from);
    const double part = 0.5 * from.time / PARTS, remaining = config->time.end - from.time;
    double least = INFINITY, most = 0.0, sum = 0.0;
    for (int n = PARTS; n < 2 * PARTS; n++) {
        const double rate = (step_at(marks, (n + 1) * part) - step_at(marks, n * part)) / part;
        least = fmin(least, rate);
        most = fmax(most, rate);
        sum += rate;
    }
    free(marks.items);
    const double finer = stored->grid.base_size / config->grid.base_size;
    const double scale = remaining * finer * courant_step(stored, 1.0) / courant_step(config, 1.0);
    const double modelled = estimate->most * remaining / config->time.end;
    const double youth = fmax(0.0, 1.0 - 3.0 * from.time / config->time.end);
    const double natural = estimate->steps * remaining / config->time.end;
    const bool was_cut_short = sum / PARTS * landing_interval(stored) < FEWEST_FOR_EACH_OUTPUT &&
                               landing_interval(config) > landing_interval(stored);
    estimate->from = from;
    estimate->cells = cells * pow(finer, config->grid.dimensions);
    estimate->steps = ceil(scale * sum / PARTS);
    estimate->least = (1.0 - MARGIN) * scale * least;
    estimate->most = (1.0 + MARGIN) * scale * most;
    estimate->most += youth * fmax(0.0, modelled - estimate->most);
    if (modelled > 0.0)
        estimate->least -= youth * fmax(0.0, estimate->least - 0.5 * natural);
    if (was_cut_short) {
        estimate->steps = fmin(estimate->steps, ceil(natural));
        estimate->least = fmin(estimate->least, 0.5 * natural);
    }
}
