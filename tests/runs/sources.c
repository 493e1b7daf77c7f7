/* A plug-in of uniform gas under a uniform pull, a drag, a Coriolis force and heating. */
#include <lodestone/plugin.h>
#include <stddef.h>

static double pressure, speed, pull, drag, spin, heating;

static const char *start(const struct lodestone_run *run)
{
    pressure = run->constant(run, "pressure", 1.0);
    speed = run->constant(run, "speed", 0.0);
    pull = run->constant(run, "pull", 0.0);
    drag = run->constant(run, "drag", 0.0);
    spin = run->constant(run, "spin", 0.0);
    heating = run->constant(run, "heating", 0.0);
    return NULL;
}

static void initial(const double x[3], struct lodestone_gas *gas)
{
    (void)x;
    *gas = (struct lodestone_gas){.rho = 1.0, .v = {speed}, .pressure = pressure};
}

static void source(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source)
{
    (void)x, (void)time;
    source->momentum[0] = gas->rho * (pull - drag * gas->v[0] + spin * gas->v[1]);
    source->momentum[1] = -gas->rho * spin * gas->v[0];
    source->energy = heating + gas->v[0] * source->momentum[0] + gas->v[1] * source->momentum[1];
}

const struct lodestone_plugin lodestone_plugin = {
    .version = LODESTONE_PLUGIN_VERSION, .start = start, .initial = initial, .source = source};
