/* Point masses, as the mesh's gravity sees them. Each is a cloud with the density (1 - r^2/R^2)^2,
 * which pulls the gas and is pulled by it. Their pulls on each other are not in this. */
#pragma once

#include "src/physics/self_gravity/poisson/potential.h"

/* The depth of a cloud's potential at its centre, over G M / R. */
#define CLOUD_DEPTH (35.0 / 16.0)

struct body {
    int64_t id;
    double mass, position[3], velocity[3], spin[3];
    double pull[3]; /* the gas's acceleration of it */
    int64_t level;  /* of its cell, or -1 outside the box */
};

/* Every rank has them all. */
struct bodies {
    LIST_OF(struct body) list;
    double radius;      /* R, in cells of a body's level */
    double momentum[3]; /* that the gas's pull has given them in this try */
    double pair_energy; /* of their pulls on each other, and in gravity.potential */
};

static inline double body_radius(const struct bodies *bodies, const struct grid *grid,
                                 const struct body *body)
{
    return bodies->radius * grid_cell_size(grid, body->level);
}

/* The levels on which a cloud may find its cells. */
static inline int body_coarsest(const struct body *body)
{
    return body->level > 2 ? (int)body->level - 2 : 0;
}

static inline int body_finest(const struct grid *grid, const struct body *body)
{
    return body->level < 0 ? -1 : (int)body->level + (body->level < grid->levels);
}

/* Collective. */
void bodies_find_levels(struct bodies *bodies, const struct mesh *leaves);

void bodies_kick(struct bodies *bodies, double duration);

/* Collective. Finds each body's pull from the potential of the gas, which is `elapsed[tier]` old.
 * Then it gives the multigrid's source their density, from the `first` tier on. */
void bodies_meet_mesh(struct bodies *bodies, struct multigrid *multigrid,
                      const struct potential *gas, double constant, int first,
                      const double *elapsed);

/* Clears that source again. */
void bodies_leave_mesh(struct multigrid *multigrid, int first);
