#include "src/dg/levels/hierarchy.h"

#include <stdlib.h>

#include "src/dg/boundary/boundary.h"
#include "src/dg/boundary/open_boundaries.h"
#include "src/dg/levels/interface.h"
#include "src/mesh/levels/level_meshes.h"
#include "src/util/comm.h"

static void add_item(route_item_list *items, int rank, int64_t index)
{
    *LIST_APPEND(*items) = (struct route_item){.rank = rank, .index = index};
}

/* A family has its parent's key. */
static void route_families(struct level *coarse, const struct level_mesh *parents,
                           struct level *fine, const struct level_mesh *children, int lanes)
{
    route_item_list items = {0};
    const struct mesh *mesh = &children->mesh;
    for (int64_t first = 0; first < mesh->count; first += grid_children(&mesh->grid))
        add_item(&items, mesh_owner(&parents->mesh, mesh->leaves[first].key), first);
    route_end_set(&fine->families, &items, 1, lanes);
    for (int64_t cell = 0; cell < parents->mesh.count; cell++)
        if (parents->nesting[cell].is_covered)
            add_item(&items, mesh_owner(mesh, parents->mesh.leaves[cell].key), cell);
    route_end_set(&coarse->covered, &items, 1, lanes);
}

/* A covered cell meets a leaf wherever its children do. */
static void tell_parents(struct level *coarse, const struct level_mesh *parents, struct level *fine,
                         const struct level_mesh *children, int lanes)
{
    const int last_child = grid_children(&children->mesh.grid) - 1;
    uint8_t *faces = room_reserve(&fine->families.room, fine->families.batches * lanes);
    for (int64_t place = 0; place < fine->families.batches * lanes; place++) {
        const struct nesting *family = &children->nesting[route_index(&fine->families, place)];
        faces[place] = family[0].outer | family[last_child].outer;
    }
    const uint8_t *told =
        route_carry(&fine->families, &coarse->covered, lanes, faces, &coarse->covered.room);
    for (int64_t place = 0; place < coarse->covered.batches * lanes; place++)
        parents->nesting[route_index(&coarse->covered, place)].inner = told[place];
}

static void set_domain(struct level *level, const struct solution *solution,
                       struct level_mesh *made)
{
    struct neighbours neighbours;
    neighbours_init_level(&neighbours, &made->mesh, made->nesting);
    interface_number_subfaces(&level->outer, &made->mesh.grid, solution->domain.layout,
                              &neighbours);
    mesh_forget_owners(&made->mesh);
    struct domain old = domain_init_with(
        &level->solution.domain, made->mesh, neighbours, &solution->scheme, &solution->setup,
        solution->domain.kernels, solution_plan_settings(solution));
    domain_free(&old);
    domain_plan(&level->solution.domain);
    free(level->origins);
    level->origins = made->origins;
    interface_list_tallies(level);
}

static bool is_open(const struct domain *domain, int64_t n)
{
    return open_boundaries_have_exterior(domain, domain->neighbours.boundaries.items[n].face);
}

/* Both ends go level by level, and along the curve in each. */
static void route_leaves(struct hierarchy *hierarchy, const struct domain *domain,
                         const int32_t *destinations)
{
    route_item_list leaves = {0}, faces = {0};
    const struct leaf *leaf = domain->mesh.leaves;
    const struct cell_face *boundaries = domain->neighbours.boundaries.items;
    for (int level = hierarchy->coarsest; level <= hierarchy->finest; level++) {
        for (int64_t cell = 0; cell < domain->mesh.count; cell++)
            if (leaf[cell].level == level)
                add_item(&leaves, destinations[cell], cell);
        for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++)
            if (leaf[boundaries[n].cell].level == level && is_open(domain, n))
                add_item(&faces, destinations[boundaries[n].cell], n);
    }
    route_end_set(&hierarchy->leaves, &leaves, 1, domain->layout.lanes);
    route_end_set(&hierarchy->open_faces_of_leaves, &faces, 1, domain->layout.lanes);
}

static void route_cells(struct hierarchy *hierarchy, int lanes)
{
    route_item_list cells = {0}, faces = {0};
    hierarchy->batches = 0;
    for (int number = hierarchy->coarsest; number <= hierarchy->finest; number++) {
        struct level *level = &hierarchy->levels[number];
        const struct domain *domain = &level->solution.domain;
        const struct nesting *nesting = domain->neighbours.nesting;
        level->first_batch = hierarchy->batches;
        hierarchy->batches += domain->batches;
        for (int64_t cell = 0; cell < domain->mesh.count; cell++)
            if (!nesting[cell].is_covered)
                add_item(&cells, level->origins[cell], level->first_batch * lanes + cell);
        for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++) {
            const int64_t cell = domain->neighbours.boundaries.items[n].cell;
            if (!nesting[cell].is_covered && is_open(domain, n))
                add_item(&faces, level->origins[cell], n * LEVEL_STRIDE + number);
        }
    }
    route_end_set(&hierarchy->cells, &cells, 1, lanes);
    route_end_set(&hierarchy->open_faces, &faces, 1, lanes);
}

static void build(struct hierarchy *hierarchy, const struct solution *solution)
{
    const struct domain *domain = &solution->domain;
    const int lanes = domain->layout.lanes;
    struct level *levels = hierarchy->levels;
    struct level_mesh made[MAX_LEVELS + 1];
    int32_t *destinations = level_meshes_make(&domain->mesh, &domain->neighbours,
                                              hierarchy->coarsest, hierarchy->finest, made);
    route_leaves(hierarchy, domain, destinations);
    free(destinations);
    route_end_free(&levels[hierarchy->coarsest].outer.faces);
    route_end_free(&levels[hierarchy->finest].inner.faces);
    for (int n = hierarchy->coarsest; n < hierarchy->finest; n++) {
        route_families(&levels[n], &made[n], &levels[n + 1], &made[n + 1], lanes);
        tell_parents(&levels[n], &made[n], &levels[n + 1], &made[n + 1], lanes);
        interface_route(&levels[n].inner, &made[n], &levels[n + 1].outer, &made[n + 1], lanes);
    }
    for (int n = hierarchy->coarsest; n <= hierarchy->finest; n++)
        set_domain(&levels[n], solution, &made[n]);
    route_cells(hierarchy, lanes);
}

void level_follow(struct level *level, const struct solution *solution)
{
    const struct domain own = level->solution.domain;
    level->solution = *solution;
    level->solution.domain = own;
    level->solution.field_count = 0;
}

bool hierarchy_update(struct hierarchy *hierarchy, struct solution *solution, int coarsest,
                      int finest, struct error *error)
{
    if (hierarchy->layout == solution->layout)
        return true;
    if (!hierarchy->levels)
        hierarchy->levels = allocate(MAX_LEVELS + 1, sizeof *hierarchy->levels);
    hierarchy->coarsest = coarsest;
    hierarchy->finest = finest;
    hierarchy->layout = solution->layout;
    build(hierarchy, solution);
    if (!solution_reserve(solution, hierarchy->batches * solution->domain.layout.lanes))
        fail(error, STATUS_SOLUTION_FAILED, "at t = %.10g there is no memory for the levels",
             solution->now.time);
    bool is_built = comm_agree(error);
    for (int n = coarsest; is_built && n <= finest; n++) {
        level_follow(&hierarchy->levels[n], solution);
        is_built = boundary_set_fixed(&hierarchy->levels[n].solution, error);
    }
    error->status = error->status == STATUS_BAD_INPUT ? STATUS_SOLUTION_FAILED : error->status;
    return is_built;
}

void hierarchy_free(struct hierarchy *hierarchy)
{
    for (int n = 0; hierarchy->levels && n <= MAX_LEVELS; n++) {
        struct level *level = &hierarchy->levels[n];
        domain_free(&level->solution.domain);
        free(level->origins);
        free(level->blends.start);
        route_end_free(&level->families);
        route_end_free(&level->covered);
        interface_free(&level->outer);
        interface_free(&level->inner);
    }
    free(hierarchy->levels);
    route_end_free(&hierarchy->leaves);
    route_end_free(&hierarchy->cells);
    route_end_free(&hierarchy->open_faces_of_leaves);
    route_end_free(&hierarchy->open_faces);
    *hierarchy = (struct hierarchy){0};
}
