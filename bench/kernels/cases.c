#include "bench/kernels/cases.h"

#include <string.h>

#include "src/dg/sweep/neighbour_means.h"

/* One batch, as the kernels take it. */
struct work {
    const struct domain *domain;
    const struct kernels *kernels;
    const struct scheme *scheme;
    const struct stage_parameters *now;
    struct stored *coefficients, *spare; /* the same batch in the state, and in another register */
    const double *sizes;
    int64_t cells[2 * MAX_LANES];
};

static struct work work_of(const struct fixture *fixture, int64_t batch)
{
    const struct solution *solution = &fixture->run.solution;
    const struct domain *domain = &solution->domain;
    const int64_t offset = layout_batch_offset(domain->layout, batch);
    struct work work = {domain,
                        domain->kernels,
                        domain->scheme,
                        &solution->now,
                        storage_batch(domain, solution->registers[0], batch),
                        storage_batch(domain, solution->registers[1], batch),
                        domain_cell_sizes(domain, batch),
                        {0}};
    for (int lane = 0; lane < domain->layout.lanes; lane++)
        work.cells[lane] = offset + lane;
    return work;
}

/* For the kernels that work in place, so that each iteration does the same. */
static struct work work_on_copy(const struct fixture *fixture, int64_t batch)
{
    struct work work = work_of(fixture, batch);
    memcpy(work.spare, work.coefficients, storage_batch_bytes(work.domain));
    return work;
}

static struct cell_arrays state_of(const struct fixture *fixture)
{
    return (struct cell_arrays){fixture->run.solution.registers[0], NULL};
}

static void transforms(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    w.kernels->to_points(w.scheme, w.coefficients, w.scheme->variables, fixture->scratch);
    w.kernels->to_modes(w.scheme, fixture->scratch, w.scheme->variables, w.spare);
}

static void high_faces(struct fixture *fixture, int64_t batch, face_kernel *kernel)
{
    struct work w = work_of(fixture, batch);
    const struct layout layout = w.domain->layout;
    struct stage_parameters now = *w.now;
    const struct config *config = fixture->run.solution.config;
    now.has_linear_faces = config->scheme.linear_faces && config_suits_linear_faces(config);
    for (int axis = 0; axis < w.scheme->basis.dimensions; axis++) {
        for (int lane = 0; lane < layout.lanes; lane++) {
            const struct neighbour across = neighbour_across(
                &w.domain->neighbours, batch * layout.lanes + lane, face_number(axis, HIGH));
            w.cells[layout.lanes + lane] = layout_cell_offset(layout, (int64_t)across.index);
        }
        kernel(w.scheme, &now, state_of(fixture),
               &(struct face_batch){.axis = axis,
                                    .kind = FACE_CONFORMING,
                                    .cells = w.cells,
                                    .records = fixture->scratch,
                                    .inverse_size = w.sizes});
    }
}

static void faces(struct fixture *fixture, int64_t batch)
{
    high_faces(fixture, batch, fixture->run.solution.domain.kernels->face_fluxes);
}

/* Every face has the same record. */
static struct cell_batch cells_of(const struct fixture *fixture, const struct work *w,
                                  int32_t offsets[MAX_FACES * MAX_LANES])
{
    const int lanes = w->domain->layout.lanes;
    for (int n = 0; n < MAX_FACES * lanes; n++)
        offsets[n] = n & (lanes - 1);
    return (struct cell_batch){w->coefficients, w->sizes, fixture->scratch, offsets};
}

/* The volume and face terms, and the Runge-Kutta sum. */
static void volume(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    int32_t offsets[MAX_FACES * MAX_LANES];
    const struct cell_batch cells = cells_of(fixture, &w, offsets);
    double divergence[MAX_LANES];
    struct spare_batch room;
    struct stored *rates = stored_in(&room);
    w.kernels->find_rate(w.scheme, w.now, &cells, w.spare, rates);
    w.kernels->advance(w.scheme, &cells, rates,
                       &(struct stage_output){w.spare, w.coefficients, 0.0, 1e-9}, 1, divergence);
}

static void diffuse_cells(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    int32_t offsets[MAX_FACES * MAX_LANES];
    const struct cell_batch cells = cells_of(fixture, &w, offsets);
    double heat[HEATINGS * MAX_LANES] = {0};
    w.kernels->add_diffusion(w.scheme, &cells, w.spare, &(struct heat_tally){heat, 1.0});
}

/* With the traces, which a stage shares with the flow's fluxes. */
static void diffusion(struct fixture *fixture, int64_t batch)
{
    high_faces(fixture, batch, fixture->run.solution.domain.kernels->diffusive_faces);
    diffuse_cells(fixture, batch);
}

/* With no jumps in the records it changes nothing, at the same cost. */
static void modal_limiter(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    int32_t offsets[MAX_FACES * MAX_LANES];
    const struct cell_batch cells = cells_of(fixture, &w, offsets);
    w.kernels->damp_modes(w.scheme, w.now, &cells, 1e-9, w.coefficients);
}

static void scalar_bounds(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_on_copy(fixture, batch);
    struct stage_parameters now = *w.now;
    now.scalar_bounds[0] = (struct bounds){true, 0.0, 0.0}; /* so that it acts */
    w.kernels->bound_scalars(w.scheme, &now, NULL, w.spare);
}

static void screens(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    struct inspection found;
    w.kernels->inspect(w.scheme, w.now, w.coefficients, w.sizes, &found);
}

static void projection(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    w.kernels->remove_divergence(w.scheme, w.coefficients);
}

static void slope_limiter(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_on_copy(fixture, batch);
    struct neighbourhood near;
    neighbour_means_of_batch(w.domain, w.now, fixture->run.solution.registers[0], batch, ALL_AXES,
                             &near);
    struct scheme *scheme = &fixture->run.solution.scheme;
    scheme->slope_threshold = 0.0; /* only now: the initial state must keep its modes */
    w.kernels->limit_slopes(scheme, w.now, w.spare, w.sizes, &near.means);
}

static void positivity_limiter(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    w.kernels->limit_positivity(w.scheme, w.now, w.coefficients, (unsigned[MAX_FACES]){0}, 0);
}

static void prolongation(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    w.kernels->prolong(w.scheme, state_of(fixture), w.cells, fixture->scratch);
}

static void halo_packing(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    w.kernels->take_traces(w.scheme, state_of(fixture), w.cells, 0, fixture->scratch);
}

/* The part of a history row that needs no face. */
static void measures(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    int32_t offsets[MAX_FACES * MAX_LANES];
    const struct cell_batch cells = cells_of(fixture, &w, offsets);
    struct cell_measures found;
    w.kernels->measure(w.scheme, &cells, &found);
}

static void driving(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_of(fixture, batch);
    struct force force = {.weight = {1e-12, 1e-12}};
    for (int parity = 0; parity < 2; parity++)
        force.pattern[parity] = forcing_modes_of_batch(&fixture->modes, batch, parity);
    double moments[FORCE_MOMENTS][MAX_LANES];
    w.kernels->weigh_force(w.scheme, w.coefficients, &force, (double[3]){0}, moments);
    w.kernels->add_impulse(w.scheme, w.coefficients, &force);
}

/* All that it does in a step of one stage. */
static void cooling(struct fixture *fixture, int64_t batch)
{
    const struct work w = work_on_copy(fixture, batch);
    const struct cooling *law = &fixture->curve.for_kernels;
    struct spare_batch head_start;
    struct cooled_cells cooled;
    w.kernels->start_cooling(w.scheme, law, w.spare, &head_start);
    w.kernels->add_cooling(w.scheme, law, w.sizes, &head_start, fixture->scratch);
    w.kernels->finish_cooling(w.scheme, law, w.spare, &head_start, w.spare, &cooled);
}

void kernel_case_stage(struct fixture *fixture, int64_t batch)
{
    const struct domain *domain = &fixture->run.solution.domain;
    high_faces(fixture, batch,
               domain->scheme->diffuses ? domain->kernels->faces_with_diffusion
                                        : domain->kernels->face_fluxes);
    volume(fixture, batch);
    if (domain->scheme->diffuses)
        diffuse_cells(fixture, batch);
    if (scheme_damps_modes(&fixture->run.solution.scheme))
        modal_limiter(fixture, batch);
    screens(fixture, batch);
}

#define DEFINE_NUMBERS(name, count)                                                                \
    static int64_t name(const struct scheme *s)                                                    \
    {                                                                                              \
        const int64_t cell = scheme_cell_size(s), axes = s->basis.dimensions;                      \
        (void)cell, (void)axes;                                                                    \
        return count;                                                                              \
    }

DEFINE_NUMBERS(one_cell, cell)
DEFINE_NUMBERS(two_cells, 2 * cell)
DEFINE_NUMBERS(of_faces, cell + axes * scheme_record_size(s))
DEFINE_NUMBERS(of_volume, 2 * (cell + axes * scheme_record_size(s)))
DEFINE_NUMBERS(of_projection, 2 * axes * s->basis.modes)
DEFINE_NUMBERS(of_prolongation, cell + (cell << axes))
DEFINE_NUMBERS(of_packing, cell + scheme_trace_size(s))
DEFINE_NUMBERS(of_driving, (8 + axes) * s->basis.modes)

#define DIFFUSING "physics.viscosity=1e-6\nphysics.resistivity=1e-6"

const struct kernel_case KERNEL_CASES[] = {
    {"transforms", "", 1, 1, transforms, two_cells},
    {"volume", "", 1, 1, volume, of_volume},
    {"faces_linear", "", 1, 1, faces, of_faces},
    {"faces_hlld", "scheme.linear_faces=false", 1, 1, faces, of_faces},
    {"faces_hll", "scheme.riemann=hll", 1, 1, faces, of_faces},
    {"faces_llf", "scheme.riemann=llf", 1, 1, faces, of_faces},
    {"faces_isothermal", "physics.eos=isothermal\nscheme.linear_faces=false", 1, 1, faces,
     of_faces},
    {"faces_hllc", "physics.magnetic=false\nscheme.linear_faces=false", 1, 1, faces, of_faces},
    {"volume_hydro", "physics.magnetic=false", 1, 1, volume, of_volume},
    {"projection", "", 1, 2, projection, of_projection},
    {"screens", "", 1, 1, screens, one_cell},
    {"modal_limiter", "", 1, 2, modal_limiter, two_cells},
    {"scalar_bounds", "physics.scalars=1\nproblem.scalar_1=wave", 1, 2, scalar_bounds, two_cells},
    {"slope_limiter", "scheme.limiter=characteristic", 1, 2, slope_limiter, two_cells},
    {"positivity_limiter", "", 1, 2, positivity_limiter, one_cell},
    {"prolongation", "", 1, 1, prolongation, of_prolongation},
    {"halo_packing", "", 1, 1, halo_packing, of_packing},
    {"measures", "", 1, 1, measures, one_cell},
    {"driving", "physics.eos=isothermal\ndriving.mach=1", 2, 1, driving, of_driving},
    {"diffusion", DIFFUSING, 1, 2, diffusion, of_volume},
    {"cooling", "cooling.lambda=sqrt(T)", 1, 1, cooling, two_cells},
    {"cooling_fast", "cooling.lambda=100*sqrt(T)", 1, 1, cooling, two_cells},
    {"stage", "", 1, 1, NULL, NULL},
    {"stage_diffusing", DIFFUSING, 1, 2, NULL, NULL},
    {"stage_hlld", "scheme.linear_faces=false", 1, 1, NULL, NULL},
    {"stage_isothermal", "physics.eos=isothermal\nscheme.divergence=cleaning", 1, 1, NULL, NULL},
    {"stage_hydro", "physics.magnetic=false", 1, 1, NULL, NULL},
    {"stage_isothermal_hydro", "physics.magnetic=false\nphysics.eos=isothermal", 1, 1, NULL, NULL},
};
const int KERNEL_CASE_COUNT = COUNT_OF(KERNEL_CASES);
