/* The blends that give a fine level's ghosts. */
#include "tests/unit/support.h"

#include "src/time/dense_output.h"

/* Gives the states of one step of y' = y^2, whose solution from 1 is 1 / (1 - t). */
static void run_step(const struct integrator *integrator, double start, double length,
                     double *states)
{
    double registers[MAX_REGISTERS] = {start};
    for (int s = 0; s < integrator->stages; s++) {
        const struct stage *stage = &integrator->stage[s];
        const double y = states[s] = registers[stage->input];
        for (const struct combination *c = stage->output; c < stage->output + stage->outputs; c++)
            registers[c->target] =
                y + c->base_weight * (registers[c->base] - y) + c->step_weight * length * y * y;
    }
    states[integrator->stages] = registers[integrator_result(integrator)];
}

static double error_of(const struct integrator *integrator, int parts, int part, int stage,
                       double length)
{
    double coarse[MAX_STAGES + 1], fine[MAX_STAGES + 1], blended = 0.0;
    run_step(integrator, 1.0, length, coarse);
    run_step(integrator, 1.0 / (1.0 - part * length / parts), length / parts, fine);
    const struct blend blend = dense_output_blend(integrator, parts, part, stage);
    for (int n = 0; n < BLENDED; n++) {
        assert_true(blend.weight[n] > -1e-9);
        blended += blend.weight[n] * coarse[blend.state[n]];
    }
    return blended - fine[stage];
}

static void blends_are_convex_and_err_at_third_order(void **unused)
{
    (void)unused;
    const enum integrator_name names[] = {INTEGRATOR_RK3, INTEGRATOR_DG63, INTEGRATOR_DG83,
                                          INTEGRATOR_DG74};
    for (int n = 0; n < COUNT_OF(names); n++) {
        const struct integrator *integrator = integrator_named(names[n]);
        for (int stage = 0; stage < integrator->stages; stage++) {
            assert_near(error_of(integrator, 1, 0, stage, 0.1), 0.0, 0.0);
            assert_near(error_of(integrator, 2, 0, stage, 1e-3), 0.0, 1e-9);
            assert_near(error_of(integrator, 2, 1, stage, 1e-3), 0.0, 1e-9);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(blends_are_convex_and_err_at_third_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
