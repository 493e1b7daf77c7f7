/* Physics to copy: a linear drag, dv/dt = -v / drag.time. What the flow loses becomes heat.
 * docs/extending.md says how to build it in. */
#include "src/dg/integrals.h"
#include "src/params/key_table.h"
#include "src/physics/term.h"

struct drag_settings {
    double time;
};

static const struct key TABLE[] = {
    {OWN_KEY("drag.time", struct drag_settings, time, KEY_REAL, "none",
             "The time in which a drag stops the gas."),
     POSITIVE, OPTIONAL},
};

const struct physics_keys keys_drag = {.keys = TABLE, .count = COUNT_OF(TABLE)};

/* The momentum along x that it has taken, and the same with the step under way. */
struct drag {
    double taken, planned;
};

static double drag_time(const struct solution *solution)
{
    const struct drag_settings *settings = physics_settings(solution->config, &keys_drag);
    return settings->time;
}

static bool is_on(const struct solution *solution)
{
    return !isnan(drag_time(solution));
}

static struct step_limit longest_step(const void *self, struct solution *solution)
{
    (void)self;
    return (struct step_limit){.length = 0.1 * drag_time(solution), .cause = "the drag"};
}

/* The force is linear, so it acts on each mode alike. */
static void add_rate(const void *self, const struct term_batch *batch)
{
    (void)self;
    const struct domain *domain = &batch->solution->domain;
    const ptrdiff_t per_row = (ptrdiff_t)domain->scheme->basis.modes * domain->layout.lanes;
    double source[MAX_ROWS * MAX_MODES * MAX_LANES] = {0};
    storage_get_rows(domain, batch->cells->coefficients, MOM_X, 3, source + MOM_X * per_row);
    for (ptrdiff_t n = MOM_X * per_row; n < (MOM_Z + 1) * per_row; n++)
        source[n] /= -drag_time(batch->solution);
    term_add_source(batch, source);
}

static void momentum_of(const struct scheme *scheme, const double *means, double *values)
{
    (void)scheme;
    values[0] = means[MOM_X];
}

/* By the trapezoidal rule. */
static enum term_change add_up(void *self, struct solution *solution, const struct stored *result,
                               double length)
{
    struct drag *drag = self;
    double before = 0.0, after = 0.0;
    integrals_of_means(&solution->domain, solution->registers[0], 1, momentum_of, &before);
    integrals_of_means(&solution->domain, result, 1, momentum_of, &after);
    drag->planned = drag->taken + 0.5 * (before + after) * grid_volume(&solution->config->grid) *
                                      length / drag_time(solution);
    return CHANGES_NOTHING;
}

static void accept(void *self, struct solution *solution, const struct step_reduction *found)
{
    (void)solution, (void)found;
    struct drag *drag = self;
    drag->taken = drag->planned;
}

static void archive_drag(void *self, const struct solution *solution,
                         const struct config *written_with, struct archive *archive)
{
    (void)solution, (void)written_with;
    if (archive_has(archive, "drag_taken"))
        archive_reals(archive, "drag_taken", &((struct drag *)self)->taken, 1);
}

static int name_columns(const struct solution *solution, const char **names)
{
    (void)solution;
    names[0] = "dragged_momentum_x";
    return 1;
}

static void measure(const void *self, struct solution *solution, double *values)
{
    (void)solution;
    values[0] = ((const struct drag *)self)->taken;
}

const struct term term_drag = {
    .size = sizeof(struct drag),
    .is_on = is_on,
    .archive = archive_drag,
    .longest_step = longest_step,
    .add_rate = add_rate,
    .plan_change = add_up,
    .accept = accept,
    .name_columns = name_columns,
    .measure = measure,
};
