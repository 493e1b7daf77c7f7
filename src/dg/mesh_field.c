#include "src/dg/mesh_field.h"

#include <stdlib.h>
#include <string.h>

void mesh_field_free(struct mesh_field *field)
{
    free(field->values);
    if (field->has_halo)
        halo_free(&field->halo);
    *field = (struct mesh_field){.kind = field->kind};
}

void mesh_field_place(struct mesh_field *field, const struct domain *domain)
{
    mesh_field_free(field);
    field->layout =
        (struct layout){domain->layout.lanes, field->kind.rows * domain->scheme->basis.modes};
    field->values = allocate(layout_batch_offset(field->layout, domain->batches),
                             field->kind.is_single ? sizeof(float) : sizeof(double));
}

void mesh_field_exchange(struct mesh_field *field, const struct domain *domain)
{
    const int size = field->layout.cell_size;
    if (!field->has_halo)
        halo_init(&field->halo, &domain->neighbours, size, NULL, &(struct room){0});
    field->has_halo = true;
    for (int64_t n = 0; n < domain->neighbours.links.count; n++)
        mesh_field_get(field, domain, domain->neighbours.links.items[n].own.cell,
                       field->halo.outgoing + n * size);
    halo_start(&field->halo, size);
    halo_finish(&field->halo);
}

void mesh_field_get(const struct mesh_field *field, const struct domain *domain, int64_t cell,
                    double *coefficients)
{
    const struct layout layout = field->layout;
    if (cell >= domain->mesh.count) {
        memcpy(coefficients, field->halo.incoming + (cell - domain->mesh.count) * layout.cell_size,
               (size_t)layout.cell_size * sizeof *coefficients);
        return;
    }
    for (int64_t c = 0, at = layout_cell_offset(layout, cell); c < layout.cell_size;
         c++, at += layout.lanes)
        coefficients[c] = field->kind.is_single ? ((const float *)field->values)[at]
                                                : ((const double *)field->values)[at];
}

/* The last cell also fills the spare lanes of its batch. */
void mesh_field_put(struct mesh_field *field, const struct domain *domain, int64_t cell,
                    const double *coefficients)
{
    const struct layout layout = field->layout;
    const int64_t end = cell + 1 < domain->mesh.count ? cell + 1 : domain->batches * layout.lanes;
    for (; cell < end; cell++)
        for (int64_t c = 0, at = layout_cell_offset(layout, cell); c < layout.cell_size;
             c++, at += layout.lanes)
            if (field->kind.is_single)
                ((float *)field->values)[at] = (float)coefficients[c];
            else
                ((double *)field->values)[at] = coefficients[c];
}
