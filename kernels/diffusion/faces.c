#include "kernels/diffusion/faces.h"

#include "kernels/diffusion/flux.h"

/* What the sides of the box change. In each lane: how much of the jump the penalty and the cells'
 * gradients take, and how the gradients of the two sides count for the gas and for the field. */
struct face_rules {
    vec penalty, lift;
    struct side_shares gas, field;
};

/* Beyond an open side lies the cell's own trace. */
static void drop_jumps(const struct scheme *scheme, const struct face_batch *faces,
                       const struct meeting *meeting, int rows)
{
    if (!faces->on_side || scheme->sides[faces->side] != SIDE_IS_OPEN)
        return;
    const vec_mask is_open = mask_from_bits(faces->on_side);
    const real inwards = face_side(faces->side) == LOW ? 0.5 : -0.5;
    for (int f = 0; f < scheme->basis.face_modes; f++)
        for (int n = 0; n < rows; n++) {
            vec *middle = &meeting->middle[f].row[n], *jump = &meeting->jump[f].row[n];
            *middle = vec_select(is_open, *middle + inwards * *jump, *middle);
            *jump = vec_select(is_open, vec_zero(), *jump);
        }
}

/* The lighter side's gradient counts for more, so that the flux has the harmonic mean of the
 * densities. The field's sides count alike.
 *
 * An open side has no gradient along its normal. A fixed one holds the ghost's values, on the face
 * itself. The problem's side may be either, so it only draws the gas towards the ghost. */
ALWAYS_INLINE struct face_rules rules_of(const struct scheme *scheme,
                                         const struct face_batch *faces, const struct meeting *gas,
                                         vec volume)
{
    const vec half = vec_broadcast(0.5), bias = (real)-0.25 * gas->jump->row[RHO] * volume;
    struct face_rules rules = {
        vec_broadcast(1.0), half, {{half - bias, half + bias}, bias}, {{half, half}, vec_zero()}};
    const enum side_rule rule = scheme->sides[faces->side];
    if (!faces->on_side || rule <= SIDE_IS_WALL)
        return rules;
    const vec_mask on_side = mask_from_bits(faces->on_side);
    rules.penalty = vec_select(on_side, vec_broadcast(2.0), rules.penalty);
    rules.lift = vec_select(on_side, vec_broadcast(rule == SIDE_IS_FIXED), rules.lift);
    EACH (side, 2) {
        const vec share =
            vec_broadcast(rule == SIDE_IS_FIXED && side != (int)face_side(faces->side));
        rules.gas.of_slope[side] = vec_select(on_side, share, rules.gas.of_slope[side]);
        rules.field.of_slope[side] = vec_select(on_side, share, half);
    }
    return rules;
}

/* The field's part in the energy's gradient must count as the field's own gradient does. */
ALWAYS_INLINE void join_gas(const struct scheme *scheme, const struct face_transforms *face,
                            const struct meeting *gas, const struct face_rules *rules,
                            const struct gradients *result)
{
    const int read = diffusive_rows(scheme), modes = scheme->basis.face_slope_modes;
    const bool conducts = has_term(scheme, CONDUCTION);
    face->join(gas, &rules->gas, RHO, conducts || read < B_X ? read : B_X, result);
    if (!HAS_FIELD || read <= B_X)
        return;
    struct point *normal = result->along[0];
    for (int f = 0; conducts && f < modes; f++)
        normal[f].row[ENERGY] -= dot(point_state(gas->middle).b, point_state(&normal[f]).b);
    face->join(gas, &rules->field, B_X, B_Z + 1, result);
    for (int f = 0; conducts && f < modes; f++)
        normal[f].row[ENERGY] += dot(point_state(gas->middle).b, point_state(&normal[f]).b);
}

/* Where the rows of a face's frame go in a record, and what its fluxes and lifts are scaled by. */
struct recording {
    vec *fluxes[MAX_GAS_ROWS], *lifts[MAX_GAS_ROWS];
    vec inverse_size, lift;
};

/* What a unit of mass carries on the face, and each term's flux per unit of jump. */
struct penalties {
    vec v[3], b[3], energy;
    vec of[DIFFUSIVE_TERMS];
};

ALWAYS_INLINE vec penalty_of(const struct scheme *scheme, const struct face_rules *rules,
                             enum diffusive_term term)
{
    return (real)-scheme->diffusion.penalty[term] * diffusivity(scheme, term) * rules->penalty;
}

ALWAYS_INLINE struct penalties penalties_of(const struct scheme *scheme, const struct point *mean,
                                            vec volume, const struct face_rules *rules,
                                            vec inverse_size)
{
    const struct conserved u = point_state(mean);
    struct penalties p = {.b = {u.b.x, u.b.y, u.b.z},
                          .energy = volume * (u.energy - 0.5 * dot(u.b, u.b))};
    EACH (j, 3)
        p.v[j] = mean->row[MOM_X + j] * volume;
    EACH (term, DIFFUSIVE_TERMS)
        p.of[term] = penalty_of(scheme, rules, term) * inverse_size;
    return p;
}

/* Only the lower modes have a flux from the gradient, and a lift. */
ALWAYS_INLINE void add_flux(const struct recording *r, int row, ptrdiff_t f, vec penalty,
                            bool is_lower, const vec *from_gradient)
{
    const vec sum = r->fluxes[row][f] + penalty;
    r->fluxes[row][f] = is_lower ? sum + r->inverse_size * *from_gradient : sum;
}

/* Every jump is taken at constant density, since a change of that alone has no flux. */
ALWAYS_INLINE void record_gas(const struct scheme *scheme, const struct recording *r,
                              const struct penalties *p, const vec *jump,
                              const struct diffusive_fluxes *inner, bool is_lower, ptrdiff_t f)
{
    const ptrdiff_t m = is_lower ? f : 0;
    const vec mass = jump[RHO];
    vec moving = -vec_zero(), magnetic = -vec_zero();
    EACH (j, 3) {
        const vec shear = jump[MOM_X + j] - p->v[j] * mass;
        if (is_lower)
            r->lifts[MOM_X + j][f] = r->lift * shear;
        if (has_dissipation(scheme))
            add_flux(r, MOM_X + j, f, p->of[VISCOSITY] * shear, is_lower,
                     &inner->carried[m].row[row_of_stress(0, j)]);
        moving += p->v[j] * shear;
    }
    EACH (j, HAS_FIELD ? 3 : 0) {
        if (is_lower)
            r->lifts[B_X + j][f] = r->lift * jump[B_X + j];
        if (has_term(scheme, RESISTIVITY))
            add_flux(r, B_X + j, f, p->of[RESISTIVITY] * jump[B_X + j], is_lower,
                     &inner->field[m].row[row_of_field_flux(0, j)]);
        magnetic += p->b[j] * jump[B_X + j];
    }
    if (!HAS_ENERGY)
        return;
    vec work = p->of[VISCOSITY] * moving + p->of[RESISTIVITY] * magnetic;
    if (has_term(scheme, CONDUCTION)) {
        const vec energy = jump[ENERGY] - p->energy * mass;
        if (is_lower)
            r->lifts[ENERGY][f] = r->lift * energy;
        work += p->of[CONDUCTION] * (energy - moving - magnetic);
    }
    add_flux(r, ENERGY, f, work, is_lower, inner->carried[m].row);
}

/* Nothing but momentum crosses a wall. For the penalty the mirror image sees to that. */
static void stop_at_walls(const struct scheme *scheme, const struct face_batch *faces,
                          struct point *flux, int rows)
{
    for (int f = 0;
         scheme->sides[faces->side] == SIDE_IS_WALL && f < scheme->basis.face_slope_modes; f++)
        for (int row = 0; row < rows; row++)
            flux[f].row[row] =
                vec_select(mask_from_bits(faces->on_side), vec_zero(), flux[f].row[row]);
}

/* A face with all that its rows share. */
struct crossing {
    const struct scheme *scheme;
    const struct face_batch *faces;
    const struct meeting *gas;
    struct face_rules rules;
    struct gradients gradients;
    vec volume, inverse_size;
    vec *const *records;
};

ALWAYS_INLINE void diffuse_gas(const struct crossing *c)
{
    const struct scheme *scheme = c->scheme;
    const ptrdiff_t modes = scheme->basis.face_modes, lower = scheme->basis.face_slope_modes;
    struct point carried[lower], field[lower];
    const struct diffusive_fluxes inner = {carried, field};
    diffusive_flux_on_face(scheme, &c->gradients, &inner);
    if (c->faces->on_side) {
        stop_at_walls(scheme, c->faces, carried, HAS_ENERGY);
        stop_at_walls(scheme, c->faces, field, has_term(scheme, RESISTIVITY) ? 3 : 0);
    }
    const struct penalties p =
        penalties_of(scheme, c->gas->middle, c->volume, &c->rules, c->inverse_size);
    for (int side = LOW; side <= scheme_has_two_sided_fluxes(scheme); side++) {
        struct recording r;
        r.inverse_size = c->inverse_size;
        r.lift = c->rules.lift;
        EACH (n, SET_ROWS - 1) {
            const ptrdiff_t row = c->gas->rows[1 + n];
            r.fluxes[1 + n] = c->records[side] + row * modes;
            r.lifts[1 + n] = c->records[side] + scheme_record_size(scheme) + (row - 1) * lower;
        }
        for (ptrdiff_t f = 0; f < lower; f++)
            record_gas(scheme, &r, &p, c->gas->jump[f].row, &inner, true, f);
        for (ptrdiff_t f = lower; f < modes; f++)
            record_gas(scheme, &r, &p, c->gas->jump[f].row, &inner, false, f);
    }
}

static void diffuse_scalars(const struct crossing *c, const struct gathered cells[2])
{
    const struct scheme *scheme = c->scheme;
    const struct face_transforms *face = &shape_of(scheme)->face[c->faces->axis];
    const ptrdiff_t modes = scheme->basis.face_modes, lower = scheme->basis.face_slope_modes;
    int rows[MAX_SCALARS];
    EACH (n, MAX_SCALARS)
        rows[n] = scheme_gas_rows(scheme) + n;
    struct point middle[modes], jump[modes], room[MAX_DIMENSIONS * lower];
    const struct meeting meeting = {c->gas->sloped, rows, middle, jump};
    const struct gradients scalars = gradients_in(scheme, middle, room, lower);
    face->meet(cells, rows, scheme->scalars, middle, jump);
    drop_jumps(scheme, c->faces, &meeting, scheme->scalars);
    face->join(&meeting, &c->rules.gas, 0, scheme->scalars, &scalars);
    diffusive_flux_of_scalars(scheme, false, &c->gradients, &scalars);
    if (c->faces->on_side)
        stop_at_walls(scheme, c->faces, scalars.along[0], scheme->scalars);

    const vec penalty = penalty_of(scheme, &c->rules, SCALAR_DIFFUSION) * c->inverse_size;
    for (int side = LOW; side <= scheme_has_two_sided_fluxes(scheme); side++)
        for (ptrdiff_t n = 0; n < scheme->scalars; n++) {
            vec *flux = c->records[side] + (scheme_flux_rows(scheme) + n) * modes;
            vec *lift = c->records[side] + scheme_record_size(scheme) + (rows[n] - 1) * lower;
            const vec share = middle->row[n] * c->volume;
            for (ptrdiff_t f = 0; f < modes; f++) {
                const vec step = jump[f].row[n] - share * c->gas->jump[f].row[RHO];
                flux[f] += penalty * step;
                if (f >= lower)
                    continue;
                flux[f] += c->inverse_size * scalars.along[0][f].row[n];
                lift[f] = c->rules.lift * step;
            }
        }
}

void diffuse_across(const struct scheme *scheme, const struct face_batch *faces,
                    const struct gathered cells[2], const struct meeting *gas,
                    vec *const records[2])
{
    const ptrdiff_t lower = scheme->basis.face_slope_modes;
    drop_jumps(scheme, faces, gas, SET_ROWS);
    struct point room[MAX_DIMENSIONS * lower];
    const vec volume = 1.0 / gas->middle->row[RHO];
    const struct crossing crossing = {scheme,
                                      faces,
                                      gas,
                                      rules_of(scheme, faces, gas, volume),
                                      gradients_in(scheme, gas->middle, room, lower),
                                      volume,
                                      1.0 / load_sizes(scheme, faces->size),
                                      records};
    join_gas(scheme, &shape_of(scheme)->face[faces->axis], gas, &crossing.rules,
             &crossing.gradients);
    if (diffusive_rows(scheme) > 1)
        diffuse_gas(&crossing);
    if (has_term(scheme, SCALAR_DIFFUSION))
        diffuse_scalars(&crossing, cells);
}
