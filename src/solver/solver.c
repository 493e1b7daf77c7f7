#include "src/solver/solver.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/base/machine.h"
#include "src/solver/initial.h"

const char *const PHASE_NAMES[PHASES] = {"setup",  "update", "limit", "halo",
                                         "reduce", "adapt",  "output"};

void solver_scheme(const struct config *config, struct scheme *scheme)
{
    const bool cleans = config->scheme.divergence == DIVERGENCE_CLEANING;
    *scheme = (struct scheme){
        .variables = cleans ? PSI + 1 : PSI,
        .gamma = config->physics.gamma,
        .riemann = config->scheme.riemann,
        .normal_field = config->scheme.normal_field,
        .divergence = config->scheme.divergence,
        .solenoidal = !cleans || config->scheme.cleaning_basis == CLEANING_DIVERGENCE_FREE,
        .powell_state = config->scheme.powell_state,
        .jump_damping = config->scheme.jump_damping,
        .limiter = config->scheme.limiter,
        .slope_threshold = config->scheme.limiter_threshold / grid_longest_side(&config->grid),
        .positivity = config->scheme.positivity,
    };
    basis_init(&scheme->basis, config->grid.dimensions, (int)config->scheme.order);
}

int64_t solver_bytes_per_cell(const struct config *config)
{
    struct scheme scheme;
    solver_scheme(config, &scheme);
    const int64_t registers = integrator_named(config->scheme.integrator)->registers;
    return registers * scheme_cell_size(&scheme) * (int64_t)sizeof(double) +
           domain_bytes_per_cell(config->grid.dimensions);
}

/* Linux grants more memory than it has, so asking is no test. */
bool solver_fits_in_memory(const struct config *config, struct error *error)
{
    const double needed = (double)grid_base_count(&config->grid) *
                          (double)solver_bytes_per_cell(config) / comm_size();
    if (needed > machine_memory_per_rank())
        fail(error, STATUS_BAD_INPUT,
             "the mesh needs %.3g GB on each rank, but a rank has %.3g GB; lower mesh.cells or "
             "scheme.order, or use more nodes",
             needed / 1e9, machine_memory_per_rank() / 1e9);
    return comm_agree(error);
}

static void free_registers(double *registers[MAX_REGISTERS], int first)
{
    for (int r = first; r < MAX_REGISTERS; r++)
        free(registers[r]);
}

bool solver_reserve(struct solver *solver, int64_t cells)
{
    const struct layout layout = {kernels_select(solver->config->machine.isa)->lanes,
                                  scheme_cell_size(&solver->scheme)};
    const int64_t needed = layout_batches(layout, cells);
    if (solver->registers[0] && needed <= solver->capacity)
        return true;
    /* Room to grow costs nothing until it is touched, and neither do the new registers. */
    const int64_t capacity = needed + (solver->config->grid.levels > 0 ? needed / 4 : 0);
    double *registers[MAX_REGISTERS] = {0};
    for (int r = 0; r == 0 || r < solver->integrator->registers; r++) {
        registers[r] = try_allocate_batches(layout_batch_offset(layout, capacity));
        if (!registers[r]) {
            free_registers(registers, 0);
            return false;
        }
    }
    free_registers(solver->registers, 1); /* first, so that the copy does not raise the peak */
    if (solver->registers[0])
        memcpy(registers[0], solver->registers[0],
               (size_t)layout_batch_offset(layout, solver->domain.batches) * sizeof(double));
    free(solver->registers[0]);
    memcpy(solver->registers, registers, sizeof registers);
    solver->pending = reallocate(solver->pending, capacity, sizeof *solver->pending);
    solver->capacity = capacity;
    return true;
}

void solver_set_mesh(struct solver *solver, struct mesh mesh)
{
    const struct config *config = solver->config;
    domain_free(&solver->domain);
    domain_init(&solver->domain, mesh, &solver->scheme, kernels_select(config->machine.isa),
                config->machine.block_cells);
    if (mesh.total > solver->adaptation.most_cells)
        solver->adaptation.most_cells = mesh.total;
}

void solver_swap_state(struct solver *solver, int other)
{
    double *const old_state = solver->registers[0];
    solver->registers[0] = solver->registers[other];
    solver->registers[other] = old_state;
}

bool solver_init(struct solver *solver, const struct config *config, struct error *error)
{
    *solver = (struct solver){.config = config,
                              .integrator = integrator_named(config->scheme.integrator)};
    solver_scheme(config, &solver->scheme);
    if (!solver_fits_in_memory(config, error))
        return false;
    struct mesh mesh;
    mesh_init_base(&mesh, &config->grid);
    solver_set_mesh(solver, mesh);
    if (!solver_reserve(solver, mesh.count))
        fail(error, STATUS_BAD_INPUT,
             "not enough memory for the mesh; lower mesh.cells or use more nodes");
    const bool ready = comm_agree(error) && initial_state_set(solver, error);
    solver->lap_start = 0.0; /* all that came before is set-up, whichever phases it used */
    memset(solver->seconds, 0, sizeof solver->seconds);
    solver_lap(solver, PHASE_SETUP);
    return ready;
}

void solver_free(struct solver *solver)
{
    free_registers(solver->registers, 0);
    free(solver->pending);
    domain_free(&solver->domain);
}

void solver_lap(struct solver *solver, enum phase phase)
{
    const double now = machine_clock();
    solver->seconds[phase] += now - solver->lap_start;
    solver->lap_start = now;
}
