/* Describes a sampled grid's HDF5 file to ParaView and VisIt. One rank. */
#pragma once

#include "src/diagnostics/statistics/fields.h"
#include "src/mesh/raster.h"

#define XDMF_ENDING ".xdmf"

/* Writes a file beside `data_path`, with the other ending. `size` is the bytes of a value. */
bool xdmf_write(const char *data_path, const struct raster *raster, const struct fields *fields,
                int size, double time, struct error *error);
