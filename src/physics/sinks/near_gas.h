/* Finds the gas around a point, among this rank's cells of the parts. */
#pragma once

#include "src/physics/self_gravity/poisson/place_index.h"
#include "src/physics/self_gravity/sphere.h"
#include "src/physics/term.h"
#include "src/problems/gas.h"

/* Start from {0}. It holds for one mesh and one number of parts. */
struct gas_index {
    int parts;
    struct place_index of[MAX_LEVELS + 1];
    bool is_made[MAX_LEVELS + 1];
};

void gas_index_free(struct gas_index *index);

struct near_gas {
    int part;
    int64_t cell;
    double offset[3], size;   /* of its centre from the point */
    struct lodestone_gas gas; /* from its means */
};

typedef LIST_OF(struct near_gas) near_gas_list;

/* Appends the leaves of one level whose centres are within the sphere. */
void near_gas_find(struct gas_index *index, const struct sync_point *point, int level,
                   const double centre[3], double radius, near_gas_list *found);

/* The density at which the Jeans length is twice the radius. A field raises it by
 * 1 + 0.74 / beta. */
double near_gas_threshold(const struct solution *solution, const struct lodestone_gas *gas,
                          double radius);
