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
        const struct nesting nesting = coarse->nesting[cell];
        for (unsigned rest = nesting.is_covered ? 0 : nesting.inner; rest; rest &= rest - 1) {
            const int face = __builtin_ctz(rest);
            struct leaf across;
            leaf_across(&mesh->grid, mesh->leaves[cell], face, &across);
            *LIST_APPEND(faces) =
                (struct coarse_face){across.key, {mesh_owner(fine, across.key), face, cell}};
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

static route_item_list list_family_faces(const struct level_mesh *fine, const struct mesh *coarse)
{
    const struct mesh *mesh = &fine->mesh;
    const int children = grid_children(&mesh->grid);
    route_item_list items = {0};
    for (int64_t first = 0; first < mesh->count; first += children) {
        const struct leaf parent = {mesh->leaves[first].key, mesh->leaves[first].level - 1};
        const unsigned faces =
            fine->nesting[first].outer | fine->nesting[first + children - 1].outer;
        for (unsigned rest = faces; rest; rest &= rest - 1) {
            const int face = __builtin_ctz(rest);
            struct leaf across;
            leaf_across(&mesh->grid, parent, face, &across);
            *LIST_APPEND(items) =
                (struct route_item){mesh_owner(coarse, across.key), face_opposite(face), first};
        }
    }
    return items;
}

void interface_route(struct interface *inner, const struct level_mesh *coarse,
                     struct interface *outer, const struct level_mesh *fine, int lanes)
{
    route_item_list items = list_coarse_faces(coarse, &fine->mesh);
    route_end_set(&inner->faces, &items, MAX_FACES, lanes);
    items = list_family_faces(fine, &coarse->mesh);
    route_end_set(&outer->faces, &items, MAX_FACES, lanes);
}

void interface_number_subfaces(const struct interface *outer, const struct grid *grid,
                               struct layout layout, struct neighbours *neighbours)
{
    const int subfaces = grid_children(grid) / 2;
    const int64_t places = outer->faces.batches * layout.lanes;
    for (int64_t place = 0; place < places; place++) {
        const int face = face_opposite(outer->faces.kind[layout_batch_of(layout, place)]);
        for (int sub = 0; outer->faces.index[place] >= 0 && sub < subfaces; sub++) {
            const int64_t cell = outer->faces.index[place] + child_on_face(face, sub);
            neighbours->across[cell * neighbours->faces + face].index =
                (uint64_t)(place * subfaces + sub);
        }
    }
}

static void list_slots(struct interface *interface, const struct domain *domain, bool is_outer)
{
    interface->slots.count = 0;
    interface->first_slot =
        reallocate(interface->first_slot, domain->batches + 1, sizeof *interface->first_slot);
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        const struct nesting *nesting = domain->neighbours.nesting + batch * domain->layout.lanes;
        unsigned lanes[MAX_FACES] = {0};
        for (int lane = domain_filled_lanes(domain, batch) - 1; lane >= 0; lane--) {
            const unsigned faces = is_outer ? nesting[lane].outer : nesting[lane].inner;
            for (unsigned rest = nesting[lane].is_covered ? 0 : faces; rest; rest &= rest - 1)
                lanes[__builtin_ctz(rest)] |= 1U << lane;
        }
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
    list_slots(&level->outer, &level->solution.domain, true);
    list_slots(&level->inner, &level->solution.domain, false);
}

void interface_free(struct interface *interface)
{
    route_end_free(&interface->faces);
    free(interface->fluxes.start);
    free(interface->slots.items);
    free(interface->first_slot);
    free(interface->tallies.start);
}
