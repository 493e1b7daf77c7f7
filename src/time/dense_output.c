/* A Runge-Kutta stage is known to third order by what it makes of y1' = 1, y2' = y1, y3' = y1^2 and
 * y4' = y2. So each state is a point (y1, y2), and any three coarse ones around a fine one blend
 * into it to second order. Those that come nearest in y3 and y4 are taken. */
#include "src/time/dense_output.h"

enum { TREES = 4 };

/* Covers the round-off in the integrators' coefficients. */
#define TOLERANCE 1e-9

struct trees {
    double y[TREES];
};

/* Gives the input of each stage, and then the result. */
static void run_step(const struct integrator *integrator, struct trees start, double length,
                     struct trees *states)
{
    struct trees registers[MAX_REGISTERS] = {start};
    for (int s = 0; s < integrator->stages; s++) {
        const struct stage *stage = &integrator->stage[s];
        const double *y = (states[s] = registers[stage->input], states[s].y);
        const double rate[TREES] = {1.0, y[0], y[0] * y[0], y[1]};
        for (const struct combination *c = stage->output; c < stage->output + stage->outputs; c++)
            for (int n = 0; n < TREES; n++)
                registers[c->target].y[n] = y[n] +
                                            c->base_weight * (registers[c->base].y[n] - y[n]) +
                                            c->step_weight * length * rate[n];
    }
    states[integrator->stages] = registers[integrator_result(integrator)];
}

static double area(const struct trees *a, const struct trees *b, const struct trees *c)
{
    return (b->y[0] - a->y[0]) * (c->y[1] - a->y[1]) - (c->y[0] - a->y[0]) * (b->y[1] - a->y[1]);
}

/* Finds the weights, and gives the error at third order; infinite if the target is outside. */
static double weigh(const struct trees *states, const struct trees *target, struct blend *blend)
{
    const struct trees *a = &states[blend->state[0]], *b = &states[blend->state[1]];
    const struct trees *c = &states[blend->state[2]];
    const double whole = area(a, b, c);
    if (fabs(whole) < TOLERANCE)
        return INFINITY;
    double *w = blend->weight, error = 0.0;
    w[1] = area(a, target, c) / whole;
    w[2] = area(a, b, target) / whole;
    w[0] = 1.0 - w[1] - w[2];
    for (int n = 2; n < TREES; n++)
        error += fabs(w[0] * a->y[n] + w[1] * b->y[n] + w[2] * c->y[n] - target->y[n]);
    return fmin(w[0], fmin(w[1], w[2])) < -TOLERANCE ? INFINITY : error;
}

struct blend dense_output_blend(const struct integrator *integrator, int parts, int part, int stage)
{
    struct trees coarse[MAX_STAGES + 1], fine[MAX_STAGES + 1] = {0};
    run_step(integrator, (struct trees){{0}}, 1.0, coarse);
    for (int n = 0; n <= part; n++)
        run_step(integrator, fine[integrator->stages], 1.0 / parts, fine);
    struct blend best = {{stage, stage, stage}, {1.0, 0.0, 0.0}};
    double least = INFINITY;
    for (int a = 0; parts > 1 && a <= integrator->stages; a++)
        for (int b = a + 1; b <= integrator->stages; b++)
            for (int c = b + 1; c <= integrator->stages; c++) {
                struct blend blend = {{a, b, c}, {0}};
                const double error = weigh(coarse, &fine[stage], &blend);
                best = error < least - TOLERANCE ? blend : best;
                least = fmin(least, error);
            }
    return best;
}
