/* A plug-in whose gas cools quickly from p = 1, and stops at p = 0.5. The constant `way` chooses
 * an explicit source alone (0), one with a limit on the step (1), or an exact update (2). */
#include <lodestone/plugin.h>
#include <math.h>
#include <stddef.h>

static double way, rate, flow;

static const char *start(const struct lodestone_run *run)
{
    way = run->constant(run, "way", 0.0);
    rate = run->constant(run, "rate", 400.0);
    flow = run->constant(run, "flow", 0.0);
    return NULL;
}

static void initial(const double x[3], struct lodestone_gas *gas)
{
    *gas = (struct lodestone_gas){.rho = 1.0, .v = {flow * sin(6.283 * x[0])}, .pressure = 1.0};
}

/* dp/dt = -rate (p - 0.5) */
static void source(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source)
{
    (void)x, (void)time;
    source->energy = way < 2.0 ? -1.5 * rate * fmax(gas->pressure - 0.5, 0.0) : 0.0;
}

static double longest_step(const double x[3], double time, const struct lodestone_gas *gas)
{
    (void)x, (void)time;
    return way < 0.0 ? NAN : way == 1.0 && gas->pressure > 0.500001 ? 0.1 / rate : INFINITY;
}

static void after_step(const double x[3], double time, double dt, struct lodestone_gas *gas)
{
    (void)x, (void)time;
    if (way == 2.0 && gas->pressure > 0.5)
        gas->pressure = 0.5 + (gas->pressure - 0.5) * exp(-rate * dt);
}

const struct lodestone_plugin lodestone_plugin = {
    .version = LODESTONE_PLUGIN_VERSION, .start = start, .initial = initial, .source = source};

const struct lodestone_step_hooks lodestone_step_hooks = {
    .version = LODESTONE_PLUGIN_VERSION, .longest_step = longest_step, .after_step = after_step};
