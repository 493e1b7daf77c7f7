#include "src/sweep/boundary_hook.h"

#include <string.h>

#include "src/discrete/batch_points.h"
#include "src/discrete/integrals.h"

struct sourcing {
    const struct domain *domain;
    struct scalar_bounds *seen;
};

static void ask_source(struct point_visit *visit, void *context)
{
    const struct sourcing *sourcing = context;
    const struct domain *domain = sourcing->domain;
    const struct scheme *scheme = domain->scheme;
    struct lodestone_source s = {0};
    domain->setup->hooks.source(visit->x, domain->time, &visit->gas, &s);
    visit->result[RHO] = s.rho;
    memcpy(&visit->result[MOM_X], s.momentum, sizeof s.momentum);
    visit->result[ENERGY] = scheme->eos.isothermal ? 0.0 : s.energy;
    for (int n = 0; n < scheme->scalars; n++) {
        visit->result[scheme_gas_rows(scheme) + n] = s.scalars[n];
        if (s.rho != 0.0 || s.scalars[n] != 0.0)
            sourcing->seen->of[n] = (struct bounds){true, -INFINITY, INFINITY};
    }
}

void hooks_source(const struct domain *domain, int64_t batch, const double *weights, double *source,
                  struct scalar_bounds *seen)
{
    points_visit(domain, batch, weights, ask_source, &(struct sourcing){domain, seen}, source);
}

static double kinetic_gain(struct lodestone_gas gas, double mass, const double momentum[3])
{
    double gain = 0.0;
    for (int axis = 0; axis < 3; axis++)
        gain += gas.v[axis] * (momentum[axis] - 0.5 * gas.v[axis] * mass);
    return gain;
}

/* A scalar counts only where it is taken away, since any amount is large beside none. */
double hooks_source_rate(const struct domain *domain, const double *weights, const double *source,
                         int lane)
{
    const struct scheme *scheme = domain->scheme;
    double u[MAX_ROWS] = {0}, rate[MAX_ROWS] = {0};
    domain_get_means(domain, weights, lane, u);
    domain_get_means(domain, source, lane, rate);
    const struct lodestone_gas gas = gas_from_conserved(scheme, u);
    const double heating = rate[ENERGY] - kinetic_gain(gas, rate[RHO], &rate[MOM_X]);
    double force2 = 0.0, impedance2 = scheme->eos.gamma * gas.pressure;
    for (int axis = 0; axis < 3; axis++) {
        force2 += rate[MOM_X + axis] * rate[MOM_X + axis];
        impedance2 += u[MOM_X + axis] * gas.v[axis] + gas.b[axis] * gas.b[axis];
    }
    double fastest = fmax(fabs(rate[RHO]) / gas.rho, sqrt(force2 / (gas.rho * impedance2)));
    fastest = fmax(fastest, (scheme->eos.gamma - 1.0) * fabs(heating) / gas.pressure);
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++) {
        double amount = 0.0;
        for (int m = 0; m < scheme->basis.modes; m++)
            amount += fabs(weights[(row * scheme->basis.modes + m) * domain->layout.lanes + lane]);
        if (rate[row] < 0.0 && u[row] > 0.0)
            fastest = fmax(fastest, -rate[row] / amount);
    }
    return fastest;
}

struct heating {
    const struct domain *domain;
    double time, length;
    bool is_start;
};

/* Half of the trapezoidal rule for the source, and at the start all of `after_step`. */
static void ask_heating(struct point_visit *visit, void *context)
{
    const struct heating *heating = context;
    const struct setup *setup = heating->domain->setup;
    const struct lodestone_gas old = visit->gas;
    struct lodestone_gas gas = old;
    struct lodestone_source s = {0};
    if (setup->hooks.source)
        setup->hooks.source(visit->x, heating->time, &old, &s);
    if (setup->step_hooks.after_step && heating->is_start)
        setup->step_hooks.after_step(visit->x, heating->time, heating->length, &gas);
    const double mass = gas.rho - old.rho + 0.5 * heating->length * s.rho;
    double energy = 0.5 * heating->length * (s.energy - kinetic_gain(old, s.rho, s.momentum));
    visit->result[RHO] = mass;
    for (int axis = 0; axis < 3; axis++) {
        visit->result[MOM_X + axis] = mass * old.v[axis];
        energy += 0.5 * mass * old.v[axis] * old.v[axis];
    }
    const struct eos eos = setup->scheme->eos;
    if (!eos.isothermal)
        visit->result[ENERGY] = energy + (gas.pressure - old.pressure) / (eos.gamma - 1.0);
}

void hooks_heating(const struct domain *domain, const struct side_batch *batch,
                   const struct open_step *step, double *heating)
{
    alignas(64) double at_end[MAX_ROWS * MAX_MODES * MAX_LANES];
    points_visit_cells(domain, batch->cell, step->before, ask_heating,
                       &(struct heating){domain, domain->time, step->length, true}, heating);
    points_visit_cells(domain, batch->cell, step->after, ask_heating,
                       &(struct heating){domain, domain->time + step->length, step->length, false},
                       at_end);
    for (int64_t n = 0; n < layout_batch_offset(domain->layout, 1); n++)
        heating[n] += at_end[n];
}

static bool is_same_flow(struct lodestone_gas a, struct lodestone_gas b)
{
    bool is_same = true;
    for (int n = 0; n < GAS_STATE_NUMBERS; n++)
        is_same &= *gas_number(&a, n) == *gas_number(&b, n);
    return is_same;
}

/* Moves x onto the face first. `u` comes as the gas inside. Where the hook leaves that as it is,
 * but for its scalars, the gas outside is that of an `open` side. So is psi everywhere. */
static void ask_boundary(const struct domain *domain, int face, double x[3], const double *open,
                         double *u, struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    const struct grid *grid = &domain->mesh.grid;
    const int axis = face_axis(face);
    const int psi = scheme_psi_row(scheme);
    const double open_psi = open[psi];
    x[axis] = face_side(face) == LOW ? grid->lower[axis] : grid->upper[axis];
    const struct lodestone_gas inner = gas_from_conserved(scheme, u);
    struct lodestone_gas gas = inner;
    domain->setup->hooks.boundary(face, x, domain->time, &gas);
    for (int s = 0; s < scheme->scalars; s++)
        if (gas.scalars[s] != inner.scalars[s])
            bounds_cover(&seen->of[s], gas.scalars[s]);
    if (is_same_flow(gas, inner)) {
        struct lodestone_gas outside = gas_from_conserved(scheme, open);
        memcpy(outside.scalars, gas.scalars, sizeof gas.scalars);
        gas = outside;
    }
    gas_to_conserved(scheme, gas, u);
    if (scheme_cleans(scheme))
        u[psi] = open_psi;
}

void hooks_boundary(const struct domain *domain, const struct side_batch *batch,
                    const double *averages, double *ghosts, struct scalar_bounds *seen)
{
    const struct scheme *scheme = domain->scheme;
    const int order = scheme->basis.order;
    const int axis = face_axis(batch->face);
    const int stride = axis == 0 ? 1 : axis == 1 ? order : order * order;
    struct points inside, points;
    domain->kernels->to_points(scheme, averages, scheme->variables, inside.values);
    domain->kernels->to_points(scheme, ghosts, scheme->variables, points.values);
    for (int lane = 0; lane < domain->layout.lanes; lane++) {
        double x[MAX_POINTS][MAX_DIMENSIONS];
        points_of_cell(domain, batch->cell[lane], x);
        for (int q = 0; q < scheme->basis.points; q++) {
            if (q / stride % order != 0) /* a ghost is constant along the normal */
                continue;
            double open[MAX_ROWS] = {0}, u[MAX_ROWS] = {0};
            points_get(domain, &points, q, lane, open);
            points_get(domain, &inside, q, lane, u);
            ask_boundary(domain, batch->face, x[q], open, u, seen);
            for (int n = 0; n < order; n++)
                points_put(domain, &points, q + n * stride, lane, u);
        }
    }
    domain->kernels->to_modes(scheme, points.values, scheme->variables, ghosts);
}

void hooks_boundary_means(const struct domain *domain, struct cell_face face, double *means)
{
    double x[MAX_DIMENSIONS];
    leaf_centre(&domain->mesh.grid, domain->mesh.leaves[face.cell], x);
    ask_boundary(domain, face.face, x, means, means, &(struct scalar_bounds){0});
}

struct asking {
    const struct domain *domain;
    const double *state;
};

struct summing {
    const struct domain *domain;
    double (*means)[MAX_LANES];
};

static void add_columns(struct point_visit *visit, void *context)
{
    const struct summing *summing = context;
    const struct domain *domain = summing->domain;
    double values[LODESTONE_MAX_COLUMNS] = {0};
    domain->setup->hooks.history(visit->x, domain->time, &visit->gas, values);
    for (int c = 0; c < domain->setup->columns; c++)
        summing->means[c][visit->lane] += domain->scheme->basis.point_weight[visit->q] * values[c];
}

static void columns_of_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct asking *asking = context;
    const struct domain *domain = asking->domain;
    points_visit(domain, batch, asking->state + layout_batch_offset(domain->layout, batch),
                 add_columns, &(struct summing){domain, means}, NULL);
}

void hooks_history(struct domain *domain, const double *state, double *integrals)
{
    const int columns = domain->setup->columns;
    if (columns == 0)
        return;
    integrals_box_means(domain, columns, columns_of_batch, &(struct asking){domain, state},
                        integrals);
    for (int c = 0; c < columns; c++)
        integrals[c] *= grid_volume(&domain->mesh.grid);
}
