/* A plug-in with a small dense ball, and a field from a vector potential. */
#include <lodestone/plugin.h>
#include <math.h>
#include <stddef.h>

static double radius;

static const char *start(const struct lodestone_run *run)
{
    radius = run->constant(run, "radius", 0.0);
    return NULL;
}

static void initial(const double x[3], struct lodestone_gas *gas)
{
    gas->rho = hypot(x[0] - 0.3217, x[1] - 0.6104) < radius ? 1001.0 : 1.0;
    gas->pressure = 1.0;
}

void lodestone_potential(const double x[3], double a[3])
{
    a[2] = 0.1 * sin(6.283185307179586 * (x[0] + x[1])) + 0.5 * x[1];
}

const struct lodestone_plugin lodestone_plugin = {
    .version = LODESTONE_PLUGIN_VERSION, .start = start, .initial = initial};
