/* The gas on its mesh, at one time. Its functions are not collective unless they say so. */
#pragma once

#include "src/dg/mesh_field.h"
#include "src/dg/storage.h"
#include "src/params/config.h"
#include "src/problems/setup.h"
#include "src/util/files/archive.h"

enum { MAX_REGISTERS = 5 };

/* It must not move. */
struct solution {
    const struct config *config;
    struct scheme scheme;
    enum isa isa; /* the same on all ranks */
    struct setup setup;
    struct domain domain;
    int part;       /* 0, or for one level, how far that is above the coarsest */
    int64_t layout; /* counts the changes of its mesh and of its rows */
    struct mesh_field fields[MAX_MESH_FIELDS];
    int field_count;

    struct stored *registers[MAX_REGISTERS]; /* arrays of batches; the first is the state */
    int register_count;
    int64_t capacity; /* batches that each has room for */

    int64_t step;
    struct stage_parameters now;
    double density_scale, pressure_scale; /* the initial means, which set the floors */
    bool slows_voids;
    double ambipolar_rates[MAX_LEVELS + 1]; /* eta / dx^2 that the step allows, up to each level */
};

/* Collective. Gives a solution with no mesh. `config` must outlive it. Free it even after a
 * failure. */
bool solution_open(struct solution *solution, const struct config *config, int registers,
                   enum setup_use use, struct error *error);
void solution_free(struct solution *solution);

/* Collective. Takes over `mesh`. The caller fills in the state. */
bool solution_take_first_mesh(struct solution *solution, struct mesh mesh, struct error *error);

/* Makes room for `cells` cells and keeps the state. New pages are first touched by the threads
 * that will work on them. False if memory is short. */
bool solution_reserve(struct solution *solution, int64_t cells);

/* Collective. Adds the rows of the dual energy, as zeros, or drops them, and keeps the state. */
bool solution_set_dual_energy(struct solution *solution, bool is_on, int registers,
                              struct error *error);

/* Every rank calls this. The solution keeps the field, on whatever mesh it comes to have. */
struct mesh_field *solution_add_field(struct solution *solution, struct field_kind kind);

/* Collective. Takes over a mesh, for which there must be room, and gives the fields zeros there.
 * The caller frees the old domain. */
struct domain solution_change_mesh(struct solution *solution, struct mesh mesh);

struct plan_settings solution_plan_settings(const struct solution *solution);

void solution_swap_registers(struct solution *solution, int one, int other);

/* Makes another register the state. */
static inline void solution_swap_state(struct solution *solution, int other)
{
    solution_swap_registers(solution, 0, other);
}

/* From the flow's typical density and speed, before it has a state. */
void solution_set_units(struct solution *solution, double density, double speed);

void solution_set_clock(struct solution *solution, double time, int64_t step);
void solution_set_scales(struct solution *solution, double density, double pressure);
void solution_set_cleaning(struct solution *solution, double speed, double damping);
void solution_set_speed_limit(struct solution *solution, double speed); /* NaN for none */

/* Whether single precision has raised the floors above those of scheme.floor. */
bool solution_has_floors_of_precision(const struct solution *solution);

/* Widens the scalars' bounds to cover `seen`, which must be the same on all ranks. */
void solution_cover_scalars(struct solution *solution, const struct scalar_bounds *seen);
void solution_set_scalar_bounds(struct solution *solution, const struct scalar_bounds *bounds);

void solution_archive(struct solution *solution, struct archive *archive);

static inline double solution_sound_scale(const struct solution *solution)
{
    return sqrt(solution->scheme.eos.gamma * solution->pressure_scale / solution->density_scale);
}

/* Collective, since only a cell's owner knows that it is. Adds the time, and the cell's position
 * and rank, to a message. */
void solution_append_place(const struct solution *solution, struct leaf cell, struct error *error);
