/* Shows a grid's file as an image in VTK's HDF layout too. Each field is a virtual dataset there,
 * which takes no room. One rank. */
#pragma once

#include "src/diagnostics/statistics/fields.h"
#include "src/mesh/raster.h"
#include "src/util/files/h5.h"

#define VTKHDF_ROOT "/VTKHDF"
#define VTKHDF_FIELDS VTKHDF_ROOT "/CellData"

/* The file has the datasets of the fields' groups already. */
bool vtkhdf_write(hid_t file, const struct raster *raster, const struct fields *fields,
                  const double origin[MAX_DIMENSIONS], const double spacing[MAX_DIMENSIONS]);
