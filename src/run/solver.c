#include "src/run/solver.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/comm.h"
#include "src/machine/machine.h"
#include "src/machine/markers.h"
#include "src/run/estimate.h"
#include "src/run/initial.h"
#include "src/settings/courant.h"
#include "src/sweep/open_sides.h"

const char *const PHASE_NAMES[PHASES] = {"setup", "update", "limit",  "halo", "reduce",
                                         "adapt", "drive",  "output", "mend"};

void solver_scheme(const struct config *config, struct scheme *scheme)
{
    const bool cleans = config->scheme.divergence == DIVERGENCE_CLEANING;
    const bool isothermal = config->physics.eos == GAS_ISOTHERMAL;
    const double sound = config->physics.sound_speed;
    const double *gravity = config->physics.gravity.value;
    *scheme = (struct scheme){
        .variables = psi_row(isothermal) + cleans + (int)config->physics.scalars,
        .scalars = (int)config->physics.scalars,
        .eos = isothermal ? (struct eos){true, 1.0, sound * sound}
                          : (struct eos){false, config->physics.gamma, 0.0},
        .gravity = {gravity[0], gravity[1], gravity[2]},
        .axis_overlap = courant_of(config).overlap,
        .riemann = config->scheme.riemann,
        .normal_field = config->scheme.normal_field,
        .outflow = config->scheme.outflow,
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
    forcing_modes_clear(&solver->patterns);
    struct domain old = solver->domain;
    domain_init(&solver->domain, mesh, &solver->scheme, kernels_select(config->machine.isa),
                config->machine.block_cells);
    open_sides_move(&old, &solver->domain);
    domain_free(&old);
    solver->domain.setup = &solver->setup;
    solver->domain.time = solver->time;
    if (mesh.total > solver->adaptation.most_cells)
        solver->adaptation.most_cells = mesh.total;
}

void solver_swap_state(struct solver *solver, int other)
{
    double *const old_state = solver->registers[0];
    solver->registers[0] = solver->registers[other];
    solver->registers[other] = old_state;
}

void solver_set_scales(struct solver *solver, double density, double pressure)
{
    const double floor = solver->config->scheme.floor;
    solver->density_scale = density;
    solver->pressure_scale = pressure;
    solver->scheme.density_floor = floor * density;
    solver->scheme.pressure_floor = solver->scheme.eos.isothermal ? 0.0 : floor * pressure;
}

bool solver_open(struct solver *solver, const struct config *config, enum setup_use use,
                 struct error *error)
{
    *solver = (struct solver){
        .config = config,
        .integrator = integrator_named(config->scheme.integrator),
        .setup = {.settings = &config->problem, .grid = &config->grid, .scheme = &solver->scheme},
    };
    solver_enter(solver, PHASE_SETUP);
    solver_scheme(config, &solver->scheme);
    return setup_open(&solver->setup, use, error);
}

/* A page lies in the memory nearest the core that first writes to it. */
static void touch_block(const struct block *block, void *context)
{
    const struct solver *solver = context;
    const struct layout layout = solver->domain.layout;
    const int64_t doubles_per_page = 512;
    for (int r = 0; r < solver->integrator->registers; r++) {
        double *first = solver->registers[r] + layout_batch_offset(layout, block->first_batch);
        for (int64_t n = 0; n < layout_batch_offset(layout, block->batches); n += doubles_per_page)
            first[n] = NAN;
    }
}

bool solver_take_first_mesh(struct solver *solver, struct mesh mesh, struct error *error)
{
    solver_set_mesh(solver, mesh);
    if (!solver_reserve(solver, mesh.count))
        fail(error, STATUS_BAD_INPUT,
             "not enough memory for the mesh; lower mesh.cells or use more nodes");
    else
        domain_for_blocks(&solver->domain, BLOCKS_ALL, touch_block, solver);
    return comm_agree(error);
}

void solver_end_setup(struct solver *solver)
{
    setup_forget(&solver->setup);
    solver->phase = PHASE_SETUP; /* all that came before is set-up, whichever phases it used */
    solver->phase_start = 0.0;
    memset(solver->seconds, 0, sizeof solver->seconds);
    solver_enter(solver, PHASE_OUTPUT);
}

bool solver_init(struct solver *solver, const struct config *config, struct error *error)
{
    if (!solver_open(solver, config, SETUP_TO_START, error) ||
        !estimate_fits_in_memory(config, estimate_least_cells(config), error))
        return false;
    struct mesh mesh;
    mesh_init_base(&mesh, &config->grid, comm_rank(), comm_size());
    if (solver_take_first_mesh(solver, mesh, error) && initial_state_set(solver, error))
        solver_end_setup(solver);
    return !failed(error);
}

void solver_free(struct solver *solver)
{
    free_registers(solver->registers, 0);
    free(solver->pending);
    free(solver->step_debts.items);
    domain_free(&solver->domain);
    forcing_modes_clear(&solver->patterns);
    ornstein_uhlenbeck_free(&solver->process);
    setup_close(&solver->setup);
    *solver = (struct solver){0};
}

void solver_append_place(const struct solver *solver, struct leaf cell, struct error *error)
{
    const struct grid *grid = &solver->domain.mesh.grid;
    double centre[MAX_DIMENSIONS];
    leaf_centre(grid, cell, centre);
    error_append(error, " at t = %.10g (step %" PRId64 "), in the cell at", solver->time,
                 solver->step);
    for (int axis = 0; axis < grid->dimensions; axis++)
        error_append(error, "%s %c = %.6g", axis ? "," : "", "xyz"[axis], centre[axis]);
    error_append(error, " on rank %d", mesh_owner(&solver->domain.mesh, cell.key));
}

void solver_enter(struct solver *solver, enum phase phase)
{
    const double now = machine_clock();
    solver->seconds[solver->phase] += now - solver->phase_start;
    solver->phase = phase;
    solver->phase_start = now;
    markers_enter(PHASE_NAMES[phase]);
}
