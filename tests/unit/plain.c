#include "tests/unit/plain.h"

#include <math.h>

struct stage_parameters parameters;
double gravity[3];

/* P_n(x) and its derivative, by the recurrences. */
static void legendre(int n, double x, double *value, double *slope)
{
    double previous = 0.0;
    *value = 1.0;
    *slope = 0.0;
    for (int k = 1; k <= n; k++) {
        const double next = ((2 * k - 1) * x * *value - (k - 1) * previous) / k;
        *slope = k * *value + x * *slope;
        previous = *value;
        *value = next;
    }
}

static void gauss_node(int n, int q, double *node, double *weight)
{
    double value = 0.0, slope = 1.0;
    *node = -cos(M_PI * (q + 0.75) / (n + 0.5));
    for (int iteration = 0; iteration < 8; iteration++) {
        legendre(n, *node, &value, &slope);
        *node -= value / slope;
    }
    *weight = 1.0 / ((1.0 - *node * *node) * slope * slope);
}

int plain_points(const struct basis *basis, int face, struct plain_point *points)
{
    const int count = face < 0 ? basis->points : basis->face_points;
    for (int q = 0; q < count; q++) {
        points[q] = (struct plain_point){.weight = 1.0};
        for (int axis = 0, rest = q; axis < basis->dimensions; axis++) {
            if (face >= 0 && axis == face / 2) {
                points[q].xi[axis] = face % 2 ? 1.0 : -1.0;
                continue;
            }
            double weight = 0.0;
            gauss_node(basis->order, rest % basis->order, &points[q].xi[axis], &weight);
            points[q].weight *= weight;
            rest /= basis->order;
        }
    }
    return count;
}

void plain_shrink_to_subface(int axis, int subface, double xi[3])
{
    for (int which = 0; which < 2; which++)
        xi[tangent_axis(axis, which)] =
            0.5 * xi[tangent_axis(axis, which)] + (subface >> which & 1 ? 0.5 : -0.5);
}

double plain_mode(const struct basis *basis, int mode, const double xi[3], int axis)
{
    double product = 1.0;
    for (int a = 0; a < 3; a++) {
        double value = 0.0, slope = 0.0;
        legendre(basis->degree[mode][a], xi[a], &value, &slope);
        product *= sqrt(2.0 * basis->degree[mode][a] + 1.0) * (a == axis ? slope : value);
    }
    return product;
}

struct plain_state plain_evaluate(const struct scheme *scheme, const struct plain_cell *cell,
                                  const double xi[3])
{
    struct plain_state s = {0};
    for (int m = 0; m < scheme->basis.modes; m++) {
        const double phi = plain_mode(&scheme->basis, m, xi, -1);
        for (int row = 0; row < scheme->variables; row++)
            s.u[row] += phi * cell->w[row * scheme->basis.modes + m];
    }
    return s;
}

struct plain_state plain_mean(const struct scheme *scheme, const struct plain_cell *cell)
{
    struct plain_state s = {0};
    for (long row = 0; row < scheme->variables; row++)
        s.u[row] = cell->w[row * scheme->basis.modes];
    return s;
}

double plain_divergence(const struct scheme *scheme, const struct plain_cell *cell,
                        const double xi[3])
{
    double sum = 0.0;
    for (int axis = 0; axis < scheme->basis.dimensions; axis++)
        for (int m = 0; m < scheme->basis.modes; m++)
            sum += cell->w[(B_X + axis) * scheme->basis.modes + m] *
                   plain_mode(&scheme->basis, m, xi, axis);
    return sum;
}

static double dot(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

struct plain_state plain_conserved(double rho, const double v[3], double pressure,
                                   const double b[3], struct eos eos)
{
    return (struct plain_state){
        {rho, rho * v[0], rho * v[1], rho * v[2], b[0], b[1], b[2],
         is_isothermal(eos) ? 0.0
                            : pressure / (eos.gamma - 1.0) + 0.5 * (rho * dot(v, v) + dot(b, b))}};
}

double plain_pressure(struct plain_state s, struct eos eos)
{
    const double *m = &s.u[MOM_X], *b = &s.u[B_X];
    if (is_isothermal(eos))
        return eos.sound_squared * s.u[RHO];
    return (eos.gamma - 1.0) * (s.u[MHD_ENERGY] - 0.5 * dot(m, m) / s.u[RHO] - 0.5 * dot(b, b));
}

static double total_pressure(struct plain_state s, struct eos eos)
{
    return plain_pressure(s, eos) + 0.5 * dot(&s.u[B_X], &s.u[B_X]);
}

static double helicity(struct plain_state s)
{
    return dot(&s.u[MOM_X], &s.u[B_X]) / s.u[RHO];
}

double plain_fast_speed(struct plain_state s, int axis, struct eos eos)
{
    const double gas = eos.gamma * plain_pressure(s, eos);
    const double sum = gas + dot(&s.u[B_X], &s.u[B_X]);
    const double normal = s.u[B_X + axis];
    return sqrt((sum + sqrt(fmax(0.0, sum * sum - 4.0 * gas * normal * normal))) /
                (2.0 * s.u[RHO]));
}

static struct plain_state ideal_flux(struct plain_state s, int axis, struct eos eos)
{
    const double v = s.u[MOM_X + axis] / s.u[RHO];
    const double b = s.u[B_X + axis];
    struct plain_state f = {{s.u[RHO] * v}};
    for (int j = 0; j < 3; j++) {
        f.u[MOM_X + j] = s.u[MOM_X + j] * v - b * s.u[B_X + j];
        f.u[B_X + j] = v * s.u[B_X + j] - b * s.u[MOM_X + j] / s.u[RHO];
    }
    f.u[MOM_X + axis] += total_pressure(s, eos);
    if (!is_isothermal(eos))
        f.u[MHD_ENERGY] = (s.u[MHD_ENERGY] + total_pressure(s, eos)) * v - b * helicity(s);
    return f;
}

struct plain_state plain_flux(const struct scheme *scheme, struct plain_state s, int axis)
{
    struct plain_state f = ideal_flux(s, axis, scheme->eos);
    if (scheme_cleans(scheme)) {
        f.u[B_X + axis] += s.u[scheme_psi_row(scheme)];
        f.u[scheme_psi_row(scheme)] =
            parameters.cleaning_speed * parameters.cleaning_speed * s.u[B_X + axis];
        if (!is_isothermal(scheme->eos))
            f.u[MHD_ENERGY] += s.u[scheme_psi_row(scheme)] * s.u[B_X + axis];
    }
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++)
        f.u[row] = s.u[row] * s.u[MOM_X + axis] / s.u[RHO];
    return f;
}

/* Moves the face's state and flux across one wave, by the jump condition. */
static void cross_wave(struct plain_face *face, double speed, struct plain_state behind)
{
    for (int row = RHO; row <= MHD_ENERGY; row++)
        face->flux.u[row] += speed * (behind.u[row] - face->state.u[row]);
    face->state = behind;
}

/* Miyoshi and Kusano (2005), equations (43) to (48). */
static struct plain_state star_state(struct plain_state s, double speed, double contact,
                                     double star_pressure, int axis, struct eos eos)
{
    const double rho = s.u[RHO], v = s.u[MOM_X + axis] / rho, b = s.u[B_X + axis];
    const double denominator = rho * (speed - v) * (speed - contact) - b * b;
    const bool degenerate = fabs(denominator) < 1e-9 * b * b;
    struct plain_state star = {{rho * (speed - v) / (speed - contact)}};
    for (int j = 0; j < 3; j++) {
        const double drag = degenerate ? 0.0 : b * s.u[B_X + j] * (contact - v) / denominator;
        const double growth =
            degenerate ? 1.0 : (rho * (speed - v) * (speed - v) - b * b) / denominator;
        star.u[MOM_X + j] = star.u[RHO] * (j == axis ? contact : s.u[MOM_X + j] / rho - drag);
        star.u[B_X + j] = j == axis ? b : s.u[B_X + j] * growth;
    }
    star.u[MHD_ENERGY] = ((speed - v) * s.u[MHD_ENERGY] - total_pressure(s, eos) * v +
                          star_pressure * contact + b * (helicity(s) - helicity(star))) /
                         (speed - contact);
    return star;
}

/* Equations (59) to (63). */
static struct plain_state double_star_state(const struct plain_state star[2], int side, int axis)
{
    const double *l = star[0].u, *r = star[1].u;
    const double root_l = sqrt(l[RHO]), root_r = sqrt(r[RHO]);
    const double sign = l[B_X + axis] < 0.0 ? -1.0 : 1.0;
    struct plain_state s = star[side];
    for (int j = 0; j < 3; j++) {
        if (j == axis)
            continue;
        const double v_l = l[MOM_X + j] / l[RHO], v_r = r[MOM_X + j] / r[RHO];
        s.u[MOM_X + j] = s.u[RHO] *
                         (root_l * v_l + root_r * v_r + (r[B_X + j] - l[B_X + j]) * sign) /
                         (root_l + root_r);
        s.u[B_X + j] =
            (root_l * r[B_X + j] + root_r * l[B_X + j] + root_l * root_r * (v_r - v_l) * sign) /
            (root_l + root_r);
    }
    s.u[MHD_ENERGY] += (side ? root_r : -root_l) * (helicity(star[side]) - helicity(s)) * sign;
    return s;
}

static struct plain_face hlld(const struct plain_state s[2], const double speed[2], int axis,
                              struct eos eos)
{
    double v[2], mass[2];
    for (int k = 0; k < 2; k++) {
        v[k] = s[k].u[MOM_X + axis] / s[k].u[RHO];
        mass[k] = s[k].u[RHO] * (speed[k] - v[k]);
    }
    const double contact =
        (mass[1] * v[1] - mass[0] * v[0] - total_pressure(s[1], eos) + total_pressure(s[0], eos)) /
        (mass[1] - mass[0]);
    const double pressure = total_pressure(s[0], eos) + mass[0] * (contact - v[0]);
    const struct plain_state star[2] = {star_state(s[0], speed[0], contact, pressure, axis, eos),
                                        star_state(s[1], speed[1], contact, pressure, axis, eos)};
    const int side = contact < 0.0;
    const double outwards = side ? 1.0 : -1.0;
    struct plain_face face = {ideal_flux(s[side], axis, eos), s[side], 0.0};
    cross_wave(&face, speed[side], star[side]);
    const double alfven = contact + outwards * fabs(s[0].u[B_X + axis]) / sqrt(star[side].u[RHO]);
    if (outwards * alfven > 0.0)
        cross_wave(&face, alfven, double_star_state(star, side, axis));
    return face;
}

static struct plain_face hll(const struct plain_state s[2], const double speed[2], int axis,
                             struct eos eos)
{
    struct plain_face face = {ideal_flux(s[0], axis, eos), s[0], 0.0};
    const struct plain_state right = ideal_flux(s[1], axis, eos);
    struct plain_state middle = {0};
    for (int row = RHO; row <= MHD_ENERGY; row++)
        middle.u[row] =
            (speed[1] * s[1].u[row] - speed[0] * s[0].u[row] - right.u[row] + face.flux.u[row]) /
            (speed[1] - speed[0]);
    cross_wave(&face, speed[0], middle);
    return face;
}

/* Mignone (2007): the fluxes follow from the jump conditions, wave by wave. */
static struct plain_face hlld_isothermal(const struct plain_state s[2], const double speed[2],
                                         int axis, struct eos eos)
{
    const struct plain_face simple = hll(s, speed, axis, eos);
    const double rho = simple.state.u[RHO], u = simple.flux.u[RHO] / rho, b = s[0].u[B_X + axis];
    const double alfven[2] = {u - fabs(b) / sqrt(rho), u + fabs(b) / sqrt(rho)};
    if (fmin(alfven[0] - speed[0], speed[1] - alfven[1]) < 1e-4 * (speed[1] - speed[0]))
        return simple;
    struct plain_state star[2] = {simple.state, simple.state}, centre = simple.state;
    const double x = b < 0.0 ? -sqrt(rho) : sqrt(rho);
    for (int j = 0; j < 3; j++) {
        for (int k = 0; j != axis && k < 2; k++) {
            const double v = s[k].u[MOM_X + axis] / s[k].u[RHO];
            const double gaps = (speed[k] - alfven[0]) * (speed[k] - alfven[1]);
            star[k].u[MOM_X + j] =
                rho * s[k].u[MOM_X + j] / s[k].u[RHO] - b * s[k].u[B_X + j] * (u - v) / gaps;
            star[k].u[B_X + j] =
                s[k].u[B_X + j] / rho * (s[k].u[RHO] * pow(speed[k] - v, 2) - b * b) / gaps;
        }
        const double *l = star[0].u, *r = star[1].u;
        centre.u[MOM_X + j] = 0.5 * (l[MOM_X + j] + r[MOM_X + j] + x * (r[B_X + j] - l[B_X + j]));
        centre.u[B_X + j] = 0.5 * (l[B_X + j] + r[B_X + j] + (r[MOM_X + j] - l[MOM_X + j]) / x);
    }
    const int side = alfven[1] < 0.0;
    struct plain_face face = {ideal_flux(s[side], axis, eos), s[side], 0.0};
    cross_wave(&face, speed[side], star[side]);
    if (!side && alfven[0] <= 0.0)
        cross_wave(&face, alfven[0], centre);
    face.state.u[MOM_X + axis] = rho * u;
    return face;
}

double plain_haste(double speed2)
{
    return fmin(fmax(2.0 * speed2 / pow(parameters.cleaning_speed, 2) - 0.5, 0.0), 1.0);
}

/* The fluxes of the normal field, psi and the scalars. */
static void add_other_fluxes(const struct scheme *scheme, struct plain_state left,
                             struct plain_state right, int normal, double fastest,
                             struct plain_face *face)
{
    const int psi = scheme_psi_row(scheme);
    const double jump = right.u[normal] - left.u[normal];
    double *flux = face->flux.u;
    if (scheme_cleans(scheme)) {
        const double c = parameters.cleaning_speed;
        double speed2 = 0.0;
        for (int j = 0; j < 3; j++) {
            const double v =
                0.5 * (left.u[MOM_X + j] / left.u[RHO] + right.u[MOM_X + j] / right.u[RHO]);
            const double more =
                B_X + j == normal ? 0.0 : 0.25 * v * (right.u[psi] - left.u[psi]) / c;
            flux[B_X + j] += more;
            flux[MHD_ENERGY] += is_isothermal(scheme->eos)
                                    ? 0.0
                                    : 0.5 * (left.u[B_X + j] + right.u[B_X + j]) * more;
            speed2 += v * v;
        }
        flux[normal] = 0.5 * (left.u[psi] + right.u[psi]) -
                       0.5 * fmax(scheme->cleaning_upwinding, plain_haste(speed2)) * c * jump;
        flux[psi] = 0.5 * c * c * (left.u[normal] + right.u[normal]) -
                    0.5 * c * (right.u[psi] - left.u[psi]);
        for (int side = LOW; side <= HIGH && !is_isothermal(scheme->eos); side++) {
            const double *u = side == LOW ? left.u : right.u;
            flux[MHD_ENERGY] += 0.5 * (u[normal] * flux[normal] + u[psi] * flux[psi] / (c * c) -
                                       u[psi] * u[normal]);
        }
    } else {
        flux[normal] = -0.5 * scheme->jump_damping * fastest * jump;
        flux[MHD_ENERGY] += face->normal_field * flux[normal];
    }
    const double *upwind = flux[RHO] < 0.0 ? right.u : left.u;
    for (int row = scheme_gas_rows(scheme); row < scheme->variables; row++)
        flux[row] = flux[RHO] * upwind[row] / upwind[RHO];
}

struct plain_face plain_solve_face(const struct scheme *scheme, struct plain_state left,
                                   struct plain_state right, int axis)
{
    const int normal = B_X + axis;
    const bool alfven = scheme->normal_field == NORMAL_FIELD_ALFVEN;
    const double weight_l = alfven ? 1.0 / sqrt(left.u[RHO]) : 1.0;
    const double weight_r = alfven ? 1.0 / sqrt(right.u[RHO]) : 1.0;
    const double field =
        (weight_l * left.u[normal] + weight_r * right.u[normal]) / (weight_l + weight_r);
    struct plain_state s[2] = {left, right};
    double v[2], fast = 0.0;
    for (int k = 0; k < 2; k++) {
        s[k].u[MHD_ENERGY] += 0.5 * (field * field - s[k].u[normal] * s[k].u[normal]);
        s[k].u[normal] = field;
        v[k] = s[k].u[MOM_X + axis] / s[k].u[RHO];
        fast = fmax(fast, plain_fast_speed(s[k], axis, scheme->eos));
    }
    const double fastest = fmax(fabs(v[0]), fabs(v[1])) + fast;
    const bool symmetric = parameters.riemann == RIEMANN_LLF;
    const double speed[2] = {symmetric ? -fastest : fmin(v[0], v[1]) - fast,
                             symmetric ? fastest : fmax(v[0], v[1]) + fast};

    struct plain_face face;
    if (speed[0] > 0.0 || speed[1] < 0.0)
        face = (struct plain_face){ideal_flux(s[speed[1] < 0.0], axis, scheme->eos),
                                   s[speed[1] < 0.0], 0.0};
    else
        face = (parameters.riemann == RIEMANN_HLLD
                    ? (is_isothermal(scheme->eos) ? hlld_isothermal : hlld)
                    : hll)(s, speed, axis, scheme->eos);
    face.normal_field = field;
    add_other_fluxes(scheme, left, right, normal, fastest, &face);
    return face;
}
