/* A plug-in with known answers: a density wave that streams in, heating, and a decaying scalar. */
#include <lodestone/plugin.h>
#include <math.h>
#include <stddef.h>

static double wave, heating, decay, poison_time;

static const char *start(const struct lodestone_run *run)
{
    wave = run->constant(run, "wave", 0.0);
    heating = run->constant(run, "heating", 0.0);
    decay = run->constant(run, "decay", 0.0);
    poison_time = run->constant(run, "poison_time", INFINITY);
    return wave < 1.0 ? NULL : "the wave is too strong";
}

static void boundary(int side, const double x[3], double time, struct lodestone_gas *gas)
{
    (void)side;
    *gas = (struct lodestone_gas){
        .rho = 1.0 + wave * sin(5.0 * (x[0] + x[1] - 3.0 * time)),
        .v = {3.0},
        .pressure = 1.0,
        .scalars = {1.0},
    };
}

static void initial(const double x[3], struct lodestone_gas *gas)
{
    boundary(0, x, 0.0, gas);
}

static void source(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source)
{
    source->energy = time > poison_time && x[0] > 0.97 ? NAN : heating * cos(10.0 * time);
    source->scalars[0] = -decay * gas->rho * gas->scalars[0];
}

static void history(const double x[3], double time, const struct lodestone_gas *gas, double *values)
{
    values[0] = gas->pressure * x[0] * x[0] + time;
}

#ifndef VERSION
#define VERSION LODESTONE_PLUGIN_VERSION
#endif

#ifndef BOUNDARY
#define BOUNDARY NULL
#endif

const struct lodestone_plugin lodestone_plugin = {VERSION, start,      initial, BOUNDARY,
                                                  source,  {"moment"}, history};
