/* The bounds on a contact, on cells whose density is a line or a parabola along one axis. */
#include "tests/unit/batches.h"

#define ROOT_5 2.23606797749979

/* A neighbour's mean density, and that on the face that it shares, over the cell's mean. */
struct neighbour {
    double mean, trace;
};

/* Limits a contact of one `degree` and of this fraction of the mean, and expects the `kept` share.
 * The jumps are large, so the cell does not pass for smooth. */
static void expect(struct kernel_case *c, int degree, double share, const struct neighbour near[2],
                   double kept)
{
    static struct batch before, after, expected;
    const struct scheme *scheme = &c->scheme;
    const int axis = random_below(&c->seed, scheme->basis.dimensions);
    const int mode = scheme->basis.axial_mode[axis][degree];
    struct plain_cell cell = random_cell(c, random_state(c), 0.0), cut = cell;
    add_contact(scheme, mode, share, &cell);
    add_contact(scheme, mode, kept, &cut);
    put_cell(c->layout, before.w, 0, cell.w);
    put_cell(c->layout, expected.w, 0, cut.w);
    fill_last_batch(c->layout, before.w, 1);
    fill_last_batch(c->layout, expected.w, 1);

    struct face_jumps jumps = {0};
    const double rho = cell.w[RHO];
    for (int face = 0; face < MAX_FACES; face++) {
        const double outwards = face_side(face) == HIGH ? 1.0 : -1.0;
        const struct neighbour other =
            face_axis(face) == axis ? near[face_side(face)] : (struct neighbour){1.0, 1.0};
        double xi[3] = {0};
        xi[axis] = outwards;
        const double own = face_axis(face) == axis ? plain_evaluate(scheme, &cell, xi).u[RHO] : rho;
        jumps.of[face][JUMP_OF_STATE] = 100.0;
        jumps.of[face][JUMP_OF_DENSITY] = outwards * (rho * other.trace - own);
        jumps.of[face][face_side(face) == HIGH ? DENSITY_OF_RIGHT : DENSITY_OF_LEFT] =
            rho * other.mean;
    }
    const struct cell_batch cells = cells_with_jumps(c, &before, 1.0, &jumps);
    after = before;
    c->kernels->damp_modes(scheme, &parameters, &cells, 0.0, after.w);
    assert_batches_agree(c, &after, &expected, 1e-12);
}

static bool has_contacts(struct kernel_case *c, int least_order)
{
    c->scheme.limiter = LIMITER_MODAL;
    return c->scheme.equations.has_energy && c->scheme.basis.order >= least_order;
}

/* A line may reach the plateau beside it, and a thousandth further. */
static void check_feet(struct kernel_case *c)
{
    if (!has_contacts(c, 2))
        return;
    const struct neighbour foot[2] = {{0.8, 0.8}, {3.0, 1.5}}, top[2] = {{0.2, 0.6}, {1.1, 1.1}};
    expect(c, 1, 0.3, foot, (1.0 - 0.999 * 0.8) / ROOT_3);
    expect(c, 1, 0.1, foot, 0.1);
    expect(c, 1, 0.3, top, (1.001 * 1.1 - 1.0) / ROOT_3);
}

/* A cell at the top of a parabola keeps its peak. Between two plateaus it loses it. */
static void check_peaks(struct kernel_case *c)
{
    if (!has_contacts(c, 3))
        return;
    const double drop = 0.3, share = -drop / (6.0 * ROOT_5);
    const struct neighbour curved = {1.0 - drop, 1.0 - drop / 6.0}, flat = {1.0 - drop, 1.0 - drop};
    expect(c, 2, share, (struct neighbour[]){curved, curved}, share);
    expect(c, 2, share, (struct neighbour[]){flat, flat}, -0.002 / ROOT_5);
}

KERNEL_TEST(a_contact_ends_at_its_plateaus, check_feet)
KERNEL_TEST(a_smooth_peak_is_kept, check_peaks)

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_contact_ends_at_its_plateaus),
                                       cmocka_unit_test(a_smooth_peak_is_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
