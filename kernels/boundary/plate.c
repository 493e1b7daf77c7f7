/* A solid boundary that moves along itself, and has a temperature. */
#include "kernels/boundary/plate.h"
#include "kernels/batch_kernels.h"
#include "kernels/boundary/flat_trace.h"

/* A wall's image, in the frame of the plate, has twice the plate's velocity added. */
static void move_image(const struct scheme *scheme, const double *held, vec *image)
{
    const struct basis *basis = &scheme->basis;
    struct point at[basis->points];
    vec change[SET_ROWS * basis->modes];
    shape_of(scheme)->evaluate(image, SET_ROWS, at);
    for (int q = 0; q < basis->points; q++) {
        const struct conserved u = point_state(&at[q]);
        const struct vec3 gain = scaled(vec_broadcast(2.0), plate_velocity(scheme, held, q));
        const struct vec3 momentum = scaled(u.rho, gain);
        conserved_store(
            &at[q], (struct conserved){
                        .momentum = momentum,
                        .energy = dot(gain, add_scaled(u.momentum, vec_broadcast(0.5), momentum))});
    }
    shape_of(scheme)->project(at, SET_ROWS, change);
    for (int w = 0; w < SET_ROWS * basis->modes; w++)
        image[w] += change[w];
}

/* It keeps the density, the field and the scalars of the trace, so that none of them diffuses. */
static void make_plate(const struct scheme *scheme, int face, const vec *cells, const double *held,
                       vec *plate)
{
    const struct basis *basis = &scheme->basis;
    struct point at[basis->points], heat[basis->points];
    flat_trace(scheme, face, cells, plate);
    shape_of(scheme)->evaluate(plate, SET_ROWS, at);
    for (int q = 0; q < basis->points; q++) {
        struct conserved u = point_state(&at[q]);
        const struct vec3 v = plate_velocity(scheme, held, q);
        u.momentum = scaled(u.rho, v);
        heat[q].row[0] = thermal_energy(u.rho * plate_number(scheme, held, PLATE_TEMPERATURE, q),
                                        eos_of(scheme));
        u.energy = heat[q].row[0] + 0.5 * (dot(u.momentum, v) + dot(u.b, u.b));
        conserved_store(&at[q], u);
    }
    shape_of(scheme)->project(at, SET_ROWS, plate);
    if (scheme->has_dual_energy)
        shape_of(scheme)->project(
            heat, 1, plate + (ptrdiff_t)scheme_dual_row(scheme, DUAL_THERMAL) * basis->modes);
}

void batch_plate_ghosts(const struct scheme *scheme, int face, const void *cells,
                        const double *held, void *ghosts, void *plates)
{
    move_image(scheme, held, ghosts);
    if (scheme->diffuses)
        make_plate(scheme, face, cells, held, plates);
}
