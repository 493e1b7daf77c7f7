#include "src/physics/balance/equilibrium.h"

#include <stdlib.h>

#include "src/dg/storage.h"
#include "src/problems/external_gravity.h"

/* A cell is near a balance if the net force is below this fraction of its weight. Its shifts must
 * then be below so many times those of an isothermal atmosphere, or they stem from something else.
 */
#define NEAR_BALANCE 0.1
#define MOST_EXCESS 30.0

/* A true equilibrium may be sharper than that. Its net force is below these fractions of its weight
 * and of its shifts, and those are below the last of its modes, unlike at a jump. */
#define TRUE_BALANCE 1e-3
#define FORCE_PER_SHIFT 0.1
#define SHIFT_PER_MODE 0.2

/* No shift is larger than this, relative to the cell's mean. */
#define MOST_SHIFT 0.25

/* With n Gauss points along each axis of the cell, or of a face. */
static void rule_init(struct point_rule *rule, const struct basis *basis, bool is_face, int n)
{
    const int dimensions = basis->dimensions - is_face;
    *rule = (struct point_rule){.points = 1, .modes = is_face ? basis->face_modes : basis->modes};
    for (int axis = 0; axis < dimensions; axis++)
        rule->points *= n;
    rule->weight = allocate(rule->points, sizeof *rule->weight);
    rule->offset = allocate(rule->points, sizeof *rule->offset);
    rule->phi = allocate((int64_t)rule->points * rule->modes, sizeof *rule->phi);
    for (int q = 0, at = 0; q < rule->points; q++) {
        struct gauss_point along[MAX_DIMENSIONS];
        rule->weight[q] = 1.0;
        for (int axis = 0, rest = q; axis < MAX_DIMENSIONS; axis++, rest /= n) {
            along[axis] = gauss_point(axis < dimensions ? n : 1, rest % n);
            rule->weight[q] *= along[axis].weight;
            rule->offset[q][axis] = 0.5 * along[axis].node;
        }
        for (int m = 0; m < rule->modes; m++, at++) {
            const int *degree =
                is_face ? basis->degree[basis->flat_mode[0][m]] + 1 : basis->degree[m];
            rule->phi[at] = 1.0;
            for (int axis = 0; axis < dimensions; axis++)
                rule->phi[at] *= along[axis].phi[degree[axis]];
        }
    }
}

static void rule_free(struct point_rule *rule)
{
    free(rule->weight);
    free(rule->offset);
    free(rule->phi);
}

void equilibrium_rules_init(struct equilibrium_rules *rules, const struct domain *domain)
{
    const struct basis *basis = &domain->scheme->basis;
    rules->domain = domain;
    rule_init(&rules->cell, basis, false, basis->order + 2);
    rule_init(&rules->face, basis, true, basis->order + 2);
    rule_init(&rules->flux, basis, true, basis->order);
    gradient_rule_init(&rules->gradient, domain->setup);
}

void equilibrium_rules_free(struct equilibrium_rules *rules)
{
    rule_free(&rules->cell);
    rule_free(&rules->face);
    rule_free(&rules->flux);
    gradient_rule_free(&rules->gradient);
}

/* Forces are dx d(momentum)/dt, in the first three rows. */
struct finding {
    const struct equilibrium_rules *rules;
    const struct scheme *scheme;
    struct leaf leaf;
    double size, centre[MAX_DIMENSIONS];
    double gradient[MAX_GRADIENT_SIZE];
    double x[MAX_SAMPLES][MAX_DIMENSIONS];
    struct at_rest gas[MAX_SAMPLES];     /* at those points of the cell */
    struct at_rest stresses[MAX_MODES];  /* the true force of the pressure and the field */
    struct at_rest of_scheme[MAX_MODES]; /* the scheme's whole force, but for uniform gravity */
    struct equilibrium *found;
};

/* The initial state without its motion. */
static void sample(const struct setup *setup, int count, double x[][MAX_DIMENSIONS],
                   struct at_rest *gas)
{
    struct samples samples;
    double rows[MAX_SAMPLES * MAX_ROWS];
    setup_initial_states(setup, count, x, &samples);
    for (int axis = 0; axis < 3; axis++)
        memset(samples.number[GAS_VELOCITY + axis], 0, (size_t)count * sizeof(double));
    samples_to_conserved(setup->scheme, &samples, rows);
    for (int q = 0; q < count; q++)
        for (int n = 0; n < MAX_STATIC_ROWS; n++)
            gas[q].row[n] = n < scheme_static_rows(setup->scheme)
                                ? rows[row_of_static(setup->scheme, n) * count + q]
                                : 0.0;
}

/* Onto the first `count` modes. Each is summed in registers. */
static void project(const struct point_rule *rule, const struct at_rest *values, int count,
                    struct at_rest *modes)
{
    for (int m = 0; m < count; m++) {
        struct at_rest sum = {0};
        for (int q = 0; q < rule->points; q++)
            rest_add(&sum, rule->weight[q] * rule->phi[q * rule->modes + m], &values[q]);
        modes[m] = sum;
    }
}

static void project_stress(const struct scheme *scheme, const struct point_rule *rule, int axis,
                           const struct at_rest *values, int count, struct at_rest *modes)
{
    struct at_rest stress[MAX_SAMPLES];
    for (int q = 0; q < rule->points; q++) {
        stress[q] = (struct at_rest){0};
        rest_stress(scheme, &values[q], axis, stress[q].row);
    }
    project(rule, stress, count, modes);
}

/* As the scheme finds it where both sides have this `trace`. */
static void find_flux(const struct finding *f, int axis, const struct at_rest *trace,
                      struct at_rest *flux)
{
    const struct point_rule *rule = &f->rules->flux;
    struct at_rest values[MAX_FACE_POINTS];
    memset(values, 0, (size_t)rule->points * sizeof *values);
    for (int q = 0; q < rule->points; q++)
        for (int m = 0; m < rule->modes; m++)
            rest_add(&values[q], rule->phi[q * rule->modes + m], &trace[m]);
    project_stress(f->scheme, rule, axis, values, rule->modes, flux);
}

static void add_face_term(const struct basis *basis, int face, const struct at_rest *flux,
                          struct at_rest *force)
{
    for (int m = 0; m < basis->modes; m++) {
        double factor = 0.0;
        const int mode = rest_face_mode(basis, m, face, &factor);
        rest_add(&force[m], face_side(face) == LOW ? factor : -factor, &flux[mode]);
    }
}

static void sample_cell(struct finding *f)
{
    const struct point_rule *rule = &f->rules->cell;
    for (int q = 0; q < rule->points; q++)
        for (int axis = 0; axis < MAX_DIMENSIONS; axis++)
            f->x[q][axis] = f->centre[axis] + f->size * rule->offset[q][axis];
    sample(f->rules->domain->setup, rule->points, f->x, f->gas);
    project(rule, f->gas, rule->modes, f->found->state);
    const struct basis *basis = &f->scheme->basis;
    for (int axis = 0; axis < basis->dimensions; axis++) {
        struct at_rest lower[MAX_DIVERGENCE_MODES];
        project_stress(f->scheme, rule, axis, f->gas, basis->divergence_modes, lower);
        for (int m = 1; m < basis->modes; m++) {
            int degree[MAX_DIMENSIONS];
            memcpy(degree, basis->degree[m], sizeof degree);
            for (degree[axis]--; degree[axis] >= 0; degree[axis] -= 2)
                rest_add(&f->stresses[m],
                         2.0 * legendre_derivative(basis->degree[m][axis], degree[axis]),
                         &lower[mode_index(basis->dimensions, degree[0], degree[1], degree[2])]);
        }
    }
}

/* Changes the gas pressure until the scheme finds the true normal `stress`, which is not linear in
 * the field. The subfaces of a face then add up to the whole. */
static void match_stress(const struct finding *f, int axis, const struct at_rest *stress,
                         struct at_rest *on_face)
{
    const struct scheme *scheme = f->scheme;
    const bool has_energy = scheme->equations.has_energy;
    struct at_rest flux[MAX_FACE_MODES];
    find_flux(f, axis, on_face, flux);
    for (int m = 0; m < scheme->basis.face_modes; m++)
        on_face[m].row[has_energy ? STATIC_ENERGY : RHO] +=
            (stress[m].row[axis] - flux[m].row[axis]) /
            (has_energy ? scheme->eos.gamma - 1.0 : scheme->eos.sound_squared);
}

/* The ghost of any boundary but a fixed one follows the trace, which then needs no shift. */
static void sample_face(struct finding *f, int face)
{
    const struct point_rule *rule = &f->rules->face;
    const struct basis *basis = &f->scheme->basis;
    const struct setup *setup = f->rules->domain->setup;
    const int axis = face_axis(face);
    struct leaf across;
    const bool is_inner = leaf_across(setup->grid, f->leaf, face, &across);
    double x[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS][MAX_DIMENSIONS];
    for (int q = 0; q < rule->points; q++) {
        x[q][axis] = !is_inner
                         ? (face_side(face) == LOW ? setup->grid->lower : setup->grid->upper)[axis]
                         : f->centre[axis] + (face_side(face) == LOW ? -0.5 : 0.5) * f->size;
        for (int which = 0; which < 2; which++)
            x[q][tangent_axis(axis, which)] =
                f->centre[tangent_axis(axis, which)] + f->size * rule->offset[q][which];
    }
    struct at_rest values[MAX_GAUSS_POINTS * MAX_GAUSS_POINTS], stress[MAX_FACE_MODES];
    struct at_rest trace[MAX_FACE_MODES], *on_face = f->found->shift[face];
    sample(setup, rule->points, x, values);
    project_stress(f->scheme, rule, axis, values, rule->modes, stress);
    add_face_term(basis, face, stress, f->stresses);
    rest_trace(basis, f->found->state, face, trace);
    if (is_inner || setup->grid->boundary[face] == BOUNDARY_FIXED)
        project(rule, values, rule->modes, on_face);
    else
        memcpy(on_face, trace, (size_t)basis->face_modes * sizeof *trace);
    if (is_inner && f->scheme->equations.has_field)
        match_stress(f, axis, stress, on_face);
    find_flux(f, axis, on_face, stress);
    add_face_term(basis, face, stress, f->of_scheme);
    for (int m = 0; m < basis->face_modes; m++)
        rest_add(&on_face[m], -1.0, &trace[m]);
}

/* The volume term and the potential's force, from the very kernels that the stages use. */
static void add_kernels_force(struct finding *f)
{
    const struct domain *domain = f->rules->domain;
    const struct scheme *scheme = f->scheme;
    const int64_t lanes = domain->layout.lanes, modes = scheme->basis.modes;
    struct spare_batch cells, rates, other;
    double sizes[MAX_LANES];
    int32_t offsets[MAX_FACES * MAX_LANES];
    memset(&cells, 0, storage_batch_bytes(domain));
    memset(&other, 0, (size_t)storage_bytes(scheme, scheme_record_size(scheme) * lanes));
    for (int n = 0; n < MAX_FACES * lanes; n++)
        offsets[n] = (int32_t)(n % lanes);
    for (int lane = 0; lane < lanes; lane++) {
        sizes[lane] = f->size;
        for (int n = 0; n < scheme_static_rows(scheme); n++)
            for (int64_t m = 0, row = row_of_static(scheme, n); m < modes; m++)
                storage_put(scheme, stored_in(&cells), (row * modes + m) * lanes + lane, row,
                            f->found->state[m].row[n]);
    }
    domain->kernels->find_rate(
        scheme, &(struct stage_parameters){.cleaning_speed = scheme->units.speed},
        &(struct cell_batch){&cells, sizes, &other, offsets}, &cells, &rates);
    for (int lane = 0; lane < lanes; lane++)
        gradient_put(&f->rules->gradient, domain, f->gradient, lane, stored_in(&other));
    domain->kernels->accelerate(scheme, &cells,
                                &(struct acceleration){f->rules->gradient.axes, 1, {&other}, {1.0}},
                                &rates);
    for (int64_t j = 0; j < 3; j++)
        for (int64_t m = 0; m < modes; m++)
            f->of_scheme[m].row[j] +=
                scheme->units.speed * storage_get(scheme, stored_in(&rates),
                                                  ((MOM_X + j) * modes + m) * lanes, MOM_X + j);
}

/* dx times the force of the potential: from its projection, or else far more exactly. */
static void find_pull(struct finding *f, bool is_exact, struct at_rest *pull)
{
    const struct point_rule *rule = &f->rules->cell;
    const double *modes = f->gradient;
    struct at_rest values[MAX_SAMPLES];
    memset(values, 0, (size_t)rule->points * sizeof *values);
    for (unsigned left = f->rules->gradient.axes; left; left &= left - 1) {
        const int axis = __builtin_ctz(left);
        double acceleration[MAX_SAMPLES];
        modes += rule->modes;
        if (is_exact)
            external_acceleration(f->rules->domain->setup, axis, rule->points, f->x, 0.0, f->size,
                                  acceleration);
        for (int q = 0; q < rule->points; q++) {
            double gain = is_exact ? f->size * acceleration[q] : 0.0;
            for (int m = 0; !is_exact && m < rule->modes; m++)
                gain += modes[m] * rule->phi[q * rule->modes + m];
            values[q].row[axis] = f->gas[q].row[RHO] * gain;
        }
    }
    project(rule, values, rule->modes, pull);
}

/* The rms of dx times each force, over the mean pressure. */
struct forces {
    double weight, net;
};

static struct forces weigh(const struct finding *f, const struct at_rest *pull)
{
    const struct at_rest *state = f->found->state;
    const double per_pressure = 1.0 / rest_pressure(f->scheme, state);
    struct forces squares = {0};
    for (int m = 0; m < f->scheme->basis.modes; m++)
        for (int axis = 0; axis < f->scheme->basis.dimensions; axis++) {
            const double uniform = f->size * f->rules->domain->setup->gravity[axis];
            const double weight = per_pressure * (pull[m].row[axis] + uniform * state[m].row[RHO]);
            const double net = weight + per_pressure * f->stresses[m].row[axis];
            squares.weight += weight * weight;
            squares.net += net * net;
        }
    return (struct forces){sqrt(squares.weight), sqrt(squares.net)};
}

/* That of exp(-h x) in a unit cell, n! / (2 n)! h^n. Near the bottom of a potential, where the
 * weight vanishes, its curvature sets h. */
static double isothermal_shift(const struct finding *f, double weight)
{
    const struct basis *basis = &f->scheme->basis;
    double curvature = 0.0, shift = 1.0;
    for (int first = basis->modes; basis->order > 1 && first < f->rules->gradient.size;
         first += basis->modes)
        for (int axis = 0; axis < basis->dimensions; axis++)
            curvature += 2.0 * ROOT_3 * fabs(f->gradient[first + 1 + axis]);
    const struct at_rest *mean = f->found->state;
    const double heights =
        fmax(weight, sqrt(curvature * mean->row[RHO] / rest_pressure(f->scheme, mean)));
    for (int n = 1; n <= basis->order; n++)
        shift *= heights / (basis->order + n);
    return shift;
}

static bool is_balanced(const struct finding *f, struct forces forces)
{
    const struct basis *basis = &f->scheme->basis;
    const struct at_rest *state = f->found->state;
    double shift = 0.0;
    for (int face = 0; face < 2 * basis->dimensions; face++)
        shift = fmax(shift, rest_size(f->scheme, state, f->found->shift[face], basis->face_modes));
    const bool is_true =
        forces.net < fmin(TRUE_BALANCE * forces.weight, FORCE_PER_SHIFT * shift) &&
        shift < SHIFT_PER_MODE * rest_size(f->scheme, state, state + 1, basis->modes - 1);
    return forces.net < NEAR_BALANCE * forces.weight && shift < MOST_SHIFT &&
           (is_true || shift < MOST_EXCESS * isothermal_shift(f, forces.weight));
}

bool equilibrium_find(const struct equilibrium_rules *rules, struct leaf leaf,
                      struct equilibrium *found)
{
    const struct setup *setup = rules->domain->setup;
    const struct basis *basis = &setup->scheme->basis;
    struct finding f; /* it is too large to clear for each cell */
    f.rules = rules;
    f.scheme = setup->scheme;
    f.leaf = leaf;
    f.size = grid_cell_size(setup->grid, leaf.level);
    f.found = found;
    leaf_centre(setup->grid, leaf, f.centre);
    memset(f.stresses, 0, (size_t)basis->modes * sizeof *f.stresses);
    memset(f.of_scheme, 0, (size_t)basis->modes * sizeof *f.of_scheme);
    if (rules->gradient.axes && !gradient_project(&rules->gradient, leaf, 0.0, f.gradient))
        return false;
    sample_cell(&f);
    for (int face = 0; face < 2 * basis->dimensions; face++)
        sample_face(&f, face);
    if (__builtin_popcount(rules->gradient.axes) > 1) { /* then the exact pull is dear */
        find_pull(&f, false, found->force);
        const struct forces roughly = weigh(&f, found->force);
        if (!(roughly.net < 2.0 * NEAR_BALANCE * roughly.weight))
            return false;
    }
    find_pull(&f, true, found->force);
    if (!is_balanced(&f, weigh(&f, found->force)))
        return false;
    add_kernels_force(&f);
    for (int m = 0; m < basis->modes; m++) {
        rest_add(&found->force[m], 1.0, &f.stresses[m]);
        rest_add(&found->force[m], -1.0, &f.of_scheme[m]);
    }
    return true;
}
