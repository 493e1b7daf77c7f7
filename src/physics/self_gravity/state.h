/* The potentials of a run, and the pulls that follow from them. Every rank calls these. */
#pragma once

#include "src/physics/self_gravity/bodies.h"
#include "src/physics/self_gravity/pulls.h"

/* The sinks have a potential of their own, so that none feels its own pull. */
enum { OF_GAS, OF_SINKS, POTENTIALS };

/* What one step hands to the next, beside the fields. */
struct gravity_record {
    double spans[MAX_LEVELS + 1]; /* over which each level's rate was taken; 0 if it has none */
    double masses[POTENTIALS];
    int64_t cycles; /* in the last solve of the gas's whole potential */
};

struct gravity_state {
    const struct config *config;
    struct pull_units units;
    struct multigrid multigrid;
    struct potential potentials[POTENTIALS];
    struct mesh_field *fields[POTENTIALS]; /* the same as the last step left them: value and rate */
    struct field_kind kinds[POTENTIALS];   /* which own the fields' outer cells */
    struct bodies *bodies;                 /* or NULL */
    struct gravity_record record, planned;
    double times[MAX_TIERS]; /* of each tier's potentials */
    bool has_failed;         /* a solve of this try */

    struct bridge leaves;
    struct pulls pulls[MAX_LEVELS + 1]; /* [part] */
    int parts;                          /* that have pulls; 0 on a new mesh */
    bool has_mesh, is_as_accepted, are_pulls_current;
};

void state_init(struct gravity_state *state, struct solution *solution);
void state_free(struct gravity_state *state);

static inline int state_potentials(const struct gravity_state *state)
{
    return state->bodies && state->bodies->list.count > 0 ? POTENTIALS : 1;
}

/* Solves from nothing, for the solution's own gas, and accepts that. */
void state_solve_afresh(struct gravity_state *state, struct solution *solution);

/* Goes back to the accepted potentials, and readies each part's pulls. */
void state_begin(struct gravity_state *state, const struct sync_point *start);

/* Solves for the parts that have ended a step, and kicks their gas and the bodies. */
void state_advance(struct gravity_state *state, const struct sync_point *point);

void state_accept(struct gravity_state *state);
