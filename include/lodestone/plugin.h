/* Your own problem, as a shared library:
 *
 *     cc -O2 -shared -fPIC -I PATH/TO/include mine.c -o mine.so -lm
 *
 * Define `lodestone_plugin` with the hooks that you need, and leave the others NULL. Many threads
 * call them at once and in any order, and a step may be taken twice. So after `start`, a hook's
 * result must depend on its arguments alone.
 *
 * Magnetic pressure is B^2 / 2. Coordinates that the mesh does not have are 0. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

enum { LODESTONE_PLUGIN_VERSION = 1, LODESTONE_MAX_SCALARS = 8, LODESTONE_MAX_COLUMNS = 16 };

/* The gas at one point. In an isothermal gas, Lodestone sets the pressure and never reads it. */
struct lodestone_gas {
    double rho, v[3], pressure, b[3];
    double scalars[LODESTONE_MAX_SCALARS]; /* per unit mass */
};

/* Rates of change per unit volume. `energy` is the total, so include the work of any force. */
struct lodestone_source {
    double rho, momentum[3], energy;
    double scalars[LODESTONE_MAX_SCALARS]; /* of rho times each scalar */
};

struct lodestone_run {
    int dimensions, scalars;
    double lower[3], upper[3];
    double gamma;       /* 1 in an isothermal gas */
    double sound_speed; /* of an isothermal gas; else 0 */

    /* A value from the parameter file's [constants], or `fallback`. Names are in lower case. */
    double (*constant)(const struct lodestone_run *run, const char *name, double fallback);
};

struct lodestone_plugin {
    int version; /* LODESTONE_PLUGIN_VERSION */

    /* Called first on each rank, also on a resume; `run` lasts until it returns. Gives NULL, or
     * the reason to refuse the run. */
    const char *(*start)(const struct lodestone_run *run);

    /* Required. `gas` starts as zeros. */
    void (*initial)(const double x[3], struct lodestone_gas *gas);

    /* For the sides whose boundary is `problem`; `side` is 0 for x low, 1 for x high, 2 for y low,
     * and so on. Turns the gas inside into that outside. Left as it is, the side is an outflow. */
    void (*boundary)(int side, const double x[3], double time, struct lodestone_gas *gas);

    /* `source` starts as zeros. It is explicit, and the step shrinks to suit it. A stiff one is
     * cheaper in the step hooks below. */
    void (*source)(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source);

    /* Further columns of the history: the volume integral of each of the `values`. */
    const char *columns[LODESTONE_MAX_COLUMNS];
    void (*history)(const double x[3], double time, const struct lodestone_gas *gas,
                    double *values);
};

extern const struct lodestone_plugin lodestone_plugin;

/* Define this to give a vector potential, which need not be periodic. Its curl is added to the
 * field of `initial`. `a` starts as zeros. */
void lodestone_potential(const double x[3], double a[3]);

/* For physics that is faster than the flow, also define `lodestone_step_hooks`. */
struct lodestone_step_hooks {
    int version; /* LODESTONE_PLUGIN_VERSION */

    /* The longest step that this gas allows, such as a tenth of its cooling time; or INFINITY. */
    double (*longest_step)(const double x[3], double time, const struct lodestone_gas *gas);

    /* Changes the gas by all that happens to it from `time` to `time + dt`, once the flow has taken
     * that step. An exact or implicit update allows any step. The split is of first order. */
    void (*after_step)(const double x[3], double time, double dt, struct lodestone_gas *gas);
};

extern const struct lodestone_step_hooks lodestone_step_hooks;

#ifdef __cplusplus
}
#endif
