/* The order in which the leaves of one level are stored. A batch that is a whole brick of the tree
 * finds its neighbours with one permute. So such bricks keep their batches, and the smaller ones
 * between them wait until they fill one with others of their size. */
#pragma once

#include "src/mesh/neighbours.h"

/* Gives each cell's place. The caller frees them. */
int64_t *batch_order_find(const struct mesh *mesh, int lanes);

/* Renumbers the cells. The leaves are then no longer in the order of their keys. */
void batch_order_apply(const int64_t *places, struct mesh *mesh, struct neighbours *neighbours);
