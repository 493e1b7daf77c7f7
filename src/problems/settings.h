/* The [problem] and [constants] sections. */
#pragma once

#include "src/problems/gas.h"

enum {
    MAX_PATH_LENGTH = 2048,
    MAX_FORMULA_LENGTH = 16000,
    MAX_CONSTANTS = 64,
    MAX_NAME_LENGTH = 48,
    MAX_INTEGRALS = 16,
};

/* Of a random field and of the driving, in periods per shortest side; and of both, per longest. */
enum { MAX_FIELD_K = 8, MAX_DRIVEN_K = 32, MAX_WAVE_NUMBER = 512 };

/* There is a formula for each of the gas's numbers, then for each component of a potential. */
enum {
    FORMULA_POTENTIAL = GAS_NUMBERS,
    FORMULA_GRAVITY = FORMULA_POTENTIAL + 3, /* gravity.potential */
    FORMULA_COOLING,                         /* cooling.lambda */
    FORMULA_ENVELOPE,                        /* driving.envelope */
    FORMULA_INTEGRAL_LIST,                   /* output.integrals, which is cut into the next ones */
    FORMULA_INTEGRAL,
    FORMULAS = FORMULA_INTEGRAL + MAX_INTEGRALS
};

enum field_shape { FIELD_UNIFORM, FIELD_RANDOM };

/* A parameter that is a list. */
struct numbers {
    int count;
    double value[GAS_STATE_NUMBERS];
};

struct constant {
    char name[MAX_NAME_LENGTH + 1];
    char *formula;
    bool is_overridden; /* on the command line */
};

struct problem_settings {
    int name; /* index into PROBLEMS */
    struct numbers bulk_velocity;
    struct numbers copies; /* read it with problem_copies */
    bool monopoles;
    double angle;
    struct numbers left, right, state;
    double interface;
    int axis;
    double density, inner_pressure, outer_pressure, radius;
    struct numbers field;
    double beta, turnovers;
    enum field_shape field_shape;
    double field_k_min, field_k_max;
    int64_t seed;
    char file[MAX_PATH_LENGTH], library[MAX_PATH_LENGTH];
    char *formula[FORMULAS]; /* NULL for none */
    int integral_count;
    char integral_name[MAX_INTEGRALS][MAX_NAME_LENGTH + 1];
    int constant_count;
    struct constant constants[MAX_CONSTANTS];
    uint64_t constants_in_keys; /* a bit for each that the value of a numeric key came from */

    /* Whether the user has set physics.gamma at all, and problem.library on the command line. */
    bool is_gamma_given, is_library_named;
};

/* How often the driving and the random field repeat along an axis. */
static inline int64_t problem_copies(const struct problem_settings *settings, int axis)
{
    return axis < settings->copies.count ? (int64_t)settings->copies.value[axis] : 1;
}
