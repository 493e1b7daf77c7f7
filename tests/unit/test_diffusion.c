/* The diffusive kernels against the weak form, summed point by point in primitive variables. */
#include "tests/unit/batches.h"
#include "tests/unit/plain_linear.h"

#define CELL_SIZE 0.25

enum { RECORD_SPACE = 3 * MAX_ROWS * MAX_FACE_MODES * MAX_LANES };

/* The cells under test, then their neighbours across each face. */
static struct batch pool[1 + MAX_FACES];

/* The polynomial without its modes of the highest degree along the axes that have a bit. */
static struct plain_state lower_part(const struct scheme *scheme, struct plain_cell cell,
                                     unsigned axes, const double xi[3], int derivative)
{
    const struct basis *basis = &scheme->basis;
    struct plain_state sum = {0};
    for (int m = 0; m < basis->modes; m++) {
        int degree = 0;
        for (int axis = 0; axis < 3; axis++)
            degree += (axes >> axis & 1) ? basis->degree[m][axis] : 0;
        for (int row = 0; degree < basis->order - 1 && row < scheme->variables; row++)
            sum.u[row] += cell.w[row * basis->modes + m] * plain_mode(basis, m, xi, derivative);
    }
    return sum;
}

static struct gradient gradient_at(const struct scheme *scheme, struct plain_cell cell,
                                   const double xi[3])
{
    struct gradient g = {0};
    for (int axis = 0; axis < scheme->basis.dimensions; axis++) {
        g.along[axis] = lower_part(scheme, cell, 0, xi, axis);
        for (int row = 0; row < scheme->variables; row++)
            g.along[axis].u[row] *= 2.0;
    }
    return g;
}

/* A change less its part at constant velocity, temperature, field and scalars. */
static struct plain_state at_fixed_density(const struct scheme *scheme, struct plain_state s,
                                           struct plain_state change)
{
    struct plain_state carried = s;
    for (int j = 0; j < 3; j++) {
        carried.u[MHD_ENERGY] -=
            is_isothermal(scheme->eos) ? 0.0 : 0.5 * s.u[B_X + j] * s.u[B_X + j];
        carried.u[B_X + j] = 0.0;
    }
    const double share = change.u[RHO] / s.u[RHO];
    for (int row = 0; row < scheme->variables; row++)
        change.u[row] -= share * carried.u[row];
    return change;
}

/* With `is_penalty`, each row diffuses by itself, times its penalty. */
static struct plain_state flux_of(const struct scheme *scheme, struct plain_state s,
                                  struct gradient g, int a, bool is_penalty)
{
    double c[DIFFUSIVE_TERMS], div_v = 0.0, div_b = 0.0;
    for (int term = 0; term < DIFFUSIVE_TERMS; term++)
        c[term] = scheme->diffusion.coefficient[term] *
                  (is_penalty ? scheme->diffusion.penalty[term] : 1.0);
    for (int j = 0; j < 3; j++) {
        g.along[j] = at_fixed_density(scheme, s, g.along[j]);
        div_v += g.along[j].u[MOM_X + j];
        div_b += g.along[j].u[B_X + j];
    }
    struct plain_state flux = {0};
    double energy = -c[CONDUCTION] * g.along[a].u[MHD_ENERGY];
    for (int j = 0; j < 3; j++) {
        const double shear = g.along[a].u[MOM_X + j], bend = g.along[a].u[B_X + j];
        const double stress =
            shear + !is_penalty * (g.along[j].u[MOM_X + a] - (a == j) * div_v * 2 / 3);
        const double current = bend + !is_penalty * ((a == j) * div_b - g.along[j].u[B_X + a]);
        flux.u[MOM_X + j] = -c[VISCOSITY] * stress;
        flux.u[B_X + j] = -c[RESISTIVITY] * current;
        energy += s.u[MOM_X + j] / s.u[RHO] * (flux.u[MOM_X + j] + c[CONDUCTION] * shear) +
                  s.u[B_X + j] * (flux.u[B_X + j] + c[CONDUCTION] * bend);
    }
    flux.u[MHD_ENERGY] = is_isothermal(scheme->eos) ? 0.0 : energy;
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++)
        flux.u[row] = -c[SCALAR_DIFFUSION] * g.along[a].u[row];
    return flux;
}

/* Adds the term times each mode whose degree along the `axes` is not the highest. */
static void add_tested(const struct scheme *scheme, struct plain_state term, double factor,
                       unsigned axes, const double xi[3], int derivative, struct plain_cell *sum)
{
    const struct basis *basis = &scheme->basis;
    for (int m = 0; m < basis->modes; m++) {
        int degree = 0;
        for (int axis = 0; axis < 3; axis++)
            degree += (axes >> axis & 1) ? basis->degree[m][axis] : 0;
        for (int row = 0; degree < basis->order - 1 && row < scheme->variables; row++)
            sum->w[row * basis->modes + m] +=
                factor * term.u[row] * plain_mode(basis, m, xi, derivative);
    }
}

static struct plain_state mixed(double a, struct plain_state x, double b, struct plain_state y)
{
    for (int row = 0; row < MAX_ROWS; row++)
        x.u[row] = a * x.u[row] + b * y.u[row];
    return x;
}

static struct plain_point facing(struct plain_point point, int axis)
{
    point.xi[axis] = -point.xi[axis];
    return point;
}

static struct basis lower;

static double field_squared(struct plain_state s)
{
    return s.u[B_X] * s.u[B_X] + s.u[B_Y] * s.u[B_Y] + s.u[B_Z] * s.u[B_Z];
}

static double ambipolar_eta(const struct scheme *scheme, double rho, double field2)
{
    const struct ambipolar *law = &scheme->diffusion.ambipolar;
    return fmin(law->coefficient * field2 / pow(rho, law->exponent),
                fmin(law->step_ceiling, law->step_rate * CELL_SIZE * CELL_SIZE));
}

/* The field's flux has the energy's B . F with it. */
static void add_field_flux(const struct scheme *scheme, struct plain_state s, int j, double amount,
                           struct plain_state *flux)
{
    flux->u[B_X + j] += amount;
    flux->u[MHD_ENERGY] += is_isothermal(scheme->eos) ? 0.0 : s.u[B_X + j] * amount;
}

/* With w_aj = d_a B_j - d_j B_a and n along B, the current across the field is
 * n_a n_k w_kj - n_j n_k w_ka. */
static void add_ambipolar(const struct scheme *scheme, const struct plain_site *site, int a,
                          struct plain_state *flux, double heat[HEATINGS])
{
    for (int q = 0; scheme->diffusion.ambipolar.coefficient > 0.0 && q < site->count; q++) {
        const struct plain_state s = site->state[q], *d = site->gradient[q].along;
        const double *b = s.u + B_X, field2 = field_squared(s);
        double pull[3] = {0}, div_b = 0.0;
        for (int j = 0; j < 3; j++) {
            div_b += d[j].u[B_X + j];
            for (int k = 0; k < 3; k++)
                pull[j] += b[k] * (d[k].u[B_X + j] - d[j].u[B_X + k]);
        }
        for (int j = 0; field2 > 0.0 && j < 3; j++) {
            const double amount = -ambipolar_eta(scheme, s.u[RHO], field2) *
                                  ((b[a] * pull[j] - b[j] * pull[a]) / field2 + (a == j) * div_b);
            add_field_flux(scheme, s, j, amount, &flux[q]);
            heat[HEATING_AMBIPOLAR] -= site->points[q].weight * amount * d[a].u[B_X + j];
        }
    }
}

/* That of the gas half a cell from the face, on the side where it is larger. */
static double ambipolar_penalty(const struct scheme *scheme, const struct plain_site *site,
                                int axis, struct plain_state mean, struct plain_state jump)
{
    struct plain_state slope = {0};
    double field2 = 0.0, rho = INFINITY;
    for (int q = 0; q < site->count; q++) {
        slope = mixed(1.0, slope, site->points[q].weight, site->gradient[q].along[axis]);
        field2 = fmax(field2, field_squared(site->state[q]));
        rho = fmin(rho, site->state[q].u[RHO]);
    }
    const double lighter = mean.u[RHO] - 0.5 * fabs(jump.u[RHO]);
    rho = fmax(fmin(rho, lighter - 0.5 * fabs(slope.u[RHO])), 0.5 * lighter);
    field2 += 0.25 * (field_squared(jump) + field_squared(slope));
    return scheme->diffusion.penalty[RESISTIVITY] * ambipolar_eta(scheme, rho, field2);
}

/* Adds that axis's part of the heat, with the work in units of 1 / dx. */
static void site_fluxes(const struct scheme *scheme, const struct plain_site *site, int a,
                        struct plain_state *flux, double heat[HEATINGS])
{
    if (scheme->basis.order == 3 && scheme->basis.dimensions > 1) {
        plain_linear_fluxes(scheme, site, a, flux, heat);
        add_ambipolar(scheme, site, a, flux, heat);
        return;
    }
    for (int q = 0; q < site->count; q++) {
        const struct plain_state s = site->state[q];
        const struct plain_state d = at_fixed_density(scheme, s, site->gradient[q].along[a]);
        const double weight = site->points[q].weight;
        flux[q] = flux_of(scheme, s, site->gradient[q], a, false);
        for (int j = 0; j < 3; j++) {
            heat[HEATING_VISCOUS] -= weight * flux[q].u[MOM_X + j] * d.u[MOM_X + j] / s.u[RHO];
            heat[HEATING_OHMIC] -= weight * flux[q].u[B_X + j] * d.u[B_X + j];
        }
    }
    add_ambipolar(scheme, site, a, flux, heat);
}

/* Adds one face's flux to the rate, and its jump to the `lift` along its axis. */
static void add_face(const struct scheme *scheme, struct plain_cell own, struct plain_cell other,
                     int face, struct plain_cell *rate, struct plain_cell *lift)
{
    const int axis = face_axis(face);
    const unsigned tangents = 7U & ~(1U << axis);
    const double outwards = face_side(face) == HIGH ? 1.0 : -1.0;
    struct plain_point points[MAX_FACE_POINTS];
    struct plain_state inside = {0}, outside = {0};
    const int count = plain_points(&scheme->basis, face, points);
    for (const struct plain_point *p = points; p < points + count; p++) {
        inside = mixed(1.0, inside, p->weight, plain_evaluate(scheme, &own, p->xi));
        outside =
            mixed(1.0, outside, p->weight, plain_evaluate(scheme, &other, facing(*p, axis).xi));
    }
    const struct plain_state mean = mixed(0.5, inside, 0.5, outside);
    for (const struct plain_point *p = points; p < points + count; p++) {
        struct gradient jump = {0};
        jump.along[axis] = mixed(outwards, plain_evaluate(scheme, &other, facing(*p, axis).xi),
                                 -outwards, plain_evaluate(scheme, &own, p->xi));
        add_tested(scheme, flux_of(scheme, mean, jump, axis, true), -outwards * p->weight, 0, p->xi,
                   -1, rate);
        add_tested(scheme, at_fixed_density(scheme, mean, jump.along[axis]), 0.5 * p->weight,
                   tangents, p->xi, -1, lift);
    }
    const double share = outside.u[RHO] / (inside.u[RHO] + outside.u[RHO]);
    static struct plain_site site;
    site.axes = tangents;
    site.count = plain_points(&lower, face, site.points);
    for (int q = 0; q < site.count; q++) {
        const struct plain_point *p = &site.points[q];
        const struct plain_point beyond = facing(*p, axis);
        const struct gradient a = gradient_at(scheme, own, p->xi),
                              b = gradient_at(scheme, other, beyond.xi);
        struct gradient g;
        for (int j = 0; j < 3; j++) {
            g.along[j] = mixed(share, a.along[j], 1.0 - share, b.along[j]);
            for (int row = B_X; row <= B_Z; row++) {
                const double even = 0.5 * (a.along[j].u[row] + b.along[j].u[row]);
                if (!is_isothermal(scheme->eos))
                    g.along[j].u[MHD_ENERGY] += mean.u[row] * (even - g.along[j].u[row]);
                g.along[j].u[row] = even;
            }
        }
        site.gradient[q] = g;
        site.state[q] = mixed(0.5, lower_part(scheme, own, tangents, p->xi, -1), 0.5,
                              lower_part(scheme, other, tangents, beyond.xi, -1));
    }
    const double penalty =
        ambipolar_penalty(scheme, &site, axis, mean, mixed(1.0, outside, -1.0, inside));
    for (const struct plain_point *p = points; p < points + count; p++) {
        const struct plain_state rise =
            mixed(1.0, plain_evaluate(scheme, &other, facing(*p, axis).xi), -1.0,
                  plain_evaluate(scheme, &own, p->xi));
        struct plain_state inwards = {0};
        for (int j = 0; j < 3; j++)
            add_field_flux(scheme, mean, j, penalty * rise.u[B_X + j], &inwards);
        add_tested(scheme, inwards, p->weight, 0, p->xi, -1, rate);
    }
    struct plain_state flux[MAX_FACE_POINTS];
    site_fluxes(scheme, &site, axis, flux, (double[HEATINGS]){0});
    for (int q = 0; q < site.count; q++)
        add_tested(scheme, flux[q], -outwards * site.points[q].weight, tangents, site.points[q].xi,
                   -1, rate);
}

/* dx^2 du/dt, and dx^2 times the heat that the flow and the field lose inside the cell. */
static struct plain_cell plain_rate(const struct kernel_case *c, int lane, double *heat)
{
    const struct scheme *scheme = &c->scheme;
    const struct plain_cell own = cell_of(c, (real *)pool, lane);
    struct plain_cell rate = {0}, lifts[3] = {0};
    for (int face = 0; face < 2 * scheme->basis.dimensions; face++)
        add_face(scheme, own, cell_of(c, (real *)pool, (1 + face) * c->layout.lanes + lane), face,
                 &rate, &lifts[face_axis(face)]);
    static struct plain_site site;
    site.axes = 7;
    site.count = plain_points(&lower, -1, site.points);
    for (int q = 0; q < site.count; q++) {
        const double *xi = site.points[q].xi;
        struct gradient *g = &site.gradient[q];
        site.state[q] = lower_part(scheme, own, 7, xi, -1);
        *g = gradient_at(scheme, own, xi);
        for (int a = 0; a < 3; a++)
            g->along[a] = mixed(1.0, g->along[a], 1.0, lower_part(scheme, lifts[a], 7, xi, -1));
    }
    for (int a = 0; a < scheme->basis.dimensions; a++) {
        struct plain_state flux[MAX_POINTS];
        site_fluxes(scheme, &site, a, flux, heat);
        for (int q = 0; q < site.count; q++)
            add_tested(scheme, flux[q], 2.0 * site.points[q].weight, 0, site.points[q].xi, a,
                       &rate);
    }
    return rate;
}

static void run_kernels(const struct kernel_case *c, struct batch *rates, double *heat)
{
    static alignas(64) real records[MAX_FACES][RECORD_SPACE];
    const int lanes = c->layout.lanes;
    int32_t offsets[MAX_FACES * MAX_LANES];
    for (int face = 0; face < 2 * c->scheme.basis.dimensions; face++) {
        int64_t cells[2 * MAX_LANES];
        const int own = face_side(face) == HIGH ? 0 : lanes;
        for (int lane = 0; lane < lanes; lane++) {
            cells[own + lane] = layout_cell_offset(c->layout, lane);
            cells[lanes - own + lane] = layout_cell_offset(c->layout, (1 + face) * lanes + lane);
            offsets[face * lanes + lane] = face * RECORD_SPACE + lane;
        }
        c->kernels->diffusive_faces(
            &c->scheme, &parameters, (struct cell_arrays){pool, NULL},
            &(struct face_batch){.axis = face_axis(face),
                                 .cells = cells,
                                 .records = records[face],
                                 .inverse_size = cell_sizes(1.0 / CELL_SIZE)});
    }
    const struct cell_batch cells = {pool, cell_sizes(CELL_SIZE), records, offsets};
    c->kernels->find_face_rate(&c->scheme, &cells, rates);
    c->kernels->add_diffusion(&c->scheme, &cells, rates,
                              &(struct heat_tally){heat, CELL_SIZE * CELL_SIZE});
}

static void check_most_ambipolar(const struct kernel_case *c, int lane)
{
    const struct ambipolar *law = &c->scheme.diffusion.ambipolar;
    const struct plain_cell cell = cell_of(c, (real *)pool, lane);
    struct plain_point points[MAX_POINTS];
    double found[MAX_LANES], most = 0.0;
    c->kernels->most_ambipolar(&c->scheme, pool, found);
    for (int q = 0, count = plain_points(&lower, -1, points); q < count; q++) {
        const struct plain_state s = lower_part(&c->scheme, cell, 7, points[q].xi, -1);
        most = fmax(most, law->coefficient * field_squared(s) / pow(s.u[RHO], law->exponent));
    }
    assert_near(1e3 * found[lane], 1e3 * fmin(most, law->limit), 1e-13);
}

/* Each term alone, then all, and then ambipolar diffusion alone. The large shapes try only all, in
 * one lane. */
static void check_rates(struct kernel_case *c)
{
    static struct batch rates;
    struct scheme *scheme = &c->scheme;
    const bool is_large = scheme->basis.points > 30;
    if (scheme->basis.order == 1)
        return;
    basis_init(&lower, scheme->basis.dimensions, scheme->basis.order - 1);
    scheme->diffuses = true;
    for (int trial = is_large ? DIFFUSIVE_TERMS : 0; trial <= DIFFUSIVE_TERMS + !is_large;
         trial++) {
        scheme->diffusion.ambipolar = (struct ambipolar){
            trial >= DIFFUSIVE_TERMS ? 0.001 : 0.0,
            (double[]){0.0, 1.5, 0.7}[random_below(&c->seed, 3)], 0.005,
            random_between(&c->seed, 0.003, 0.005), 0.004 / (CELL_SIZE * CELL_SIZE)};
        for (int term = 0; term < DIFFUSIVE_TERMS; term++) {
            const bool can_be = term != CONDUCTION || !is_isothermal(scheme->eos);
            const bool is_on = can_be && (trial == term || trial == DIFFUSIVE_TERMS);
            scheme->diffusion.coefficient[term] = is_on * 0.001 * (1 + term);
            scheme->diffusion.penalty[term] = 5.0 - term;
        }
        for (int cell = 0; cell < (1 + MAX_FACES) * c->layout.lanes; cell++)
            put_cell(c->layout, (real *)pool, cell, random_cell(c, random_state(c), 0.1).w);
        double heat[HEATINGS * MAX_LANES] = {0};
        run_kernels(c, &rates, heat);
        for (int lane = 1; lane < (is_large ? 2 : c->layout.lanes); lane += 3) {
            double plain_heat[HEATINGS] = {0};
            const struct plain_cell plain = plain_rate(c, lane, plain_heat);
            const struct plain_cell found = cell_of(c, rates.w, lane);
            for (int w = 0; w < c->layout.cell_size; w++)
                assert_near(found.w[w], plain.w[w] / CELL_SIZE, 1e-11);
            check_most_ambipolar(c, lane);
            for (int n = 0; trial != CONDUCTION && trial != SCALAR_DIFFUSION && n < HEATINGS; n++)
                assert_near(heat[n * c->layout.lanes + lane], plain_heat[n], 1e-10);
        }
    }
}

KERNEL_TEST(rates_and_heat_match_the_weak_form, check_rates)

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rates_and_heat_match_the_weak_form)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
