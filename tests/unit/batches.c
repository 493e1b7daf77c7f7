#include "tests/unit/batches.h"

static struct scheme scheme_of_case(bool cleans, bool isothermal, int scalars)
{
    const struct equations *equations =
        equations_named(isothermal ? "isothermal_mhd" : "ideal_mhd");
    struct scheme scheme = {
        .variables = equations->rows + cleans + scalars,
        .scalars = scalars,
        .equations = *equations,
        .eos = isothermal ? (struct eos){1.0, 0.9} : (struct eos){1.4, 0.0},
        .divergence = cleans ? DIVERGENCE_CLEANING : DIVERGENCE_POWELL,
        .solenoidal = !cleans,
        .axis_overlap = 0.25,
        .jump_damping = 0.5,
        .cleaning_upwinding = 0.3,
        .slope_threshold = 5.0,
        .positivity = true,
        .is_single = IS_SINGLE,
        .units = {1.0, 1.0, 1.0, 1.0},
    };
    for (int row = 0; row < MAX_ROWS; row++)
        scheme.unit_of_row[row] = 1.0;
    return scheme;
}

void for_each_kernel_case(void (*check)(struct kernel_case *))
{
    static struct kernel_case c;
    for (enum isa isa = ISA_AVX512; isa < ISA_COUNT; isa++)
        for (int n = 0; isa_name(isa) && n < 4 * MAX_DIMENSIONS * MAX_ORDER; n++) {
            const int shape = n / 4, cleans = n % 2, isothermal = n / 2 % 2;
            c.scheme = scheme_of_case(cleans, isothermal, n % 3);
            c.isa = isa;
            c.kernels = kernels_select(isa, &c.scheme);
            parameters = (struct stage_parameters){.cleaning_speed = 7.0,
                                                   .cleaning_damping = 3.0,
                                                   .density_floor = 1e-8,
                                                   .pressure_floor = isothermal ? 0.0 : 1e-8};
            gravity[1] = n % 3 ? -2.0 : 0.0;
            gravity[2] = cleans ? 0.5 : 0.0;
            basis_init(&c.scheme.basis, 1 + shape / MAX_ORDER, 1 + shape % MAX_ORDER);
            c.layout = (struct layout){c.kernels->lanes, scheme_cell_size(&c.scheme)};
            c.seed = (uint64_t)shape;
            /* A large shape tries each gas with one divergence scheme. */
            if (c.scheme.basis.points <= 30 || (cleans ^ isothermal) == shape % 2)
                check(&c);
        }
}

struct plain_state random_state(struct kernel_case *c)
{
    uint64_t *seed = &c->seed;
    const struct eos eos = c->scheme.eos;
    double rho = random_between(seed, 0.5, 2.0);
    const double flow = random_below(seed, 4) ? 0.5 : 4.0;
    const int kind = random_below(seed, 8);
    const int axis = random_below(seed, c->scheme.basis.dimensions);
    double v[3], b[3];
    for (int j = 0; j < 3; j++) {
        v[j] = random_between(seed, -flow, flow);
        b[j] = random_between(seed, 0.8, 1.5) * (random_below(seed, 2) ? 1.0 : -1.0);
        if (kind == 0 || (kind == 1 && j == axis) || ((kind == 2 || kind == 3) && j != axis))
            b[j] = 0.0;
    }
    const double pressure =
        kind == 3 ? b[axis] * b[axis] / eos.gamma : random_between(seed, 0.5, 2.0);
    rho = is_isothermal(eos) ? pressure / eos.sound_squared : rho;
    struct plain_state s = plain_conserved(rho, v, pressure, b, eos);
    for (int row = scheme_psi_row(&c->scheme); row < c->scheme.variables; row++)
        s.u[row] = random_between(seed, -1.0, 1.0);
    if (c->scheme.has_dual_energy)
        s.u[scheme_dual_row(&c->scheme, DUAL_THERMAL)] = random_between(seed, 1.0, 4.0);
    return s;
}

struct plain_cell random_cell(struct kernel_case *c, struct plain_state mean, double roughness)
{
    const struct basis *basis = &c->scheme.basis;
    struct plain_cell cell = {0};
    for (int row = 0; row < c->scheme.variables; row++)
        for (int m = 0; m < basis->modes; m++)
            cell.w[row * basis->modes + m] = m == 0
                                                 ? mean.u[row]
                                                 : random_between(&c->seed, -roughness, roughness) /
                                                       (basis->peak[m] * basis->modes);
    if (c->scheme.solenoidal) {
        static struct batch batch;
        put_cell(c->layout, batch.w, 0, cell.w);
        c->kernels->remove_divergence(&c->scheme, batch.w);
        cell = cell_of(c, batch.w, 0);
    }
    return cell;
}

const double *cell_sizes(double size)
{
    static double sizes[MAX_LANES];
    for (int lane = 0; lane < MAX_LANES; lane++)
        sizes[lane] = size;
    return sizes;
}

void add_contact(const struct scheme *scheme, int mode, double share, struct plain_cell *cell)
{
    const struct plain_state mean = plain_mean(scheme, cell);
    const int modes = scheme->basis.modes;
    for (int row = 0; row < scheme->variables; row++)
        if (row <= MOM_Z || (row >= scheme_gas_rows(scheme) && row < scheme_scalars_end(scheme)))
            cell->w[row * modes + mode] += share * mean.u[row];
    for (int j = 0; !is_isothermal(scheme->eos) && j < 3; j++)
        cell->w[MHD_ENERGY * modes + mode] += 0.5 * share * pow(mean.u[MOM_X + j], 2) / mean.u[RHO];
}

void assert_batches_agree(const struct kernel_case *c, const struct batch *found,
                          const struct batch *expected, double tolerance)
{
    for (int w = 0; w < c->layout.cell_size * c->layout.lanes; w++)
        assert_near(found->w[w], expected->w[w], tolerance);
}

bool use_dual_energy(struct kernel_case *c)
{
    if (is_isothermal(c->scheme.eos) || c->scheme.basis.order == 1)
        return false;
    scheme_set_dual_energy(&c->scheme, true);
    c->layout.cell_size = scheme_cell_size(&c->scheme);
    return true;
}

struct cell_batch cells_with_jumps(const struct kernel_case *c, const struct batch *coefficients,
                                   double size, const struct face_jumps *jumps)
{
    static struct batch records[MAX_FACES];
    static int32_t offsets[MAX_FACES * MAX_LANES];
    const int lanes = c->layout.lanes;
    for (int face = 0; face < MAX_FACES; face++) {
        for (int lane = 0; lane < lanes; lane++)
            offsets[face * lanes + lane] = face * (int32_t)(sizeof *records / sizeof(real)) + lane;
        for (int n = 0; n < (GAS_JUMPS + MAX_SCALARS) * lanes; n++)
            records[face].w[scheme_flux_size(&c->scheme) * lanes + n] =
                (real)jumps->of[face][n / lanes];
    }
    return (struct cell_batch){coefficients->w, cell_sizes(size), records->w, offsets};
}
