#include "src/time/integrator.h"

#include "src/params/sections/courant.h"
#include "src/physics/diffusion/stability.h"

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
    /* Designed by bench/integrators.py, for the spectrum of this basis. */
    [INTEGRATOR_DG63] = {.stages = 6, .registers = 3, {
        {0, 1, {{1, 0, 0.0, 0.3895136330676641}}},
        {1, 1, {{2, 0, 0.0, 0.38951363306766335}}},
        {2, 1, {{1, 0, 0.7094302223038709, 0.10267555636538747}}},
        {1, 1, {{2, 0, 0.0, 0.38951363306766384}}},
        {2, 1, {{1, 0, 0.08478566478335627, 0.30745767586338646}}},
        {1, 1, {{2, 2, 0.3784853742286439, 0.12822401333043001}}},
    }},
    [INTEGRATOR_DG83] = {.stages = 8, .registers = 3, {
        {0, 1, {{1, 0, 0.0, 0.26240550188190498}}},
        {1, 1, {{2, 0, 0.0, 0.28268293448848864}}},
        {2, 1, {{1, 1, 0.20002385991609214, 0.20146920610273544}}},
        {1, 1, {{2, 0, 0.57879209018982425, 0.067965391786013116}}},
        {2, 1, {{1, 0, 0.0, 0.32321181486887773}}},
        {1, 1, {{2, 0, 0.0, 0.097292313596853919}}},
        {2, 1, {{1, 1, 0.15275519168098858, 0.22005967517718519}}},
        {1, 1, {{2, 2, 0.56189365584057271, 0.13099254968529925}}},
    }},
    [INTEGRATOR_DG74] = {.stages = 7, .registers = 4, {
        {0, 1, {{1, 0, 0.0, 0.3961611131343555}}},
        {1, 1, {{2, 0, 0.5785132085990848, 0.11800817174137929}}},
        {2, 1, {{1, 0, 0.0, 0.3859751739948872}}},
        {1, 2, {{3, 0, 0.628164333708774, 0.15358717598385643},
                {2, 2, 0.25228365328013436, 0.2182876706153706}}},
        {3, 1, {{1, 0, 0.0, 0.29619895416028985}}},
        {1, 1, {{3, 0, 0.1479822646092112, 0.403578869514946}}},
        {3, 1, {{1, 2, 0.5710250614686452, 0.11911549221472434}}},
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
    return amount[integrator_result(integrator)];
}

/* Runs the program up to the stage `end`, with du/dt = 1 in the stages from `first` to `last`. */
static double run_on_unit_rate(const struct integrator *integrator, int first, int last, int end,
                               int result)
{
    double u[MAX_REGISTERS] = {0};
    for (int n = first; n < end; n++) {
        const struct stage *s = &integrator->stage[n];
        const double input = u[s->input];
        for (const struct combination *c = s->output; c < s->output + s->outputs; c++)
            u[c->target] =
                input + c->base_weight * (u[c->base] - input) + (n <= last ? c->step_weight : 0.0);
    }
    return u[result];
}

double integrator_abscissa(const struct integrator *integrator, int stage)
{
    return stage == integrator->stages
               ? 1.0
               : run_on_unit_rate(integrator, 0, stage, stage, integrator->stage[stage].input);
}

double integrator_rate_weight(const struct integrator *integrator, int stage)
{
    return run_on_unit_rate(integrator, stage, stage, integrator->stages,
                            integrator_result(integrator));
}

int integrator_registers(const struct config *config, bool has_dual_energy)
{
    const int own = integrator_named(config->scheme.integrator)->registers;
    const bool needs_one_more =
        diffusion_may_split(config, has_dual_energy) || courant_local_fraction(config) > 0.0;
    return needs_one_more ? (own > 3 ? own : 3) + 1 : own;
}

double integrator_base_lag(const struct integrator *integrator, int stage, int output)
{
    return integrator_abscissa(integrator, stage) -
           run_on_unit_rate(integrator, 0, stage, stage,
                            integrator->stage[stage].output[output].base);
}
