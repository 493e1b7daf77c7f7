/* Own problem as a plug-in: a dense cloud in a wind that speeds up, with cooling.
 *
 *     cc -O2 -shared -fPIC -I include examples/cloud_in_wind.c -o examples/cloud_in_wind.so -lm
 */
#include <lodestone/plugin.h>
#include <math.h>
#include <stddef.h>

static double wind_speed, cooling_time, adiabatic_index;

static const char *start(const struct lodestone_run *run)
{
    wind_speed = run->constant(run, "wind_speed", 3.0);
    cooling_time = run->constant(run, "cooling_time", 1.0);
    adiabatic_index = run->gamma;
    return run->scalars >= 1 ? NULL : "the cloud's dye needs physics.scalars = 1";
}

static struct lodestone_gas wind(double time)
{
    return (struct lodestone_gas){
        .rho = 1.0, .v = {wind_speed * (2.0 - exp(-10.0 * time))}, .pressure = 1.0, .b = {0.5}};
}

static void initial(const double x[3], struct lodestone_gas *gas)
{
    const double r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
    const double cloud = 0.5 - 0.5 * tanh((r - 0.15) / 0.02);
    *gas = wind(0.0);
    gas->rho += 9.0 * cloud;
    gas->v[0] *= 1.0 - cloud;
    gas->scalars[0] = cloud;
}

static void boundary(int side, const double x[3], double time, struct lodestone_gas *gas)
{
    (void)side, (void)x;
    *gas = wind(time);
}

/* Gas that is hotter than the wind relaxes to the wind's p / rho. */
static void source(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source)
{
    (void)x, (void)time;
    source->energy = -fmax(gas->pressure - gas->rho, 0.0) / (adiabatic_index - 1.0) / cooling_time;
}

static void history(const double x[3], double time, const struct lodestone_gas *gas, double *values)
{
    (void)time;
    values[0] = gas->rho * gas->scalars[0] * x[0];
    values[1] = gas->rho * gas->scalars[0] * gas->v[0];
}

const struct lodestone_plugin lodestone_plugin = {
    .version = LODESTONE_PLUGIN_VERSION,
    .start = start,
    .initial = initial,
    .boundary = boundary,
    .source = source,
    .columns = {"cloud_moment", "cloud_momentum"},
    .history = history,
};
