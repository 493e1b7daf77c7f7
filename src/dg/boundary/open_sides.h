/* What the open sides of the box remember of the gas beyond them. */
#pragma once

#include "src/dg/domain.h"
#include "src/mesh/partition.h"

bool open_sides_remember(const struct domain *domain, int face);

/* Gives a batch of a side's faces its memory, as [number][lane]. */
void open_sides_recall(const struct domain *domain, const struct side_batch *batch, double *memory);

/* Starts each face that has no memory yet from the trace of `state`. */
void open_sides_start(struct domain *domain, const struct stage_parameters *now,
                      const struct stored *state);

/* Gives what sources add in a step to the gas beyond a batch's faces, or false if nothing. */
typedef bool side_heating(const void *context, const struct side_batch *batch,
                          const struct open_step *step, struct stored *heating);

/* Moves the memory on over a step of the given length. */
void open_sides_advance(struct domain *domain, const struct stage_parameters *now,
                        const struct stored *before, const struct stored *after, double length,
                        side_heating *find_heating, const void *context);

/* The faces of this rank that remember, in the order of their cells and then of their sides. */
int64_t open_sides_count(const struct domain *domain);

/* Copy their memories, [face][scheme_side_memory_size], out of and into the domain. Those
 * that come in have so many `numbers`, and may lack the ambient gas. */
double *open_sides_save(const struct domain *domain);
void open_sides_load(struct domain *domain, const double *memories, int64_t numbers);

/* Collective. Carries the memories over to a new mesh. */
void open_sides_move(const struct domain *from, struct domain *to,
                     const struct partition *partition);
