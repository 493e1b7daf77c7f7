#include "src/dg/solution.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "src/dg/storage.h"
#include "src/params/sections/courant.h"
#include "src/params/sections/scheme.h"
#include "src/util/abort.h"
#include "src/util/comm.h"
#include "src/util/machine/machine.h"

/* Products of three densities must not underflow. */
#define LEAST_SINGLE_FLOOR 1e-8

static void free_registers(struct stored *registers[MAX_REGISTERS], int first)
{
    for (int r = first; r < MAX_REGISTERS; r++)
        free(registers[r]);
}

static const struct kernels *kernels_of(const struct solution *solution)
{
    return kernels_select(solution->isa, &solution->scheme);
}

struct plan_settings solution_plan_settings(const struct solution *solution)
{
    const struct config *config = solution->config;
    return (struct plan_settings){config->machine.block_cells, config->machine.overlap,
                                  courant_local_fraction(config) > 0.0};
}

static size_t batch_bytes_of(const struct solution *solution, const struct scheme *scheme)
{
    return (size_t)storage_bytes(scheme,
                                 (int64_t)kernels_of(solution)->lanes * scheme_cell_size(scheme));
}

/* The batches of an earlier register. Rows that they lack become zero. */
struct kept {
    const char *start;
    int64_t batches;
    size_t batch_bytes;
};

/* A page lies in the memory nearest the core that first writes to it. So each thread takes the
 * stretch of the batches that it will sweep: it copies those that are kept, and touches the rest.
 */
static void fill_register(struct stored *to, int64_t batches, size_t batch_bytes, struct kept kept)
{
    const size_t page = 4096;
    const size_t copied = kept.batch_bytes < batch_bytes ? kept.batch_bytes : batch_bytes;
#pragma omp parallel for schedule(static)
    for (int64_t batch = 0; batch < batches; batch++) {
        char *first = (char *)to + (size_t)batch * batch_bytes;
        if (batch < kept.batches) {
            memcpy(first, kept.start + (size_t)batch * kept.batch_bytes, copied);
            memset(first + copied, 0, batch_bytes - copied);
        } else {
            for (size_t n = 0; n < batch_bytes; n += page)
                memset(first + n, 0xff, sizeof(double)); /* NaN */
        }
    }
}

/* Registers that are allocated, but not yet touched. */
struct room_for_state {
    struct stored *registers[MAX_REGISTERS];
    int count;
    int64_t capacity;
    size_t batch_bytes;
};

static bool find_room(struct room_for_state *room)
{
    bool is_found = true;
    for (int r = 0; is_found && (r == 0 || r < room->count); r++) {
        room->registers[r] = try_allocate_batches(room->capacity * (int64_t)room->batch_bytes);
        is_found = room->registers[r] != NULL;
    }
    return is_found;
}

static void move_in(struct solution *solution, const struct room_for_state *room, int64_t batches)
{
    free_registers(solution->registers, 1); /* first, so that the copy does not raise the peak */
    fill_register(room->registers[0], batches, room->batch_bytes,
                  (struct kept){(const char *)solution->registers[0],
                                solution->registers[0] ? solution->domain.batches : 0,
                                batch_bytes_of(solution, &solution->scheme)});
    free(solution->registers[0]);
    for (int r = 1; r < room->count; r++)
        fill_register(room->registers[r], batches, room->batch_bytes, (struct kept){0});
    memcpy(solution->registers, room->registers, sizeof room->registers);
    solution->register_count = room->count;
    solution->capacity = room->capacity;
}

bool solution_reserve(struct solution *solution, int64_t cells)
{
    const struct layout layout = {kernels_of(solution)->lanes, scheme_cell_size(&solution->scheme)};
    const int64_t needed = layout_batches(layout, cells);
    if (solution->registers[0] && needed <= solution->capacity)
        return true;
    /* Room to grow costs nothing until it is touched. */
    struct room_for_state room = {.count = solution->register_count,
                                  .capacity =
                                      needed + (solution->config->grid.levels > 0 ? needed / 4 : 0),
                                  .batch_bytes = batch_bytes_of(solution, &solution->scheme)};
    if (!find_room(&room)) {
        free_registers(room.registers, 0);
        return false;
    }
    move_in(solution, &room, needed);
    return true;
}

bool solution_set_dual_energy(struct solution *solution, bool is_on, int registers,
                              struct error *error)
{
    struct scheme scheme = solution->scheme;
    scheme_set_dual_energy(&scheme, is_on);
    struct room_for_state room = {.count = registers,
                                  .capacity = solution->capacity,
                                  .batch_bytes = batch_bytes_of(solution, &scheme)};
    if (!find_room(&room))
        fail(error, STATUS_SOLUTION_FAILED,
             "not enough memory for the dual energy that cold gas needs; use more nodes");
    if (!comm_agree(error)) {
        free_registers(room.registers, 0);
        return false;
    }
    move_in(solution, &room, solution->domain.batches);
    solution->scheme = scheme;
    solution->layout++;
    domain_change_rows(&solution->domain, solution_plan_settings(solution));
    return true;
}

struct mesh_field *solution_add_field(struct solution *solution, struct field_kind kind)
{
    if (solution->field_count == MAX_MESH_FIELDS)
        abort_run("there are too many fields on the mesh; raise MAX_MESH_FIELDS");
    struct mesh_field *field = &solution->fields[solution->field_count++];
    field->kind = kind;
    mesh_field_place(field, &solution->domain);
    return field;
}

struct domain solution_change_mesh(struct solution *solution, struct mesh mesh)
{
    const struct domain old =
        domain_init(&solution->domain, mesh, &solution->scheme, &solution->setup,
                    kernels_of(solution), solution_plan_settings(solution));
    solution->layout++;
    mesh_forget_owners(&solution->domain.mesh);
    for (int n = 0; n < solution->field_count; n++)
        mesh_field_place(&solution->fields[n], &solution->domain);
    return old;
}

void solution_swap_registers(struct solution *solution, int one, int other)
{
    struct stored *const kept = solution->registers[one];
    solution->registers[one] = solution->registers[other];
    solution->registers[other] = kept;
}

void solution_set_scales(struct solution *solution, double density, double pressure)
{
    const double floor =
        fmax(solution->config->scheme.floor, solution->scheme.is_single ? LEAST_SINGLE_FLOOR : 0.0);
    solution->density_scale = density;
    solution->now.density_scale = density;
    solution->pressure_scale = pressure;
    solution->now.rate_scale = solution_sound_scale(solution) / solution->config->grid.base_size;
    solution->now.density_floor = floor * density;
    solution->now.pressure_floor = solution->scheme.equations.has_energy ? floor * pressure : 0.0;
}

bool solution_has_floors_of_precision(const struct solution *solution)
{
    return solution->scheme.is_single && solution->config->scheme.floor < LEAST_SINGLE_FLOOR;
}

void solution_set_units(struct solution *solution, double density, double speed)
{
    storage_set_units(&solution->scheme, density, speed,
                      grid_longest_side(&solution->config->grid));
}

void solution_set_clock(struct solution *solution, double time, int64_t step)
{
    solution->now.time = time;
    solution->step = step;
}

void solution_set_cleaning(struct solution *solution, double speed, double damping)
{
    solution->now.cleaning_speed = speed;
    solution->now.cleaning_damping = damping;
}

void solution_set_speed_limit(struct solution *solution, double speed)
{
    solution->now.inverse_speed_limit = isnan(speed) ? 0.0 : 1.0 / speed;
}

void solution_cover_scalars(struct solution *solution, const struct scalar_bounds *seen)
{
    scalar_bounds_merge(solution->now.scalar_bounds, seen);
}

void solution_set_scalar_bounds(struct solution *solution, const struct scalar_bounds *bounds)
{
    memcpy(solution->now.scalar_bounds, bounds->of, sizeof bounds->of);
}

static void archive_bounds(struct solution *solution, struct archive *archive)
{
    struct bounds *bounds = solution->now.scalar_bounds;
    double ends[MAX_SCALARS][2] = {0};
    for (int s = 0; s < solution->scheme.scalars; s++) {
        ends[s][0] = bounds[s].least;
        ends[s][1] = bounds[s].most;
    }
    archive_reals(archive, "scalar_bounds", (double *)ends, 2 * (int64_t)MAX_SCALARS);
    for (int s = 0; archive->is_loading && s < solution->scheme.scalars; s++)
        bounds[s] = (struct bounds){ends[s][0] <= ends[s][1], ends[s][0], ends[s][1]};
}

/* A mirror cannot keep both a normal and a tangential field. A perfect conductor can, and then ties
 * the field lines, as a wall does. */
static void choose_mirrors(struct solution *solution)
{
    for (int face = 0; face < 2 * solution->config->grid.dimensions; face++) {
        const struct boundary_survey *side = &solution->setup.sides[face];
        if (solution->config->grid.boundary[face] == BOUNDARY_REFLECT && side->is_threaded)
            solution->scheme.sides[face] =
                side->has_tangential_field ? FACE_IS_WALL : FACE_IS_THREADED_MIRROR;
    }
}

static void archive_boundaries(struct solution *solution, struct archive *archive)
{
    struct boundary_survey *sides = solution->setup.sides;
    double numbers[MAX_FACES][4];
    for (int face = 0; face < MAX_FACES; face++)
        memcpy(numbers[face],
               (double[]){sides[face].is_threaded, sides[face].has_tangential_field,
                          sides[face].is_stratified, sides[face].settled_at},
               sizeof numbers[face]);
    archive_reals(archive, "side_surveys", (double *)numbers, 4 * (int64_t)MAX_FACES);
    for (int face = 0; face < MAX_FACES; face++) {
        const double *n = numbers[face];
        sides[face] = (struct boundary_survey){n[0] != 0.0, n[1] != 0.0, n[2] != 0.0, n[3]};
    }
    choose_mirrors(solution);
}

void solution_archive(struct solution *solution, struct archive *archive)
{
    double density = solution->density_scale, pressure = solution->pressure_scale;
    archive_reals(archive, "density_scale", &density, 1);
    archive_reals(archive, "pressure_scale", &pressure, 1);
    archive_reals(archive, "cleaning_speed", &solution->now.cleaning_speed, 1);
    archive_expect(archive, density > 0.0 && pressure > 0.0 && isfinite(density * pressure) &&
                                is_possible_amount(solution->now.cleaning_speed));
    solution_set_scales(solution, density, pressure);
    if (solution->scheme.is_single && !archive->is_loading)
        archive_reals(archive, "units",
                      (double[]){solution->scheme.units.density, solution->scheme.units.speed}, 2);
    if (archive_has(archive, "scalar_bounds"))
        archive_bounds(solution, archive);
    if (archive_has(archive, "side_surveys"))
        archive_boundaries(solution, archive);
}

/* Ranks swap whole batches, so all take the narrowest vectors that any of them has. */
static enum isa agree_on_isa(enum isa wanted)
{
    enum isa own = wanted == ISA_AUTO ? ISA_AVX512 : wanted;
    while (own < ISA_GENERIC && !isa_name(own))
        own++;
    const enum isa agreed = (enum isa)comm_max(own);
    if (agreed != own)
        comm_warn("another rank's CPU has narrower vectors, so all use the %s kernels",
                  isa_name(agreed));
    return agreed;
}

bool solution_open(struct solution *solution, const struct config *config, int registers,
                   enum setup_use use, struct error *error)
{
    *solution = (struct solution){
        .config = config,
        .setup = {.settings = &config->problem,
                  .grid = &config->grid,
                  .scheme = &solution->scheme,
                  .gravity = config->physics.gravity.value},
        .isa = agree_on_isa(config->machine.isa),
        .register_count = registers,
        .now = {.riemann = config->scheme.riemann},
    };
    settings_scheme(config, &solution->scheme);
    storage_set_units(&solution->scheme, 1.0, 1.0, 1.0);
    machine_flush_denormals(solution->scheme.is_single);
    const bool is_open = setup_open(&solution->setup, use, error);
    choose_mirrors(solution);
    return is_open;
}

bool solution_take_first_mesh(struct solution *solution, struct mesh mesh, struct error *error)
{
    solution_change_mesh(solution, mesh);
    if (!solution_reserve(solution, mesh.count))
        fail(error, STATUS_BAD_INPUT,
             "not enough memory for the mesh; lower mesh.cells or use more nodes");
    return comm_agree(error);
}

void solution_free(struct solution *solution)
{
    free_registers(solution->registers, 0);
    for (int n = 0; n < solution->field_count; n++)
        mesh_field_free(&solution->fields[n]);
    domain_free(&solution->domain);
    setup_close(&solution->setup);
    *solution = (struct solution){0};
}

void solution_append_place(const struct solution *solution, struct leaf cell, struct error *error)
{
    const struct grid *grid = &solution->domain.mesh.grid;
    double centre[MAX_DIMENSIONS];
    leaf_centre(grid, cell, centre);
    error_append(error, " at t = %.10g (step %" PRId64 "), in the cell at", solution->now.time,
                 solution->step);
    for (int axis = 0; axis < grid->dimensions; axis++)
        error_append(error, "%s %c = %.6g", axis ? "," : "", "xyz"[axis], centre[axis]);
    const struct mesh *mesh = &solution->domain.mesh;
    error_append(error, " on rank %" PRId64, comm_max(mesh_owns(mesh, cell.key) ? mesh->rank : 0));
}
