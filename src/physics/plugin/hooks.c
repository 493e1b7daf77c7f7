#include "src/physics/plugin/hooks.h"

#include <string.h>

#include "src/dg/batch_points.h"
#include "src/dg/integrals.h"
#include "src/dg/storage.h"

double hooks_kinetic_gain(struct lodestone_gas gas, double mass, const double momentum[3])
{
    double gain = 0.0;
    for (int axis = 0; axis < 3; axis++)
        gain += gas.v[axis] * (momentum[axis] - 0.5 * gas.v[axis] * mass);
    return gain;
}

struct boundary_heating {
    const struct domain *domain;
    double time, length;
    bool is_start;
};

/* Half of the trapezoidal rule for the source, and at the start all of `after_step`. */
static void ask_heating(struct point_visit *visit, void *context)
{
    const struct boundary_heating *heating = context;
    const struct setup *setup = heating->domain->setup;
    const struct lodestone_gas old = visit->gas;
    struct lodestone_gas gas = old;
    struct lodestone_source s = {0};
    if (setup->hooks.source)
        setup->hooks.source(visit->x, heating->time, &old, &s);
    if (setup->step_hooks.after_step && heating->is_start)
        setup->step_hooks.after_step(visit->x, heating->time, heating->length, &gas);
    const double mass = gas.rho - old.rho + 0.5 * heating->length * s.rho;
    double energy = 0.5 * heating->length * (s.energy - hooks_kinetic_gain(old, s.rho, s.momentum));
    visit->result[RHO] = mass;
    for (int axis = 0; axis < 3; axis++) {
        visit->result[MOM_X + axis] = mass * old.v[axis];
        energy += 0.5 * mass * old.v[axis] * old.v[axis];
    }
    const struct eos eos = setup->scheme->eos;
    if (setup->scheme->equations.has_energy)
        visit->result[scheme_energy_row(setup->scheme)] =
            energy + (gas.pressure - old.pressure) / (eos.gamma - 1.0);
}

void hooks_add_heating(const struct domain *domain, double time, const struct boundary_batch *batch,
                       const struct open_step *step, struct stored *heating)
{
    struct spare_batch room[2];
    struct stored *at_start = stored_in(&room[0]), *at_end = stored_in(&room[1]);
    points_visit_cells(domain, batch->cell, step->before, ask_heating,
                       &(struct boundary_heating){domain, time, step->length, true}, at_start);
    points_visit_cells(domain, batch->cell, step->after, ask_heating,
                       &(struct boundary_heating){domain, time + step->length, step->length, false},
                       at_end);
    storage_add(domain, at_start, at_end);
    storage_add(domain, heating, at_start);
}

struct asking {
    const struct domain *domain;
    double time;
    const struct stored *state;
    point_visitor *visit;
};

struct summing {
    const struct domain *domain;
    double time;
    double (*means)[MAX_LANES];
};

static void add_columns(struct point_visit *visit, void *context)
{
    const struct summing *summing = context;
    const struct domain *domain = summing->domain;
    double values[LODESTONE_MAX_COLUMNS] = {0};
    domain->setup->hooks.history(visit->x, summing->time, &visit->gas, values);
    for (int c = 0; c < domain->setup->columns; c++)
        summing->means[c][visit->lane] += domain->scheme->basis.point_weight[visit->q] * values[c];
}

static void add_power(struct point_visit *visit, void *context)
{
    const struct summing *summing = context;
    const struct setup *setup = summing->domain->setup;
    struct lodestone_source s = {0};
    setup->hooks.source(visit->x, summing->time, &visit->gas, &s);
    const double power = hooks_kinetic_gain(visit->gas, s.rho, s.momentum);
    summing->means[0][visit->lane] += setup->scheme->basis.point_weight[visit->q] * power;
}

static void sum_batch(int64_t batch, void *context, double means[][MAX_LANES])
{
    const struct asking *asking = context;
    const struct domain *domain = asking->domain;
    points_visit(domain, batch, storage_batch(domain, asking->state, batch), asking->visit,
                 &(struct summing){domain, asking->time, means}, NULL);
}

void hooks_history(struct domain *domain, double time, const struct stored *state,
                   double *integrals)
{
    const int columns = domain->setup->columns;
    integrals_box_means(domain, columns, sum_batch,
                        &(struct asking){domain, time, state, add_columns}, integrals);
    for (int c = 0; c < columns; c++)
        integrals[c] *= grid_volume(&domain->mesh.grid);
}

double hooks_power(struct domain *domain, double time, const struct stored *state)
{
    double mean = 0.0;
    integrals_box_means(domain, 1, sum_batch, &(struct asking){domain, time, state, add_power},
                        &mean);
    return mean * grid_volume(&domain->mesh.grid);
}
