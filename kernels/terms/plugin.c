/* A plug-in's source. Only its own function is called for each lane; the rest is vector code. */
#include "include/lodestone/plugin.h"
#include "kernels/batch_kernels.h"
#include "kernels/dg/shape.h"

enum { POWER = MOM_Z + 1 };

/* The numbers of struct lodestone_gas and of struct lodestone_source, as [number][lane]. */
struct lanes {
    double rho[VEC_LANES], flow[3][VEC_LANES], heat[VEC_LANES], b[3][VEC_LANES];
    double scalars[MAX_SCALARS][VEC_LANES];
};

ALWAYS_INLINE void store_vec3(double lanes[3][VEC_LANES], struct vec3 a, double unit)
{
    vec_store(lanes[0], a.x, unit);
    vec_store(lanes[1], a.y, unit);
    vec_store(lanes[2], a.z, unit);
}

/* The gas and its source at one point of each lane. What the scheme lacks stays zero. */
struct asking {
    double x[VEC_LANES][3];
    struct lodestone_gas gas[VEC_LANES];
    struct lodestone_source source[VEC_LANES];
};

/* Replaces the gas in the `lanes` by its source. Each loop is done before the next begins, so that
 * no load has to wait for the stores that it spans. */
ALWAYS_INLINE void ask(const struct plugin_call *call, int scalars, struct asking *asking,
                       struct lanes *lanes)
{
    for (int l = 0; l < VEC_LANES; l++) {
        struct lodestone_gas *gas = &asking->gas[l];
        struct lodestone_source *source = &asking->source[l];
        gas->rho = lanes->rho[l];
        gas->pressure = lanes->heat[l];
        source->rho = source->energy = 0.0;
        for (int axis = 0; axis < 3; axis++) {
            gas->v[axis] = lanes->flow[axis][l];
            gas->b[axis] = lanes->b[axis][l];
            source->momentum[axis] = 0.0;
        }
        for (int s = 0; s < MAX_SCALARS; s++)
            source->scalars[s] = 0.0;
    }
    for (int s = 0; s < scalars; s++)
        for (int l = 0; l < VEC_LANES; l++)
            asking->gas[l].scalars[s] = lanes->scalars[s][l];
    for (int l = 0; l < VEC_LANES; l++)
        call->source(asking->x[l], call->time, &asking->gas[l], &asking->source[l]);
    for (int l = 0; l < VEC_LANES; l++) {
        lanes->rho[l] = asking->source[l].rho;
        lanes->heat[l] = asking->source[l].energy;
        for (int axis = 0; axis < 3; axis++)
            lanes->flow[axis][l] = asking->source[l].momentum[axis];
    }
    for (int s = 0; s < scalars; s++)
        for (int l = 0; l < VEC_LANES; l++)
            lanes->scalars[s][l] = asking->source[l].scalars[s];
}

static void add_rows(const struct scheme *scheme, const vec *source, int rows, vec size, vec *rate)
{
    for (int w = 0; w < rows * scheme->basis.modes; w++)
        rate[w] += size * source[w];
}

/* At each point, `gas` has the rows of the set, `shares` the scalars' and `heat` the thermal one.
 * They are replaced by their sources, with the energy's in the row POWER. */
static unsigned ask_at_points(const struct scheme *scheme, const struct plugin_call *call,
                              const double *cell_size, struct point *gas, struct point *shares,
                              struct point *heat)
{
    const struct basis *basis = &scheme->basis;
    const struct units units = units_of(scheme);
    const double rate = 1.0 / units_time(units);
    const struct vec_eos eos = eos_of(scheme);
    double nodes[MAX_ORDER] = {0};
    for (int n = 0; n < basis->order; n++)
        nodes[n] = 0.5 * gauss_point(basis->order, n).node;
    struct asking asking = {0};
    struct lanes lanes;
    unsigned changed = 0;
    for (int q = 0, place[MAX_DIMENSIONS + 1] = {0}; q < basis->points; q++) {
        for (int axis = 0; axis < basis->dimensions; axis++)
            for (int l = 0; l < VEC_LANES; l++)
                asking.x[l][axis] = call->centre[l][axis] + cell_size[l] * nodes[place[axis]];
        for (int axis = 0; ++place[axis] == basis->order && axis < MAX_DIMENSIONS; axis++)
            place[axis] = 0;
        const vec volume = 1.0 / gas[q].row[RHO];
        const struct primitive w = primitive_given_volume(point_state(&gas[q]), volume, eos);
        vec_store(lanes.rho, w.rho, units.density);
        vec_store(lanes.heat,
                  scheme->has_dual_energy ? (eos.gamma - 1.0) * heat[q].row[0] : w.pressure,
                  units_pressure(units));
        store_vec3(lanes.flow, w.v, units.speed);
        store_vec3(lanes.b, w.b, units.field);
        for (int s = 0; s < scheme->scalars; s++)
            vec_store(lanes.scalars[s], volume * shares[q].row[s], 1.0);
        ask(call, scheme->scalars, &asking, &lanes);
        const vec mass = gas[q].row[RHO] = vec_load(lanes.rho, units.density * rate);
        for (int axis = 0; axis < 3; axis++)
            gas[q].row[MOM_X + axis] =
                vec_load(lanes.flow[axis], units.density * units.speed * rate);
        const struct vec3 force = point_state(&gas[q]).momentum;
        const vec power = vec_load(lanes.heat, units_pressure(units) * rate);
        gas[q].row[POWER] = power;
        if (scheme->has_dual_energy)
            heat[q].row[0] = power - dot(w.v, add_scaled(force, -(0.5 * mass), w.v));
        for (int s = 0; s < scheme->scalars; s++) {
            shares[q].row[s] = vec_load(lanes.scalars[s], units.density * rate);
            const vec either = vec_abs(mass) + vec_abs(shares[q].row[s]);
            changed |= (unsigned)mask_any(vec_less(vec_zero(), either)) << s;
        }
    }
    return changed;
}

unsigned batch_add_plugin_source(const struct scheme *scheme, const struct cell_batch *cells,
                                 const struct plugin_call *call, void *rates)
{
    const struct shape *shape = shape_of(scheme);
    const ptrdiff_t modes = scheme->basis.modes, first_scalar = scheme_gas_rows(scheme) * modes;
    const ptrdiff_t thermal = scheme_dual_row(scheme, DUAL_THERMAL) * modes;
    const int points = scheme->basis.points;
    const vec *coefficients = cells->coefficients;
    const vec size = load_sizes(scheme, cells->cell_size);
    struct point gas[points], shares[points], heat[points];
    vec *rate = rates;
    shape->evaluate(coefficients, SET_ROWS, gas);
    shape->evaluate(coefficients + first_scalar, scheme->scalars, shares);
    shape->evaluate(coefficients + thermal, scheme->has_dual_energy, heat);
    const unsigned changed = ask_at_points(scheme, call, cells->cell_size, gas, shares, heat);
    vec source[MAX_SCALARS * modes];
    shape->project(gas, POWER + HAS_ENERGY, source);
    add_rows(scheme, source, POWER, size, rate);
    add_rows(scheme, source + POWER * modes, HAS_ENERGY, size, rate + ENERGY * modes);
    shape->project(shares, scheme->scalars, source);
    add_rows(scheme, source, scheme->scalars, size, rate + first_scalar);
    shape->project(heat, scheme->has_dual_energy, source);
    add_rows(scheme, source, scheme->has_dual_energy, size, rate + thermal);
    return changed;
}
