/* The generators whose boundaries no key can describe. Each becomes the source of a plug-in. */
#include <math.h>
#include <string.h>

#include "src/params/import/generators/generators.h"

#define HEAD "#include <lodestone/plugin.h>\n#include <math.h>\n#include <stddef.h>\n\n"

#define TAIL                                                                                       \
    "\nconst struct lodestone_plugin lodestone_plugin = {\n"                                       \
    "    LODESTONE_PLUGIN_VERSION, .start = start, .initial = initial, .boundary = boundary};\n"

static const char DOUBLE_MACH[] =
    "/* The double Mach reflection of Woodward and Colella (1984). */\n" HEAD
    "static struct lodestone_gas ahead = {.rho = 1.4}, behind = {.rho = 8.0};\n\n"
    "static const char *start(const struct lodestone_run *run)\n{\n"
    "    ahead.pressure = 2.5 * (run->gamma - 1.0);\n"
    "    behind.pressure = 291.25 * (run->gamma - 1.0);\n"
    "    behind.v[0] = 4.125 * sqrt(3.0);\n"
    "    behind.v[1] = -4.125;\n"
    "    return NULL;\n}\n\n"
    "static struct lodestone_gas free_shock(double x, double y, double time)\n{\n"
    "    return x < 1.0 / 6.0 + (y + 20.0 * time) / sqrt(3.0) ? behind : ahead;\n}\n\n"
    "static void initial(const double x[3], struct lodestone_gas *gas)\n{\n"
    "    *gas = free_shock(x[0], x[1], 0.0);\n}\n\n"
    "static void boundary(int side, const double x[3], double time, struct lodestone_gas *gas)\n{\n"
    "    if (side == 3)\n"
    "        *gas = free_shock(x[0], 1.0, time);\n"
    "    else if (side == 0 || x[0] < 1.0 / 6.0)\n"
    "        *gas = behind;\n"
    "    else\n"
    "        gas->v[1] = -gas->v[1];\n}\n" TAIL;

static const char NOH[] =
    "/* Cold gas that falls towards the origin at speed 1, after Noh (1987). */\n" HEAD
    "static int dimensions;\nstatic double heating; /* the pressure's power of the density */\n\n"
    "static const char *start(const struct lodestone_run *run)\n{\n"
    "    dimensions = run->dimensions;\n"
    "    heating = dimensions == 3 ? 1.0 + run->gamma : 0.0;\n"
    "    return NULL;\n}\n\n"
    "static void boundary(int side, const double x[3], double time, struct lodestone_gas *gas)\n{\n"
    "    (void)side;\n"
    "    const double r = fmax(hypot(hypot(x[0], x[1]), x[2]), 1e-300);\n"
    "    gas->rho = pow(1.0 + time / r, dimensions - 1);\n"
    "    gas->pressure = 1e-6 * pow(gas->rho, heating);\n"
    "    for (int axis = 0; axis < 3; axis++)\n"
    "        gas->v[axis] = -x[axis] / r;\n}\n\n"
    "static void initial(const double x[3], struct lodestone_gas *gas)\n{\n"
    "    boundary(0, x, 0.0, gas);\n}\n" TAIL;

static const char JET[] =
    "/* A nozzle in the middle of the low side along x. */\n" HEAD "#include <stdio.h>\n\n"
    "static struct lodestone_gas ambient, jet;\nstatic double radius, middle[3];\n\n"
    "static double number(const struct lodestone_run *run, const char *name, const char *of)\n{\n"
    "    char key[16];\n"
    "    snprintf(key, sizeof key, \"%s%s\", name, of);\n"
    "    return run->constant(run, key, 0.0);\n}\n\n"
    "static struct lodestone_gas gas_of(const struct lodestone_run *run, const char *of)\n{\n"
    "    return (struct lodestone_gas){\n"
    "        .rho = number(run, \"d\", of),\n"
    "        .v = {number(run, \"vx\", of), number(run, \"vy\", of), number(run, \"vz\", of)},\n"
    "        .pressure = number(run, \"p\", of),\n"
    "        .b = {number(run, \"bx\", of), number(run, \"by\", of), number(run, \"bz\", of)}};\n"
    "}\n\n"
    "static const char *start(const struct lodestone_run *run)\n{\n"
    "    ambient = gas_of(run, \"\");\n"
    "    jet = gas_of(run, \"jet\");\n"
    "    radius = number(run, \"r\", \"jet\");\n"
    "    for (int axis = 1; axis < run->dimensions; axis++)\n"
    "        middle[axis] = 0.5 * (run->lower[axis] + run->upper[axis]);\n"
    "    return NULL;\n}\n\n"
    "static void initial(const double x[3], struct lodestone_gas *gas)\n{\n"
    "    (void)x;\n"
    "    *gas = ambient;\n}\n\n"
    "static void boundary(int side, const double x[3], double time, struct lodestone_gas *gas)\n{\n"
    "    (void)side, (void)time;\n"
    "    if (hypot(x[1] - middle[1], x[2] - middle[2]) <= radius)\n"
    "        *gas = jet;\n}\n" TAIL;

/* `faces` has a bit for each side that the plug-in serves. */
static void use_plugin(struct translation *t, const char *source, unsigned faces)
{
    const struct key_name stem = key_name("athena_%s", t->build.generator);
    t->plugin = source;
    t->plugin_name = key_name("%.80s.c", stem.text);
    draft_set(&t->draft, "problem.name", "plugin");
    draft_set(&t->draft, "problem.library", "./%s.so", stem.text);
    draft_note(&t->draft,
               "The generator's boundaries need a plug-in. Build it beside the parameter file:");
    draft_note(&t->draft,
               "  cc -O2 -shared -fPIC $(pkg-config --cflags lodestone) %s.c -o %s.so -lm",
               stem.text, stem.text);
    for (int face = 0; face < 2 * t->dimensions; face++) {
        if (!(faces >> face & 1))
            continue;
        t->own_side[face] = "problem";
        if (strcmp(athinput_text(&t->input, boundary_key(face).text, NULL), "user") != 0)
            athinput_refuse(&t->input, boundary_key(face).text, "Athena++'s %s needs user here",
                            t->build.generator);
    }
}

static struct first_look uniform_look(double density, double pressure)
{
    return (struct first_look){density, density, pressure, {false}};
}

void import_double_mach(struct translation *t)
{
    if (t->dimensions != 2)
        athinput_refuse(&t->input, NULL, "the problem dmr needs a mesh in two dimensions");
    use_plugin(t, DOUBLE_MACH, 1U << 0 | 1U << 2 | 1U << 3);
    t->look = uniform_look(1.4, 2.5 * (t->gamma - 1.0));
}

void import_noh(struct translation *t)
{
    generator_needs_plane(t);
    use_plugin(t, NOH, 1U << 1 | 1U << 3 | 1U << 5);
    t->look = uniform_look(1.0, 1e-6);
}

static double take_constant(struct translation *t, const char *name, const char *of)
{
    const double value = athinput_number(&t->input, key_name("problem/%s%s", name, of).text);
    draft_set_number(&t->draft, key_name("constants.%s%s", name, of).text, value);
    return value;
}

/* Gives what a box full of this gas would show. */
static struct first_look take_gas(struct translation *t, const char *of)
{
    const double density = take_constant(t, "d", of);
    struct first_look look = uniform_look(density, take_constant(t, "p", of));
    for (int axis = 0; axis < 3; axis++)
        take_constant(t, key_name("v%c", 'x' + axis).text, of);
    for (int face = 0; t->build.is_magnetic && face < 6; face += 2)
        look.is_threaded[face] = look.is_threaded[face + 1] =
            take_constant(t, key_name("b%c", 'x' + face / 2).text, of) != 0.0;
    return look;
}

void import_jet(struct translation *t)
{
    use_plugin(t, JET, 1U << 0);
    t->look = take_gas(t, "");
    const struct first_look jet = take_gas(t, "jet");
    t->look.least_density = fmin(t->look.least_density, jet.least_density);
    t->look.least_pressure = fmin(t->look.least_pressure, jet.least_pressure);
    take_constant(t, "r", "jet");
    if (t->build.is_magnetic &&
        athinput_number(&t->input, "problem/bxjet") != athinput_number(&t->input, "problem/bx"))
        athinput_refuse(&t->input, "problem/bxjet",
                        "this differs from bx, so the nozzle's field would have a divergence");
}
