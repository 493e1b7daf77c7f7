#include "src/dg/levels/interface.h"

#include <stdlib.h>

/* A coarse face, with the key of the family beyond it. */
struct coarse_face {
    uint64_t family;
    struct route_item item;
};

static int by_family(const void *first, const void *second)
{
    const struct coarse_face *a = first, *b = second;
    return (a->family > b->family) - (a->family < b->family);
}

static route_item_list list_coarse_faces(const struct level_mesh *coarse, const struct mesh *fine)
{
    const struct mesh *mesh = &coarse->mesh;
    LIST_OF(struct coarse_face) faces = {0};
    for (int64_t cell = 0; cell < mesh->count; cell++) {
        for (unsigned rest = coarse->nesting[cell].inner; rest; rest &= rest - 1) {
            const int face = __builtin_ctz(rest);
            struct leaf across;
            leaf_across(&mesh->grid, mesh->leaves[cell], face, &across);
            *LIST_APPEND(faces) = (struct coarse_face){
                across.key, {mesh_owner(fine, across.key), face, coarse->places[cell]}};
        }
    }
    if (faces.count > 0)
        qsort(faces.items, (size_t)faces.count, sizeof *faces.items, by_family);
    route_item_list items = {0};
    for (int64_t n = 0; n < faces.count; n++)
        *LIST_APPEND(items) = faces.items[n].item;
    free(faces.items);
    return items;
}

/* Each is listed with the leaf on its first subface. The others are leaves too, by the 2:1 balance.
 */
static route_item_list list_fine_faces(struct interface *outer, const struct level_mesh *fine,
                                       const struct mesh *coarse)
{
    const struct mesh *mesh = &fine->mesh;
    const struct grid *grid = &mesh->grid;
    route_item_list items = {0};
    outer->fine_cells.count = 0;
    for (int64_t cell = 0; cell < mesh->count; cell++)
        for (unsigned rest = fine->nesting[cell].outer; rest; rest &= rest - 1) {
            const int face = __builtin_ctz(rest);
            const struct leaf leaf = mesh->leaves[cell];
            if (leaf_child_number(grid, leaf) != child_on_face(face, 0))
                continue;
            const struct leaf parent = {leaf.key & ~(grid_span(grid, leaf.level - 1) - 1),
                                        leaf.level - 1};
            struct leaf across;
            leaf_across(grid, parent, face, &across);
            *LIST_APPEND(items) = (struct route_item){mesh_owner(coarse, across.key),
                                                      face_opposite(face), outer->fine_cells.count};
            for (int64_t sub = 0, sibling = cell; sub < grid_children(grid) / 2; sub++) {
                while (mesh->leaves[sibling].key <
                       leaf_child(grid, parent, child_on_face(face, (int)sub)).key)
                    sibling++;
                *LIST_APPEND(outer->fine_cells) = fine->places[sibling];
            }
        }
    return items;
}

void interface_route(struct interface *inner, const struct level_mesh *coarse,
                     struct interface *outer, const struct level_mesh *fine, int lanes)
{
    route_item_list items = list_coarse_faces(coarse, &fine->mesh);
    route_end_set(&inner->faces, &items, MAX_FACES, lanes);
    items = list_fine_faces(outer, fine, &coarse->mesh);
    route_end_set(&outer->faces, &items, MAX_FACES, lanes);
}

void interface_number_ghosts(const struct level *level, const struct grid *grid,
                             struct layout layout, struct neighbours *neighbours)
{
    const struct route_end *outer = &level->outer.faces, *inner = &level->inner.faces;
    const int subfaces = grid_children(grid) / 2;
    const int64_t outer_places = outer->batches * layout.lanes;
    for (int64_t place = 0; place < outer_places; place++) {
        const int face = face_opposite(outer->kind[layout_batch_of(layout, place)]);
        for (int sub = 0; outer->index[place] >= 0 && sub < subfaces; sub++) {
            const int64_t cell = level->outer.fine_cells.items[outer->index[place] + sub];
            neighbours->across[cell * neighbours->faces + face].index =
                (uint64_t)(place * subfaces + sub);
        }
    }
    for (int64_t place = 0; place < inner->batches * layout.lanes; place++)
        if (inner->index[place] >= 0)
            neighbours
                ->across[inner->index[place] * neighbours->faces +
                         inner->kind[layout_batch_of(layout, place)]]
                .index = (uint64_t)(outer_places + place);
}

static void list_slots(struct interface *interface, const struct domain *domain, int relation)
{
    interface->slots.count = 0;
    interface->first_slot =
        reallocate(interface->first_slot, domain->batches + 1, sizeof *interface->first_slot);
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        unsigned lanes[MAX_FACES] = {0};
        for (int lane = domain_filled_lanes(domain, batch) - 1;
             interface->faces.batches > 0 && lane >= 0; lane--)
            for (int face = 0; face < domain->neighbours.faces; face++)
                lanes[face] |=
                    (unsigned)(neighbour_across(&domain->neighbours,
                                                batch * domain->layout.lanes + lane, face)
                                   .relation == relation)
                    << lane;
        interface->first_slot[batch] = (int32_t)interface->slots.count;
        for (int face = 0; face < MAX_FACES; face++)
            if (lanes[face])
                *LIST_APPEND(interface->slots) = (struct tally_slot){batch, face, lanes[face]};
    }
    interface->first_slot[domain->batches] = (int32_t)interface->slots.count;
    interface->tallies = room_for(
        storage_bytes(domain->scheme, interface->slots.count * interface_tally_size(domain)),
        &interface->tallies);
}

void interface_list_tallies(struct level *level)
{
    list_slots(&level->outer, &level->solution.domain, NEIGHBOUR_COARSER);
    list_slots(&level->inner, &level->solution.domain, NEIGHBOUR_FINER);
}

void interface_free(struct interface *interface)
{
    route_end_free(&interface->faces);
    free(interface->fine_cells.items);
    free(interface->wholes.start);
    free(interface->slots.items);
    free(interface->first_slot);
    free(interface->tallies.start);
}
