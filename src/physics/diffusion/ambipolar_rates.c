#include "src/physics/diffusion/ambipolar_rates.h"

#include <mpi.h>

#include "src/physics/diffusion/stability.h"

void ambipolar_find_rates(struct solution *solution)
{
    const struct domain *domain = &solution->domain;
    double own[MAX_LEVELS + 1] = {0}, most[MAX_LEVELS + 1];
#pragma omp parallel for reduction(max : own) if (domain->mesh.count > CELLS_WORTH_THREADS)
    for (int64_t batch = 0; batch < domain->batches; batch++) {
        double of_cell[MAX_LANES];
        domain->kernels->most_ambipolar(
            domain->scheme, storage_batch(domain, solution->registers[0], batch), of_cell);
        for (int lane = 0; lane < domain_filled_lanes(domain, batch); lane++) {
            const int64_t level = domain->mesh.leaves[batch * domain->layout.lanes + lane].level;
            own[level] = fmax(own[level], of_cell[lane]);
        }
    }
    MPI_Allreduce(own, most, MAX_LEVELS + 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    double rate = 0.0;
    for (int level = 0; level <= MAX_LEVELS; level++)
        solution->ambipolar_rates[level] = rate =
            fmax(rate, diffusion_ambipolar_rate(solution->config, level, most[level]));
}

/* A level's faces to finer ones are as small as those, so a rate would hold them too low. */
void ambipolar_set_ceiling(struct ambipolar *law, const struct solution *part)
{
    const struct mesh *mesh = &part->domain.mesh;
    law->step_ceiling = law->limit;
    law->step_rate = part->ambipolar_rates[MAX_LEVELS];
    if (!part->domain.neighbours.is_level || mesh->count == 0)
        return;
    const int64_t level = mesh->leaves[0].level;
    const double size = grid_cell_size(&mesh->grid, level);
    law->step_ceiling = fmin(law->limit, part->ambipolar_rates[level] * size * size);
    law->step_rate = INFINITY;
}
