#include "src/dg/levels/hierarchy.h"

#include <stdlib.h>

#include "src/dg/boundary/boundary.h"
#include "src/dg/boundary/open_boundaries.h"
#include "src/dg/levels/interface.h"
#include "src/mesh/levels/batch_order.h"
#include "src/util/comm.h"

static void add_item(route_item_list *items, int rank, int64_t index)
{
    *LIST_APPEND(*items) = (struct route_item){.rank = rank, .index = index};
}

static void set_domain(struct level *level, const struct solution *solution,
                       struct level_mesh *made)
{
    struct neighbours neighbours;
    neighbours_init_level(&neighbours, &made->mesh, made->nesting);
    batch_order_apply(made->places, &made->mesh, &neighbours);
    interface_number_ghosts(level, &made->mesh.grid, solution->domain.layout, &neighbours);
    mesh_forget_owners(&made->mesh);
    struct domain old = domain_init_with(
        &level->solution.domain, made->mesh, neighbours, &solution->scheme, &solution->setup,
        solution->domain.kernels, solution_plan_settings(solution));
    domain_free(&old);
    domain_plan(&level->solution.domain);
    interface_list_tallies(level);
    level->origins = reallocate(level->origins, made->mesh.count, sizeof *level->origins);
}

/* Both ends go along the curve. */
static void route_leaves(struct hierarchy *hierarchy, const struct domain *domain,
                         const int32_t *destinations)
{
    route_item_list leaves = {0}, faces = {0};
    for (int64_t cell = 0; cell < domain->mesh.count; cell++)
        add_item(&leaves, destinations[cell], cell);
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++) {
        const struct cell_face inside = domain->neighbours.boundaries.items[n];
        if (open_boundaries_have_exterior(domain, inside.face))
            add_item(&faces, destinations[inside.cell], n);
    }
    route_end_set(&hierarchy->leaves, &leaves, 1, domain->layout.lanes);
    route_end_set(&hierarchy->open_faces_of_leaves, &faces, 1, domain->layout.lanes);
}

static void route_cells(struct hierarchy *hierarchy, const struct level_meshes *made, int lanes)
{
    route_item_list cells = {0}, faces = {0};
    for (int64_t n = 0; n < made->newcomer_count; n++) {
        const struct newcomer leaf = made->newcomers[n];
        struct level *level = &hierarchy->levels[leaf.level];
        const struct domain *domain = &level->solution.domain;
        const int64_t cell = made->of[leaf.level].places[leaf.cell];
        level->origins[cell] = leaf.rank;
        add_item(&cells, leaf.rank, level->first_batch * lanes + cell);
        for (int face = 0;
             domain->neighbours.boundaries.count > 0 && face < domain->neighbours.faces; face++) {
            const struct neighbour across = neighbour_across(&domain->neighbours, cell, face);
            if (across.relation == NEIGHBOUR_BOUNDARY &&
                open_boundaries_have_exterior(domain, face))
                add_item(&faces, leaf.rank, (int64_t)across.index * LEVEL_STRIDE + leaf.level);
        }
    }
    route_end_set(&hierarchy->cells, &cells, 1, lanes);
    route_end_set(&hierarchy->open_faces, &faces, 1, lanes);
}

static void build(struct hierarchy *hierarchy, const struct solution *solution)
{
    const struct domain *domain = &solution->domain;
    const int lanes = domain->layout.lanes, coarsest = hierarchy->coarsest,
              finest = hierarchy->finest;
    struct level *levels = hierarchy->levels;
    struct level_meshes made;
    level_meshes_make(&made, &domain->mesh, &domain->neighbours, coarsest, finest);
    for (int n = coarsest; n <= finest; n++)
        made.of[n].places = batch_order_find(&made.of[n].mesh, lanes);
    route_end_free(&levels[coarsest].outer.faces);
    route_end_free(&levels[finest].inner.faces);
    for (int n = coarsest; n < finest; n++)
        interface_route(&levels[n].inner, &made.of[n], &levels[n + 1].outer, &made.of[n + 1],
                        lanes);
    hierarchy->batches = 0;
    for (int n = coarsest; n <= finest; n++) {
        set_domain(&levels[n], solution, &made.of[n]);
        levels[n].first_batch = hierarchy->batches;
        hierarchy->batches += levels[n].solution.domain.batches;
    }
    route_leaves(hierarchy, domain, made.destinations);
    route_cells(hierarchy, &made, lanes);
    for (int n = coarsest; n <= finest; n++) {
        free(made.of[n].nesting);
        free(made.of[n].places);
    }
    free(made.destinations);
    free(made.newcomers);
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
        free(level->lower_traces.start);
        free(level->ghost_traces.start);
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
