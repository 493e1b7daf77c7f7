#include "src/time/integrator.h"

/* The five-stage scheme of Spiteri and Ruuth (2002) ends with a sum over stages 2, 3 and 4. The
 * part from 2 and 3, whose weights total RK4_EARLY, is formed alongside stage 4. */
#define RK4_FROM_2 0.517231671970585
#define RK4_FROM_3 0.096059710526147
#define RK4_EARLY (RK4_FROM_2 + RK4_FROM_3)

/* clang-format off */
static const struct integrator integrators[] = {
    /*   input, outputs, {target, base, base weight, step weight} */
    [INTEGRATOR_RK1] = {.stages = 1, .registers = 2, {
        {0, 1, {{1, 0, 0.0, 1.0}}},
    }},
    [INTEGRATOR_RK2] = {.stages = 2, .registers = 3, {
        {0, 1, {{1, 0, 0.0, 1.0}}},
        {1, 1, {{2, 0, 0.5, 0.5}}},
    }},
    [INTEGRATOR_RK3] = {.stages = 3, .registers = 3, {
        {0, 1, {{1, 0, 0.0, 1.0}}},
        {1, 1, {{2, 0, 0.75, 0.25}}},
        {2, 1, {{1, 0, 1.0 / 3.0, 2.0 / 3.0}}},
    }},
    [INTEGRATOR_RK4] = {.stages = 5, .registers = 4, {
        {0, 1, {{1, 0, 0.0, 0.391752226571890}}},
        {1, 1, {{2, 0, 0.444370493651235, 0.368410593050371}}},
        {2, 1, {{1, 0, 0.620101851488403, 0.251891774271694}}},
        {1, 2, {{3, 0, 0.178079954393132, 0.544974750228521},
                {2, 2, RK4_FROM_2 / RK4_EARLY, 0.063692468666290 / RK4_EARLY}}},
        {3, 1, {{1, 2, RK4_EARLY, 0.226007483236906}}},
    }},
    /* Kraaijevanger (1991). The extra stage more than pays for itself in a longer step. */
    [INTEGRATOR_SSP43] = {.stages = 4, .registers = 3, {
        {0, 1, {{1, 0, 0.0, 0.5}}},
        {1, 1, {{2, 0, 0.0, 0.5}}},
        {2, 1, {{1, 0, 2.0 / 3.0, 1.0 / 6.0}}},
        {1, 1, {{2, 0, 0.0, 0.5}}},
    }},
};
/* clang-format on */

const struct integrator *integrator_named(enum integrator_name name)
{
    return &integrators[name];
}

double integrator_carry_over(const struct integrator *integrator, int stage)
{
    double amount[MAX_REGISTERS] = {0};
    amount[integrator->stage[stage].output[0].target] = 1.0;
    for (int s = stage + 1; s < integrator->stages; s++) {
        const struct stage *later = &integrator->stage[s];
        const double input = amount[later->input];
        for (const struct combination *c = later->output; c < later->output + later->outputs; c++)
            amount[c->target] = input + c->base_weight * (amount[c->base] - input);
    }
    return amount[integrator->stage[integrator->stages - 1].output[0].target];
}

/* Runs the program on du/dt = 1. */
double integrator_abscissa(const struct integrator *integrator, int stage)
{
    if (stage == integrator->stages)
        return 1.0;
    double time[MAX_REGISTERS] = {0};
    for (const struct stage *s = integrator->stage; s < integrator->stage + stage; s++) {
        const double input = time[s->input];
        for (const struct combination *c = s->output; c < s->output + s->outputs; c++)
            time[c->target] = input + c->base_weight * (time[c->base] - input) + c->step_weight;
    }
    return time[integrator->stage[stage].input];
}
