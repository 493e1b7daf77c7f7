#include "src/physics/tracers/seeding.h"

#include <stdlib.h>

#include "src/util/comm.h"
#include "src/util/random.h"

/* The whole mass, counted in integers, whose running sums are exact. */
#define WHOLE_MASS 0x1p62

/* What a tracer's random numbers are for. Its coordinates come first. */
enum { DRAW_OF_MASS = MAX_DIMENSIONS, DRAW_OF_ENTRY };

static uint64_t draw(int64_t id, int purpose)
{
    return random_mix(random_mix(0, id), purpose);
}

static struct tracer tracer_anywhere(int64_t id, int64_t cell, int dimensions)
{
    struct tracer tracer = {.id = id, .cell = cell};
    for (int axis = 0; axis < dimensions; axis++)
        tracer.place[axis] = random_fraction(draw(id, axis));
    return tracer;
}

static double cell_mass(const struct solution *solution, int64_t cell)
{
    const struct mesh *mesh = &solution->domain.mesh;
    return cell_density(solution, cell) * grid_cell_volume(&mesh->grid, mesh->leaves[cell].level);
}

static int64_t cell_quota(const struct solution *solution, int64_t cell, double total)
{
    return (int64_t)(cell_mass(solution, cell) / total * WHOLE_MASS);
}

void seeding_fill(struct swarm *swarm, const struct solution *solution, int64_t count)
{
    const struct mesh *mesh = &solution->domain.mesh;
    struct exact_sum sum = {0};
    for (int64_t cell = 0; cell < mesh->count; cell++)
        exact_sum_add(&sum, cell_mass(solution, cell));
    double total = 0.0;
    exact_sum_totals(&sum, 1, &total);
    int64_t own = 0;
    for (int64_t cell = 0; cell < mesh->count; cell++)
        own += cell_quota(solution, cell, total);
    const int64_t first = comm_sum_before(own), each = comm_sum(own) / count;
    int64_t id = first / each, end = first;
    for (int64_t cell = 0; cell < mesh->count; cell++)
        for (end += cell_quota(solution, cell, total); id < count; id++) {
            const int64_t at = id * each + (int64_t)(draw(id, DRAW_OF_MASS) % (uint64_t)each);
            if (at >= end)
                break;
            if (at >= first)
                *LIST_APPEND(swarm->in_gas) = tracer_anywhere(id, cell, mesh->grid.dimensions);
        }
    swarm->mass = total / (double)count;
    swarm->next_id = count;
}

/* It is rounded up or down at random, so that no trickle is lost. */
static double count_entrants(const struct swarm *swarm, const struct solution *solution,
                             const struct flows *flows, struct cell_face side)
{
    const struct mesh *mesh = &solution->domain.mesh;
    const struct leaf leaf = mesh->leaves[side.cell];
    const double through = flows->cells[side.cell].through[side.face];
    const double mass = (face_side(side.face) == LOW ? through : -through) *
                        grid_cell_volume(&mesh->grid, leaf.level);
    const uint64_t seed =
        random_mix(random_mix(random_mix(leaf.key, 0), side.face), solution->step);
    return mass > 0.0 ? floor(mass / swarm->mass + random_fraction(seed)) : 0.0;
}

static bool lets_gas_in(const struct grid *grid)
{
    return grid_has_open_boundary(grid) || grid_has_boundary(grid, BOUNDARY_FIXED);
}

/* The faces on the boundary are listed along the curve, so the ids rise along it too. */
bool seeding_inflow(struct swarm *swarm, const struct solution *solution, const struct flows *flows,
                    double most, entrant_list *entrants)
{
    const struct domain *domain = &solution->domain;
    const struct cell_face *sides = domain->neighbours.boundaries.items;
    if (!lets_gas_in(&domain->mesh.grid))
        return true;
    double own = 0.0;
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++)
        own += count_entrants(swarm, solution, flows, sides[n]);
    if (comm_max(own > 0.0 && own + (double)swarm->in_gas.count > most))
        return false;
    int64_t id = swarm->next_id + comm_sum_before((int64_t)own);
    swarm->next_id += comm_sum((int64_t)own);
    for (int64_t n = 0; n < domain->neighbours.boundaries.count; n++)
        for (const int64_t end = id + (int64_t)count_entrants(swarm, solution, flows, sides[n]);
             id < end; id++) {
            struct entrant entrant = {
                tracer_anywhere(id, sides[n].cell, domain->mesh.grid.dimensions),
                random_fraction(draw(id, DRAW_OF_ENTRY))};
            entrant.tracer.place[face_axis(sides[n].face)] = face_side(sides[n].face);
            *LIST_APPEND(*entrants) = entrant;
        }
    return true;
}
