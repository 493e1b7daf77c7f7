/* A run's parameters, resolved and checked. keys.c describes each one. */
#pragma once

#include <stdio.h>

#include "kernels/kernels.h"
#include "src/base/error.h"
#include "src/problems/problem.h"

enum { MAX_PATH_LENGTH = 2048 };

enum integrator_name {
    INTEGRATOR_AUTO,
    INTEGRATOR_RK1,
    INTEGRATOR_RK2,
    INTEGRATOR_RK3,
    INTEGRATOR_RK4
};
enum cleaning_basis { CLEANING_LEGENDRE, CLEANING_DIVERGENCE_FREE };
enum refinement_field { FIELD_RHO, FIELD_MOMENTUM, FIELD_ENERGY, FIELD_B };

/* Where a key allows "auto" or "none", that is stored as NaN, -1 or an empty list. */
struct config {
    struct problem_settings problem;
    struct {
        struct numbers cells, lower, upper;
        enum boundary boundary, side[MAX_FACES];
    } mesh;
    struct {
        double gamma;
    } physics;
    struct {
        int64_t order;
        enum divergence_control divergence;
        double jump_damping;
        enum powell_state powell_state;
        enum normal_field normal_field;
        double powell_step_limit;
        double cleaning_speed;
        enum cleaning_basis cleaning_basis;
        enum riemann_solver riemann;
        enum slope_limiter limiter;
        double limiter_threshold;
        bool positivity;
        double floor;
        enum integrator_name integrator;
        double cfl;
    } scheme;
    struct {
        double end;
        int64_t max_steps;
        double min_step_ratio;
    } time;
    struct {
        int64_t levels;
        double threshold;
        unsigned fields; /* a bit for each enum refinement_field */
        int64_t interval;
        struct numbers box_lower, box_upper;
        int64_t box_level;
        int64_t max_cells;
        double imbalance;
    } amr;
    struct {
        char directory[MAX_PATH_LENGTH];
        double snapshot_interval, history_interval;
        bool overwrite;
    } output;
    struct {
        enum isa isa;
        int64_t block_cells;
    } machine;

    struct grid grid; /* the mesh section, as the tree wants it */
};

/* "section.key=value" arguments, which take precedence over the file. */
struct overrides {
    int count;
    char *const *text;
};

/* Collective. The first rank reads the file for all. */
bool config_read(struct config *config, const char *path, struct overrides overrides,
                 struct error *error);

/* The same from the bytes of a file called `name`. */
bool config_parse(struct config *config, const char *name, const char *bytes, size_t length,
                  struct overrides overrides, struct error *error);

/* Every key that applies, as a parameter file that repeats the run. The caller frees it. */
char *config_text(const struct config *resolved);
