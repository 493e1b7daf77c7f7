/* Lays out the faces between two levels. */
#pragma once

#include "src/dg/levels/level.h"
#include "src/mesh/levels/level_meshes.h"

/* Finds both ends of the route between the coarse leaves' faces and the fine ones'. */
void interface_route(struct interface *inner, const struct level_mesh *coarse,
                     struct interface *outer, const struct level_mesh *fine, int lanes);

/* Tells each face to another level which ghost it has, as the kernel split_traces numbers them. */
void interface_number_ghosts(const struct level *level, const struct grid *grid,
                             struct layout layout, struct neighbours *neighbours);

/* For both interfaces of a level that has its domain. */
void interface_list_tallies(struct level *level);

void interface_free(struct interface *interface);

static inline int64_t interface_tally_size(const struct domain *domain)
{
    return (int64_t)scheme_tally_size(domain->scheme) * domain->layout.lanes;
}

/* The slot that holds a cell's face. */
static inline int64_t interface_slot(const struct interface *interface, struct layout layout,
                                     int64_t cell, int face)
{
    int64_t slot = interface->first_slot[layout_batch_of(layout, cell)];
    while (interface->slots.items[slot].face != face)
        slot++;
    return slot;
}
