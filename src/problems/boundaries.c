#include "src/problems/boundaries.h"

#include <mpi.h>
#include <string.h>

#include "src/problems/external_gravity.h"
#include "src/util/comm.h"

/* Samples along each axis of a side, unless the state has texels. They are visited in square
 * patches, each of which lies in one tile of an array. */
enum { SAMPLES = 64, PATCH = 16 };

/* Below this fraction of the whole field, its normal part is round-off or a far tail. */
#define NEGLIGIBLE_FIELD 1e-4

/* A side is uniform if its velocity and total pressure vary by less than this fraction. */
#define UNIFORMITY 0.01

struct side_lattice {
    const struct setup *setup;
    int face;
    int64_t samples[2]; /* along its two axes */
};

static struct side_lattice side_of(const struct setup *setup, int face, bool has_every_texel)
{
    struct side_lattice side = {setup, face, {1, 1}};
    for (int which = 0; which + 1 < setup->grid->dimensions; which++) {
        const int64_t texels = setup->texels[tangent_axis(face_axis(face), which)];
        side.samples[which] = has_every_texel && texels > 0 ? texels : SAMPLES;
    }
    return side;
}

static int64_t patches_along(struct side_lattice side, int which)
{
    return (side.samples[which] + PATCH - 1) / PATCH;
}

static int64_t count_places(struct side_lattice side)
{
    return patches_along(side, 0) * patches_along(side, 1) * PATCH * PATCH;
}

/* At a depth below the side. False for a place that a patch has beyond the side's edge. */
static bool locate(struct side_lattice side, int64_t place, double depth, double x[3])
{
    const struct grid *grid = side.setup->grid;
    const int normal = face_axis(side.face);
    const int64_t patch = place / PATCH / PATCH;
    const int64_t index[2] = {patch % patches_along(side, 0) * PATCH + place % PATCH,
                              patch / patches_along(side, 0) * PATCH + place / PATCH % PATCH};
    if (index[0] >= side.samples[0] || index[1] >= side.samples[1])
        return false;
    x[normal] =
        face_side(side.face) == LOW ? grid->lower[normal] + depth : grid->upper[normal] - depth;
    for (int which = 0; which < 2 && which + 1 < grid->dimensions; which++) {
        const int axis = tangent_axis(normal, which);
        x[axis] = grid->lower[axis] + (grid->upper[axis] - grid->lower[axis]) *
                                          ((double)index[which] + 0.5) /
                                          (double)side.samples[which];
    }
    return true;
}

static bool sample(struct side_lattice side, int64_t place, double depth, struct lodestone_gas *gas)
{
    double x[3] = {0};
    if (!locate(side, place, depth, x))
        return false;
    *gas = setup_initial_state(side.setup, x);
    return true;
}

/* That of the second layer of samples. An array's first texel lies a little inside the side. */
static double inner_depth(struct side_lattice side)
{
    const struct grid *grid = side.setup->grid;
    const int axis = face_axis(side.face);
    const int64_t texels = side.setup->texels[axis];
    return texels > 0 ? 1.5 * (grid->upper[axis] - grid->lower[axis]) / (double)texels
                      : 0.25 * grid->base_size;
}

/* Sums and extremes over a side's samples. */
struct side_tally {
    double on_boundary[2], inside[2]; /* of the normal field, and of the tangential one */
    double whole_field;
    double weight, support;   /* rho g and the gradient of the total pressure, inwards */
    double least[4], most[4]; /* of the velocity, and of the total pressure */
    double fastest;
};

static double total_pressure(struct lodestone_gas gas)
{
    return gas.pressure + 0.5 * squared_length(gas.b);
}

static void tally_place(struct side_lattice side, struct lodestone_gas outer,
                        struct lodestone_gas inner, struct side_tally *tally)
{
    const int axis = face_axis(side.face);
    for (int j = 0; j < 3; j++) {
        tally->on_boundary[j != axis] += fabs(outer.b[j]);
        tally->inside[j != axis] += fabs(inner.b[j]);
        tally->whole_field += fabs(inner.b[j]);
    }
    tally->whole_field += NEGLIGIBLE_FIELD * sqrt(inner.pressure);
    tally->weight += outer.rho * side.setup->inward_pull[side.face];
    tally->support += (total_pressure(inner) - total_pressure(outer)) / inner_depth(side);
    for (int n = 0; n < 4; n++) {
        const double value = n < 3 ? outer.v[n] : total_pressure(outer);
        tally->least[n] = fmin(tally->least[n], value);
        tally->most[n] = fmax(tally->most[n], value);
    }
    const double waves2 = side.setup->scheme->eos.gamma * outer.pressure + squared_length(outer.b);
    tally->fastest = fmax(tally->fastest, sqrt(squared_length(outer.v)) + sqrt(waves2 / outer.rho));
}

/* A field that vanishes on the side has a third of its inner value in an array's first texel. */
static bool reaches_side(const struct side_tally *tally, int part)
{
    return tally->on_boundary[part] > 0.5 * tally->inside[part] &&
           tally->on_boundary[part] > NEGLIGIBLE_FIELD * tally->whole_field;
}

static struct boundary_survey survey_boundary(struct side_lattice side)
{
    const struct grid *grid = side.setup->grid;
    struct side_tally tally = {.least = {INFINITY, INFINITY, INFINITY, INFINITY},
                               .most = {-INFINITY, -INFINITY, -INFINITY, -INFINITY}};
    struct lodestone_gas outer, inner;
    for (int64_t place = 0; place < count_places(side); place++)
        if (sample(side, place, 0.0, &outer) && sample(side, place, inner_depth(side), &inner))
            tally_place(side, outer, inner, &tally);
    bool is_uniform = true;
    for (int n = 0; n < 4; n++)
        is_uniform &=
            tally.most[n] - tally.least[n] <= UNIFORMITY * (n < 3 ? tally.fastest : tally.most[n]);
    double length = 0.0;
    for (int which = 0; which + 1 < grid->dimensions; which++) {
        const int axis = tangent_axis(face_axis(side.face), which);
        length = fmax(length, grid->upper[axis] - grid->lower[axis]);
    }
    return (struct boundary_survey){reaches_side(&tally, 0), reaches_side(&tally, 1),
                                    tally.support * tally.weight >
                                        0.25 * tally.weight * tally.weight,
                                    is_uniform ? 0.0 : 2.0 * length / tally.fastest};
}

/* Just inside the side, since the formula may end there. */
static double mean_acceleration(struct side_lattice side)
{
    const double size = side.setup->grid->base_size;
    double x[1][3] = {{0}}, sum = 0.0;
    for (int64_t place = 0; place < count_places(side); place++) {
        double acceleration = 0.0;
        if (locate(side, place, 0.125 * size, *x))
            external_acceleration(side.setup, face_axis(side.face), 1, x, 0.0, size, &acceleration);
        sum += acceleration;
    }
    return sum / (double)(side.samples[0] * side.samples[1]);
}

void boundaries_find_pulls(struct setup *setup)
{
    for (int face = 0; face < 2 * setup->grid->dimensions; face++) {
        const int axis = face_axis(face);
        const bool is_pulled =
            boundary_is_open(setup->grid->boundary[face]) && external_axes(setup) >> axis & 1;
        setup->inward_pull[face] =
            (face_side(face) == LOW ? 1 : -1) *
            (setup->gravity[axis] +
             (is_pulled ? mean_acceleration(side_of(setup, face, false)) : 0.0));
    }
}

void boundaries_survey(struct setup *setup)
{
    for (int face = 0; comm_is_root() && face < 2 * setup->grid->dimensions; face++)
        if (setup->grid->boundary[face] == BOUNDARY_REFLECT ||
            boundary_is_open(setup->grid->boundary[face]))
            setup->sides[face] = survey_boundary(side_of(setup, face, false));
    comm_share(setup->sides, sizeof setup->sides);
}

/* The finaliser of SplitMix64. */
static uint64_t mixed(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

static uint64_t hash_of(struct lodestone_gas gas, uint64_t seed)
{
    for (int n = 0; n < GAS_NUMBERS; n++) {
        uint64_t bits = 0;
        memcpy(&bits, gas_number(&gas, n), sizeof bits);
        seed = mixed(mixed(seed + 1) ^ bits);
    }
    return seed;
}

int64_t boundaries_fingerprint(const struct setup *setup)
{
    if (!grid_has_held_boundary(setup->grid) ||
        !(*setup->settings->file || *setup->settings->library))
        return 0;
    uint64_t sum = 0;
    for (int face = 0; face < 2 * setup->grid->dimensions; face++) {
        const struct side_lattice side = side_of(setup, face, true);
        const int64_t share = (count_places(side) + comm_size() - 1) / comm_size();
        const int64_t first = share * comm_rank();
        struct lodestone_gas gas;
        for (int64_t place = first; boundary_is_held(setup->grid->boundary[face]) &&
                                    place < first + share && place < count_places(side);
             place++)
            if (sample(side, place, 0.0, &gas))
                sum += hash_of(gas, (uint64_t)(place * MAX_FACES + face));
    }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return (int64_t)(sum >> 1 | 1);
}
